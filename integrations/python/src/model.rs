//! A mesh file's contents, which keep their objects and materials through a cut.

use std::borrow::Cow;
use std::io::Write;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use outcode::formats::{self, UvOrigin};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::errors::{Error, Result};
use crate::files::read_options;
use crate::inspection::{Found, inspect};
use crate::job::{Job, Outcome};
use crate::runtime;
use crate::sections::{Sections, Slicing, hand_over};
use crate::tables::VertexRows::{Doubles, Singles};
use crate::tables::{self, Table, Vertices, rows, table};

/// As trimesh and VTK have it.
const UV_ORIGIN: UvOrigin = UvOrigin::BottomLeft;

#[pyclass(frozen, module = "outcode._native")]
pub struct Model(formats::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(
        py: Python<'_>,
        vertices: Vertices<'_>,
        cells: PyReadonlyArray2<'_, u32>,
        normals: Option<PyReadonlyArray2<'_, f32>>,
        colours: Option<PyReadonlyArray2<'_, u8>>,
        uvs: Option<PyReadonlyArray2<'_, f32>>,
    ) -> Result<Self> {
        let (kind, indices) = tables::primitives(&cells)?;
        let vertices = vertices.rows()?;
        let mut model = runtime::run(py, |_| {
            Ok(match vertices {
                Singles(singles) => {
                    formats::Model::from_singles(kind, singles.into(), indices.into())
                }
                Doubles(doubles) => {
                    formats::Model::from_doubles(kind, doubles.into(), indices.into())
                }
            }?)
        })?;
        if let Some(normals) = normals {
            model.set_normals(rows(&normals)?)?;
        }
        if let Some(colours) = colours {
            model.set_srgb_colours(rows(&colours)?)?;
        }
        if let Some(uvs) = uvs {
            model.set_uvs(rows(&uvs)?, UV_ORIGIN)?;
        }
        Ok(Self(model))
    }

    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: PathBuf,
        confine: bool,
        size_limit: Option<u64>,
        progress: Option<Py<PyAny>>,
    ) -> Result<(Self, Vec<String>)> {
        let options = read_options(confine, size_limit);
        let (model, warnings) = runtime::watched(py, progress.as_ref(), |_, watch| {
            Ok(formats::Model::read_with(path, options, |share| {
                watch.tell_or_unwind(share)
            })?)
        })?;
        Ok((Self(model), warnings))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        progress: Option<Py<PyAny>>,
    ) -> Result<Vec<String>> {
        runtime::watched(py, progress.as_ref(), |_, watch| {
            Ok(self.0.write(path, |share| watch.tell_or_unwind(share))?)
        })
    }

    /// All of it, as MessagePack with named fields.
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        PyBytes::new_with(py, self.size()?, |bytes| Ok(self.serialise(bytes)?))
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let broken = |error| Error::bad_value(format!("the pickle of a Model is broken: {error}"));
        Ok(Self(rmp_serde::from_slice(bytes).map_err(broken)?))
    }

    /// The length of those bytes, which is about the memory that it takes. No array is read to find it.
    fn size(&self) -> Result<usize> {
        let mut counter = Counter(0);
        self.serialise(&mut counter).map(|()| counter.0)
    }

    fn cut(&self, py: Python<'_>, job: &Job) -> Result<Outcome<Self>> {
        let finish = |part| Ok(Self(self.0.apply(part)?));
        runtime::watched(py, job.progress.as_ref(), |runtime, watch| {
            job.run((runtime, watch), &self.0.source(), finish)
        })
    }

    fn sections<'py>(
        &self,
        py: Python<'py>,
        slicing: Slicing,
    ) -> Result<Sections<Bound<'py, PyTuple>>> {
        let (layers, mut warnings) =
            runtime::watched(py, slicing.progress.as_ref(), |runtime, watch| {
                slicing.run((runtime, watch), &self.0.source())
            })?;
        if matches!(self.0.without_modifiers(), Cow::Owned(_)) {
            warnings.push("negative parts and modifiers are sliced as if they were solid".into());
        }
        hand_over(py, (layers, warnings))
    }

    fn inspect(&self, py: Python<'_>) -> Result<(Found, Vec<String>)> {
        let ((found, mut warnings), has_modifiers) = runtime::run(py, |_| {
            let solids = self.0.without_modifiers();
            Ok((inspect(&solids.source())?, matches!(solids, Cow::Owned(_))))
        })?;
        if has_modifiers {
            warnings.push(
                "negative parts and modifiers are counted, but neither measured nor subtracted"
                    .into(),
            );
        }
        Ok((found, warnings))
    }

    /// How many vertices, faces, lines and points it has.
    fn counts(&self) -> [usize; 4] {
        let Self(model) = self;
        [
            model.positions().len(),
            model.triangles().len(),
            model.lines().len(),
            model.points().len(),
        ]
    }

    fn vertices<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        match self.0.doubles() {
            Some(doubles) => table(py, doubles.into()).into_any(),
            None => table(py, self.0.positions().into()).into_any(),
        }
    }

    /// Whether a copy of its doubles is still the same, bit for bit.
    fn has_doubles(&self, copy: PyReadonlyArray2<'_, f64>) -> bool {
        let bytes = bytemuck::cast_slice::<[f64; 3], u8>;
        rows(&copy).is_ok_and(|copy| self.0.doubles().map(bytes) == Some(bytes(copy)))
    }

    fn faces<'py>(&self, py: Python<'py>) -> Table<'py, u32> {
        table(py, self.0.triangles().into())
    }

    fn lines<'py>(&self, py: Python<'py>) -> Table<'py, u32> {
        table(py, self.0.lines().into())
    }

    fn points<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_slice(py, self.0.points())
    }

    fn normals<'py>(&self, py: Python<'py>) -> Option<Table<'py, f32>> {
        Some(table(py, self.0.normals()?))
    }

    fn colours<'py>(&self, py: Python<'py>) -> Option<Table<'py, f32>> {
        Some(table(py, self.0.srgb_colours()?))
    }

    fn uvs<'py>(&self, py: Python<'py>) -> Option<Table<'py, f32>> {
        Some(table(py, self.0.uvs_from(UV_ORIGIN)?))
    }

    fn vertex_data<'py>(&self, py: Python<'py>) -> Properties<'py> {
        properties(py, self.0.vertex_properties(), |name| {
            self.0.vertex_property(name)
        })
    }

    /// The same at the points of a section.
    fn vertex_data_at<'py>(
        &self,
        py: Python<'py>,
        blends: PyReadonlyArray2<'_, u32>,
    ) -> Result<Properties<'py>> {
        let blends = bytemuck::cast_slice(rows::<_, 6>(&blends)?);
        Ok(properties(py, self.0.vertex_properties(), |name| {
            self.0.vertex_property_at(name, blends)
        }))
    }

    fn face_data<'py>(&self, py: Python<'py>) -> Properties<'py> {
        properties(py, self.0.face_properties(), |name| {
            self.0.face_property(name)
        })
    }

    fn objects(&self) -> Vec<String> {
        self.0.objects()
    }

    fn materials(&self) -> Vec<String> {
        self.0.materials()
    }
}

impl Model {
    fn serialise(&self, mut target: impl Write) -> Result<()> {
        rmp_serde::encode::write_named(&mut target, &self.0).map_err(Error::bad_value)
    }
}

/// Counts the bytes that it is given.
struct Counter(usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

type Properties<'py> = Vec<(String, Bound<'py, PyArray1<f64>>)>;

fn properties(
    py: Python<'_>,
    names: Vec<String>,
    values: impl Fn(&str) -> Option<Vec<f64>>,
) -> Properties<'_> {
    let property = |name: String| values(&name).map(|values| (name, values.into_pyarray(py)));
    names.into_iter().filter_map(property).collect()
}
