//! NumPy's arrays as slices of rows, and vectors of rows as NumPy's arrays. Neither is a copy.

use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray2, PyReadonlyArray2, PyUntypedArrayMethods};
use outcode::planar::geo_types::{LineString, Polygon};
use outcode::{Blend, Primitive};
use pyo3::prelude::*;

use crate::errors::{Error, Result};

pub type Table<'py, T> = Bound<'py, PyArray2<T>>;

/// The closed rings of each polygon, its shell first.
pub type Pieces<'py> = Vec<Vec<Table<'py, f64>>>;

#[derive(FromPyObject)]
pub enum Vertices<'py> {
    Singles(PyReadonlyArray2<'py, f32>),
    Doubles(PyReadonlyArray2<'py, f64>),
}

/// [`Vertices`] as slices, which other threads may read.
#[derive(Clone, Copy)]
pub enum VertexRows<'a> {
    Singles(&'a [[f32; 3]]),
    Doubles(&'a [[f64; 3]]),
}

impl Vertices<'_> {
    pub fn rows(&self) -> Result<VertexRows<'_>> {
        match self {
            Self::Singles(singles) => rows(singles).map(VertexRows::Singles),
            Self::Doubles(doubles) => rows(doubles).map(VertexRows::Doubles),
        }
    }
}

pub fn rows<'a, T: Element, const N: usize>(
    table: &'a PyReadonlyArray2<'_, T>,
) -> Result<&'a [[T; N]]> {
    if table.shape()[1] != N || !table.is_c_contiguous() {
        return Err(Error::bad_value(format!(
            "the array must be contiguous, with {N} columns"
        )));
    }
    Ok(table.as_slice()?.as_chunks().0)
}

/// A table of indices has a column for each corner.
pub fn primitives<'a>(table: &'a PyReadonlyArray2<'_, u32>) -> Result<(Primitive, &'a [u32])> {
    Ok(match table.shape()[1] {
        1 => (Primitive::Points, rows::<_, 1>(table)?.as_flattened()),
        2 => (Primitive::Lines, rows::<_, 2>(table)?.as_flattened()),
        _ => (Primitive::Triangles, rows::<_, 3>(table)?.as_flattened()),
    })
}

pub fn table<T: Element, const N: usize>(py: Python<'_>, rows: Vec<[T; N]>) -> Table<'_, T> {
    Array2::from(rows).into_pyarray(py)
}

/// A row has three vertices, and then the bits of their weights.
pub fn blends(py: Python<'_>, blends: Vec<Blend>) -> Table<'_, u32> {
    table::<u32, 6>(py, bytemuck::cast_vec(blends))
}

pub fn line(py: Python<'_>, line: LineString) -> Table<'_, f64> {
    table::<f64, 2>(py, line.into_iter().map(Into::into).collect())
}

pub fn pieces(py: Python<'_>, polygons: impl IntoIterator<Item = Polygon>) -> Pieces<'_> {
    let rings = |polygon: Polygon| {
        let (shell, holes) = polygon.into_inner();
        let rings = [shell].into_iter().chain(holes);
        rings.map(|ring| line(py, ring)).collect()
    };
    polygons.into_iter().map(rings).collect()
}
