//! The values at a cut's new vertices. For a small mesh, NumPy would take longer over this than the cut takes.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::Result;
use crate::tables::rows;

/// For each blend, `sources` has four rows of numbers: that of its nearest vertex, and those of its three vertices.
///
/// The twin of the library's private `Blend::linear`, which says why it sums offsets from the nearest.
#[pyfunction]
pub fn mix<'py>(
    sources: PyReadonlyArray1<'py, f64>,
    blends: PyReadonlyArray2<'py, u32>,
) -> Result<Bound<'py, PyArray1<f64>>> {
    let (values, blends) = (sources.as_slice()?, rows::<_, 6>(&blends)?);
    let width = values.len().checked_div(4 * blends.len()).unwrap_or(0);
    let mut mixed = Vec::with_capacity(values.len() / 4);
    for (own, blend) in values.chunks_exact(4 * width.max(1)).zip(blends) {
        mixed.extend((0..width).map(|column| {
            let offset = |corner: usize| {
                let weight = f64::from(f32::from_bits(blend[3 + corner]));
                let (value, nearest) = (own[(corner + 1) * width + column], own[column]);
                match weight != 0.0 && value != nearest {
                    true => weight * (value - nearest),
                    false => 0.0,
                }
            };
            own[column] + offset(0) + offset(1) + offset(2)
        }));
    }
    Ok(mixed.into_pyarray(sources.py()))
}
