//! 2D clipping. Geometries cross the border as flat WKB, with any heights and measures beside it.

use geo_traits::to_geo::ToGeoGeometry;
use numpy::PyReadonlyArray2;
use outcode::Keep;
use outcode::formats::{Drawing, DrawingFormat};
use outcode::glam::DVec2;
use outcode::planar::geo_types::{Geometry, LineString, MultiPolygon, Polygon};
use outcode::planar::{self, FillRule, Options};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::errors::{Error, Result};
use crate::job::side;
use crate::runtime;
use crate::tables::{self, Pieces, rows};

/// A window, with the options of a clip by it.
#[pyclass(frozen, module = "outcode._native")]
pub struct Window {
    window: planar::Window,
    options: Options,
    keep: Keep,
}

#[derive(FromPyObject)]
pub enum Border<'py> {
    Wkb(PyBackedBytes),
    Ring(PyReadonlyArray2<'py, f64>),
}

impl Border<'_> {
    pub fn polygons(self) -> Result<MultiPolygon> {
        match self {
            Self::Ring(ring) => Ok(polygon(&ring)?.into()),
            Self::Wkb(bytes) => match from_wkb(&bytes)? {
                Geometry::Polygon(one) => Ok(one.into()),
                other => MultiPolygon::try_from(other).map_err(Error::bad_value),
            },
        }
    }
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
        let polygons = border.polygons()?;
        let window = runtime::run(py, |_| {
            planar::Window::new(polygons)
                .map_err(|cause| Error::bad_value(format!("window: {cause}")))
        })?;
        let keep = side(keep)?;
        let options = Options::new().keep(keep).fill_rule(fill_rule);
        Ok(Self {
            window,
            options,
            keep,
        })
    }

    /// The low and high corners of the box around what it keeps.
    fn reach(&self) -> [[f64; 2]; 2] {
        let corners = self.window.polygons().iter().flat_map(Polygon::exterior);
        let corners = corners.map(|corner| DVec2::new(corner.x, corner.y));
        let [low, high] = match self.keep {
            Keep::Inside => corners.fold([DVec2::MAX, DVec2::MIN], |[low, high], corner| {
                [low.min(corner), high.max(corner)]
            }),
            Keep::Outside => [DVec2::NEG_INFINITY, DVec2::INFINITY],
        };
        [low.into(), high.into()]
    }

    fn clip_to_wkb<'py>(
        &self,
        py: Python<'py>,
        geometries: Vec<PyBackedBytes>,
    ) -> Result<Vec<Bound<'py, PyBytes>>> {
        let clipped: Vec<Vec<u8>> = runtime::run(py, |_| {
            let drawing = drawing(&geometries)?.clip(&self.window, self.options)?;
            drawing.geometries().par_iter().map(to_wkb).collect()
        })?;
        Ok(clipped
            .iter()
            .map(|bytes| PyBytes::new(py, bytes))
            .collect())
    }

    /// Takes a z and an m for each position, and returns a line of text for each geometry.
    fn clip_to_wkt(
        &self,
        py: Python<'_>,
        geometries: Vec<PyBackedBytes>,
        values: PyReadonlyArray2<'_, f64>,
    ) -> Result<String> {
        let values = rows(&values)?;
        runtime::run(py, |_| {
            let (mut drawing, mut text) = (drawing(&geometries)?, Vec::new());
            drawing.set_values(values)?;
            drawing
                .clip(&self.window, self.options)?
                .write_to(&mut text, DrawingFormat::Wkt)?;
            String::from_utf8(text).map_err(Error::bad_value)
        })
    }

    fn clip_ring<'py>(
        &self,
        py: Python<'py>,
        ring: PyReadonlyArray2<'py, f64>,
    ) -> Result<Pieces<'py>> {
        let subject = polygon(&ring)?;
        let pieces = runtime::run(py, |_| {
            Ok(self.window.clip_polygon(&subject, self.options)?)
        })?;
        Ok(tables::pieces(py, pieces))
    }
}

fn polygon(ring: &PyReadonlyArray2<'_, f64>) -> Result<Polygon> {
    Ok(Polygon::new(
        LineString::from(rows::<_, 2>(ring)?.to_vec()),
        Vec::new(),
    ))
}

fn drawing(geometries: &[PyBackedBytes]) -> Result<Drawing> {
    let geometries = geometries.par_iter().map(|bytes| from_wkb(bytes));
    Ok(Drawing::from_geometries(
        geometries.collect::<Result<Vec<_>>>()?,
    )?)
}

fn from_wkb(bytes: &[u8]) -> Result<Geometry> {
    let geometry = wkb::reader::read_wkb(bytes).map_err(Error::bad_value)?;
    geometry
        .try_to_geometry()
        .ok_or_else(|| Error::bad_value("a point has no finite position"))
}

fn to_wkb(geometry: &Geometry) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(wkb::writer::geometry_wkb_size(geometry));
    wkb::writer::write_geometry(&mut bytes, geometry, &Default::default())
        .map_err(Error::bad_value)?;
    Ok(bytes)
}
