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

/// A result's share of one kind of primitive, with its positions in doubles if the input's were.
struct Part {
    arrays: Arrays,
    doubles: Option<Vec<[f64; 3]>>,
}

#[pyfunction]
pub fn cut_arrays<'py>(
    py: Python<'py>,
    vertices: Vertices<'py>,
    cells: Vec<PyReadonlyArray2<'py, u32>>,
    job: &Job,
) -> Result<Outcome<Vec<Bound<'py, PyTuple>>>> {
    let (results, warnings) = with_source(py, &vertices, &cells, |runtime, source, shifted| {
        let restored = |arrays: Arrays| {
            let doubles = shifted
                .map(|shifted| shifted.restore(&arrays))
                .transpose()?;
            Ok(Part { arrays, doubles })
        };
        job.run(runtime, source, |part| {
            part.into_arrays(source)?
                .into_iter()
                .map(restored)
                .collect::<Result<Vec<_>>>()
        })
    })?;
    let hand_over = |(key, parts): (_, Vec<Part>)| {
        let tuples = parts.into_iter().map(|part| part.into_tuple(py));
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
    let layers = with_source(py, &vertices, &cells, |runtime, source, _| {
        sections(runtime, source, normal, &heights, gap_limit)
    })?;
    Ok(tables::outlines(py, layers))
}

fn with_source<T: Send>(
    py: Python<'_>,
    vertices: &Vertices<'_>,
    cells: &[PyReadonlyArray2<'_, u32>],
    work: impl FnOnce(&Runtime, &Source<'_>, Option<&Shifted<'_>>) -> Result<T> + Send,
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
        work(runtime, &source, shifted.as_ref())
    })
}

impl Part {
    /// As `_Part` in `_native.pyi`.
    fn into_tuple(self, py: Python<'_>) -> PyResult<Bound<'_, PyTuple>> {
        let Self { arrays, doubles } = self;
        let vertices = match doubles {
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
}
