//! 2D clipping. Geometries cross the border as WKB.

use geo_traits::to_geo::ToGeoGeometry;
use geo_traits::{Dimensions, GeometryTrait, GeometryType};
use numpy::PyReadonlyArray2;
use outcode::formats::{Drawing, DrawingFormat, DrawingOptions};
use outcode::planar::geo_types::{Geometry, LineString, Polygon};
use outcode::planar::{self, FillRule, Options};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use rayon::prelude::*;
use wkb::reader::read_wkb;

use crate::errors::{Error, Result};
use crate::job::side;
use crate::runtime;
use crate::tables::{Table, rows, table};

/// A window, with the options of a clip by it.
#[pyclass(frozen, module = "outcode._native")]
pub struct Window(planar::Window, Options);

#[derive(FromPyObject)]
enum Border<'py> {
    Wkb(PyBackedBytes),
    Ring(PyReadonlyArray2<'py, f64>),
}

#[pymethods]
impl Window {
    #[new]
    fn new(py: Python<'_>, border: Border<'_>, keep: String, fill_rule: &str) -> Result<Self> {
        let fill_rule = match fill_rule {
            "even-odd" => FillRule::EvenOdd,
            "non-zero" => FillRule::NonZero,
            _ => {
                let cause =
                    format!("fill_rule must be 'even-odd' or 'non-zero', not '{fill_rule}'");
                return Err(Error::bad_value(cause));
            }
        };
        let border = match border {
            Border::Wkb(bytes) => {
                flat(&bytes)?.ok_or_else(|| Error::bad_value("a window must be flat"))?
            }
            Border::Ring(ring) => polygon(&ring)?.into(),
        };
        let window = runtime::run(py, |_| Ok(Drawing::from_geometries([border])?.to_window()?))?;
        Ok(Self(
            window,
            Options::new().keep(side(keep)?).fill_rule(fill_rule),
        ))
    }

    fn clip_wkb<'py>(
        &self,
        py: Python<'py>,
        geometries: Vec<PyBackedBytes>,
    ) -> Result<Vec<Bound<'py, PyBytes>>> {
        let clipped: Vec<Vec<u8>> = runtime::run(py, |_| {
            // Those that are not flat keep their places as blanks, so that an error has the caller's number.
            let flat = geometries.par_iter().map(|bytes| flat(bytes));
            let flat: Vec<Option<Geometry>> = flat.collect::<Result<_>>()?;
            let are_flat = Vec::from_iter(flat.iter().map(Option::is_some));
            let blank = || LineString::new(Vec::new()).into();
            let drawing =
                Drawing::from_geometries(flat.into_iter().map(|one| one.unwrap_or_else(blank)))?;
            let drawing = drawing.clip(&self.0, self.1)?;
            let finish = |(number, clipped): (usize, &Geometry)| match are_flat[number] {
                true => to_wkb(clipped).map_err(Error::bad_value),
                false => self
                    .clip_with_values(&geometries[number])
                    .map_err(|cause| Error::bad_value(format!("geometry {number}: {cause}"))),
            };
            drawing
                .geometries()
                .par_iter()
                .enumerate()
                .map(finish)
                .collect()
        })?;
        Ok(clipped
            .iter()
            .map(|bytes| PyBytes::new(py, bytes))
            .collect())
    }

    /// Returns each piece's rings, the shell first.
    fn clip_ring<'py>(
        &self,
        py: Python<'py>,
        ring: PyReadonlyArray2<'py, f64>,
    ) -> Result<Vec<Vec<Table<'py, f64>>>> {
        let subject = polygon(&ring)?;
        let pieces = runtime::run(py, |_| Ok(self.0.clip_polygon(&subject, self.1)?))?;
        let rings =
            pieces
                .into_iter()
                .map(Polygon::into_inner)
                .map(|(shell, holes)| {
                    let rings = [shell].into_iter().chain(holes);
                    Vec::from_iter(rings.map(|ring| {
                        table::<f64, 2>(py, ring.into_iter().map(Into::into).collect())
                    }))
                });
        Ok(rings.collect())
    }
}

impl Window {
    /// `Geometry` has no room for z or m. A drawing carries them, but takes them only from a file's text.
    fn clip_with_values(
        &self,
        bytes: &[u8],
    ) -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
        let (mut given, mut clipped) = (String::new(), Vec::new());
        wkt::to_wkt::write_geometry(&mut given, &read_wkb(bytes)?)?;
        let options = DrawingOptions::new().format(DrawingFormat::Wkt);
        let (drawing, _) = Drawing::read_from(given.as_bytes(), options)?;
        drawing
            .clip(&self.0, self.1)?
            .write_to(&mut clipped, DrawingFormat::Wkt)?;
        Ok(to_wkb(
            &str::from_utf8(&clipped)?.trim().parse::<wkt::Wkt>()?,
        )?)
    }
}

fn polygon(ring: &PyReadonlyArray2<'_, f64>) -> Result<Polygon> {
    Ok(Polygon::new(
        LineString::from(rows::<_, 2>(ring)?.to_vec()),
        Vec::new(),
    ))
}

/// The geometry, if it has x and y alone. A collection's members may have more.
fn flat(bytes: &[u8]) -> Result<Option<Geometry>> {
    let geometry = read_wkb(bytes).map_err(Error::bad_value)?;
    let is_collection = matches!(geometry.as_type(), GeometryType::GeometryCollection(_));
    let is_flat = geometry.dim() == Dimensions::Xy && !is_collection;
    Ok(is_flat.then(|| geometry.try_to_geometry()).flatten())
}

fn to_wkb(geometry: &impl GeometryTrait<T = f64>) -> wkb::error::WkbResult<Vec<u8>> {
    let mut bytes = Vec::with_capacity(wkb::writer::geometry_wkb_size(geometry));
    wkb::writer::write_geometry(&mut bytes, geometry, &Default::default()).map(|()| bytes)
}
