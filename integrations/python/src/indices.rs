//! NumPy's usual 64-bit indices to ours and back, on all threads. NumPy's own casts take longer than the clip.

use numpy::{Element, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::Result;
use crate::runtime;

/// Indices in one task: enough to hide its cost.
const TASK: usize = 1 << 16;

/// One that does not fit becomes the highest index, which no vertex has.
#[pyfunction]
pub fn narrow(wide: PyReadonlyArray1<'_, i64>, target: PyReadwriteArray1<'_, u32>) -> Result<()> {
    convert(wide, target, |index| {
        u32::try_from(index).unwrap_or(u32::MAX)
    })
}

#[pyfunction]
pub fn widen(narrow: PyReadonlyArray1<'_, u32>, target: PyReadwriteArray1<'_, i64>) -> Result<()> {
    convert(narrow, target, i64::from)
}

fn convert<A: Element + Copy, B: Element>(
    source: PyReadonlyArray1<'_, A>,
    mut target: PyReadwriteArray1<'_, B>,
    cast: impl Fn(A) -> B + Sync,
) -> Result<()> {
    let (py, source, target) = (source.py(), source.as_slice()?, target.as_slice_mut()?);
    let task = |(source, target): (&[A], &mut [B])| {
        for (&from, to) in source.iter().zip(target) {
            *to = cast(from);
        }
    };
    if source.len() <= TASK {
        task((source, target));
        return Ok(());
    }
    runtime::run(py, |_| {
        source
            .par_chunks(TASK)
            .zip(target.par_chunks_mut(TASK))
            .for_each(task);
        Ok(())
    })
}
