//! Cuts the caller's arrays where they lie, and hands the results' memory to NumPy.

use numpy::{IntoPyArray, PyReadonlyArray2};
use outcode::{Arrays, Shifted, Source};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::Result;
use crate::inspection::{Found, inspect};
use crate::job::{Job, Outcome};
use crate::runtime::{self, Runtime};
use crate::sections::{Sections, Slicing, hand_over};
use crate::tables::{self, VertexRows, Vertices, table};
use crate::watch::{Progress, Watch};

#[pyfunction]
pub fn cut_arrays<'py>(
    py: Python<'py>,
    vertices: Vertices<'py>,
    cells: Vec<PyReadonlyArray2<'py, u32>>,
    job: &Job,
) -> Result<Outcome<Vec<Bound<'py, PyTuple>>>> {
    let (results, warnings) = with_source(
        py,
        &vertices,
        &cells,
        job.progress.as_ref(),
        |host, source| job.run(host, source, |part| Ok(part.into_arrays(source)?)),
    )?;
    let tuples = |(key, kinds): (_, Vec<Arrays>)| {
        py.check_signals()?;
        let tuples = kinds.into_iter().map(|arrays| into_tuple(py, arrays));
        Ok((key, tuples.collect::<PyResult<_>>()?))
    };
    Ok((
        results.into_iter().map(tuples).collect::<Result<_>>()?,
        warnings,
    ))
}

#[pyfunction]
pub fn sections_of_arrays<'py>(
    py: Python<'py>,
    vertices: Vertices<'py>,
    cells: Vec<PyReadonlyArray2<'py, u32>>,
    slicing: Slicing,
) -> Result<Sections<Bound<'py, PyTuple>>> {
    let progress = slicing.progress.as_ref();
    let layers = with_source(py, &vertices, &cells, progress, |host, source| {
        slicing.run(host, source)
    })?;
    hand_over(py, layers)
}

#[pyfunction]
pub fn inspect_arrays<'py>(
    py: Python<'py>,
    vertices: Vertices<'py>,
    cells: Vec<PyReadonlyArray2<'py, u32>>,
) -> Result<(Found, Vec<String>)> {
    with_source(py, &vertices, &cells, None, |_, source| inspect(source))
}

fn with_source<T: Send>(
    py: Python<'_>,
    vertices: &Vertices<'_>,
    cells: &[PyReadonlyArray2<'_, u32>],
    progress: Progress<'_>,
    work: impl FnOnce((&Runtime, &Watch), &Source<'_>) -> Result<T> + Send,
) -> Result<T> {
    let primitives = cells
        .iter()
        .map(tables::primitives)
        .collect::<Result<Vec<_>>>()?;
    let (singles, doubles) = match vertices.rows()? {
        VertexRows::Singles(singles) => (singles, None),
        VertexRows::Doubles(doubles) => (&[][..], Some(doubles)),
    };
    runtime::watched(py, progress, |runtime, watch| {
        let shifted = doubles.map(Shifted::new);
        let mut source = shifted.as_ref().map_or(Source::new(singles), Source::from);
        for (primitive, indices) in primitives {
            source = source.with(primitive, indices)?;
        }
        work((runtime, watch), &source)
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
        tables::blends(py, arrays.blends),
        arrays.cap_planes.into_pyarray(py),
    );
    fields.into_pyobject(py)
}
