//! A volume crosses the border as a list of its planes' coefficients.

use outcode::glam::DMat4;
use outcode::{Depth, Frustum, Plane, Volume};
use pyo3::prelude::*;

use crate::errors::Result;

pub type Planes = Vec<[f64; 4]>;

pub fn volume_of(planes: Planes) -> Result<Volume> {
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
