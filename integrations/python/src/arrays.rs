//! Cuts the caller's arrays where they lie, and hands the results' memory to NumPy.

use numpy::{IntoPyArray, PyReadonlyArray2};
use outcode::{Arrays, Shifted, Source};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::Result;
use crate::job::{Job, Outcome};
use crate::runtime::{self, Runtime};
use crate::sections::sections;
use crate::tables::{self, Outlines, VertexRows, Vertices, table};

#[pyfunction]
pub fn cut_arrays<'py>(
    py: Python<'py>,
    vertices: Vertices<'py>,
    cells: Vec<PyReadonlyArray2<'py, u32>>,
    job: &Job,
) -> Result<Outcome<Vec<Bound<'py, PyTuple>>>> {
    let (results, warnings) = with_source(py, &vertices, &cells, |runtime, source| {
        job.run(runtime, source, |part| Ok(part.into_arrays(source)?))
    })?;
    let hand_over = |(key, kinds): (_, Vec<Arrays>)| {
        let tuples = kinds.into_iter().map(|arrays| into_tuple(py, arrays));
        Ok((key, tuples.collect::<PyResult<_>>()?))
    };
    Ok((
        results.into_iter().map(hand_over).collect::<Result<_>>()?,
        warnings,
    ))
}

#[pyfunction]
pub fn sections_of_arrays<'py>(
    py: Python<'py>,
    vertices: Vertices<'py>,
    cells: Vec<PyReadonlyArray2<'py, u32>>,
    normal: [f64; 3],
    heights: Vec<f64>,
    gap_limit: Option<f64>,
) -> Result<Outlines<'py>> {
    let layers = with_source(py, &vertices, &cells, |runtime, source| {
        sections(runtime, source, normal, &heights, gap_limit)
    })?;
    Ok(tables::outlines(py, layers))
}

fn with_source<T: Send>(
    py: Python<'_>,
    vertices: &Vertices<'_>,
    cells: &[PyReadonlyArray2<'_, u32>],
    work: impl FnOnce(&Runtime, &Source<'_>) -> Result<T> + Send,
) -> Result<T> {
    let primitives = cells
        .iter()
        .map(tables::primitives)
        .collect::<Result<Vec<_>>>()?;
    let (singles, doubles) = match vertices.rows()? {
        VertexRows::Singles(singles) => (singles, None),
        VertexRows::Doubles(doubles) => (&[][..], Some(doubles)),
    };
    runtime::run(py, |runtime| {
        let shifted = doubles.map(Shifted::new);
        let mut source = shifted.as_ref().map_or(Source::new(singles), Source::from);
        for (primitive, indices) in primitives {
            source = source.with(primitive, indices)?;
        }
        work(runtime, &source)
    })
}

/// As `_Part` in `_native.pyi`.
fn into_tuple(py: Python<'_>, arrays: Arrays) -> PyResult<Bound<'_, PyTuple>> {
    let vertices = match arrays.doubles {
        Some(doubles) => table(py, doubles).into_any(),
        None => table(py, arrays.positions).into_any(),
    };
    let fields = (
        arrays.primitive.corners(),
        vertices,
        arrays.indices.into_pyarray(py),
        arrays.sources.into_pyarray(py),
        arrays.kept_vertices.into_pyarray(py),
        table::<u32, 6>(py, bytemuck::cast_vec(arrays.blends)),
        arrays.cap_planes.into_pyarray(py),
    );
    fields.into_pyobject(py)
}
