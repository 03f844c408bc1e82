//! A volume crosses the border as a list of its planes' coefficients, and its footprints.

use outcode::glam::DMat4;
use outcode::{Depth, Frustum, Plane, Region, Volume};
use pyo3::prelude::*;

use crate::errors::Result;
use crate::planar::Border;
use crate::runtime;

pub type Planes = Vec<[f64; 4]>;

/// A volume's planes and footprints.
pub type Bounds = (Planes, Vec<Footprint>);

#[pyclass(frozen, from_py_object, module = "outcode._native")]
#[derive(Clone)]
pub struct Footprint(outcode::Footprint);

#[pymethods]
impl Footprint {
    #[new]
    fn new(py: Python<'_>, border: Border<'_>, along: [f64; 3]) -> Result<Self> {
        let polygons = border.polygons()?;
        runtime::run(py, |_| Ok(Self(outcode::Footprint::new(polygons, along)?)))
    }
}

pub fn region_of((planes, footprints): Bounds) -> Result<Region> {
    let footprints = footprints.into_iter().map(|footprint| footprint.0);
    Ok(footprints.fold(volume_of(planes)?.into(), Region::and))
}

fn volume_of(planes: Planes) -> Result<Volume> {
    let planes = planes
        .into_iter()
        .map(|[a, b, c, d]| Ok(Plane::new(a, b, c, d)?));
    Ok(Volume::new(planes.collect::<Result<Vec<_>>>()?)?)
}

fn planes_of(volume: &Volume) -> Planes {
    Vec::from_iter(volume.planes().iter().map(|plane| plane.coefficients()))
}

#[pyfunction]
pub fn check_planes(planes: Planes) -> Result<()> {
    volume_of(planes).map(drop)
}

#[pyfunction]
pub fn box_planes(low: [f64; 3], high: [f64; 3]) -> Result<Planes> {
    Ok(planes_of(&Volume::from_box(low, high)?))
}

#[pyfunction]
pub fn frustum_planes(rows: [[f64; 4]; 4], from_minus_one: bool) -> Result<Planes> {
    let depth = match from_minus_one {
        true => Depth::MinusOneToOne,
        false => Depth::ZeroToOne,
    };
    let frustum = Frustum::from_f64(DMat4::from_cols_array_2d(&rows).transpose());
    Ok(planes_of(&Volume::from_frustum(frustum.depth(depth))?))
}
