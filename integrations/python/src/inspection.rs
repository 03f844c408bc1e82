//! What `info` says of a source.

use outcode::{Clipper, Source};
use pyo3::prelude::*;

use crate::errors::Result;
use crate::job::left_out;

/// The fields of `Info` that take work to find.
#[derive(IntoPyObject)]
pub struct Found {
    bounds: Option<[[f64; 3]; 2]>,
    bodies: usize,
    area: f64,
    volume: Option<f64>,
    open_edges: usize,
    crowded_edges: usize,
}

/// It comes with any warnings.
pub fn inspect(source: &Source<'_>) -> Result<(Found, Vec<String>)> {
    let inspection = source.inspect(&Clipper::cpu())?;
    let found = Found {
        bounds: source.bounds().map(|corners| corners.map(Into::into)),
        bodies: inspection.bodies,
        area: inspection.area,
        volume: inspection.volume,
        open_edges: inspection.open_edges,
        crowded_edges: inspection.crowded_edges,
    };
    Ok((found, Vec::from_iter(left_out(source.not_finite(None)))))
}
