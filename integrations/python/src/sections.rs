//! The sections of a source, be it the caller's arrays or a file's, and the polygons that they bound.

use numpy::{IntoPyArray, PyReadonlyArray2};
use outcode::formats::{Layer, Layers};
use outcode::planar::geo_types::LineString;
use outcode::{Bridges, Primitive, Section, Source};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rayon::prelude::*;

use crate::errors::Result;
use crate::job::left_out;
use crate::runtime::{self, Runtime};
use crate::tables::{self, Pieces, rows, table};
use crate::watch::Watch;

/// The `Slicing` of `_layers.py`.
#[derive(FromPyObject)]
pub struct Slicing {
    normal: [f64; 3],
    heights: Vec<f64>,
    gap_limit: Option<f64>,
    pub progress: Option<Py<PyAny>>,
}

/// A section, with the points of all its outlines in one list.
pub struct Joined {
    points: Vec<[f64; 3]>,
    /// Each outline's number of points, and whether it is closed.
    outlines: Vec<(usize, bool)>,
    section: Section,
}

/// A section for each height, and the warnings.
pub type Sections<T> = (Vec<T>, Vec<String>);

impl Slicing {
    pub fn run(
        &self,
        (runtime, watch): (&Runtime, &Watch),
        source: &Source<'_>,
    ) -> Result<Sections<Joined>> {
        let clipper = runtime.clipper("cpu", self.gap_limit, &mut Vec::new())?;
        let listener = |share| watch.tell(share);
        let watched = source.clone().with_progress(&listener);
        let layers = watched.sections_with_sources(&clipper, self.normal, &self.heights)?;

        let outlines = layers.iter().flat_map(|layer| &layer.outlines);
        let bridges: Bridges = outlines.map(|outline| outline.bridges).sum();
        let dropped = left_out(source.not_finite(Some(Primitive::Triangles)));
        let warnings = dropped.into_iter().chain(bridges.warning()).collect();
        Ok((layers.into_par_iter().map(join).collect(), warnings))
    }
}

fn join(mut section: Section) -> Joined {
    let (mut points, mut outlines) = (Vec::with_capacity(section.blends.len()), Vec::new());
    for mut outline in section.outlines.drain(..) {
        outlines.push((outline.points.len(), outline.closed));
        points.append(&mut outline.points);
    }
    Joined {
        points,
        outlines,
        section,
    }
}

/// Each as `_Section` in `_native.pyi`.
pub fn hand_over(
    py: Python<'_>,
    (layers, warnings): Sections<Joined>,
) -> Result<Sections<Bound<'_, PyTuple>>> {
    let tuple = |joined: Joined| {
        let fields = (
            table(py, joined.points),
            joined.outlines,
            joined.section.sources.into_pyarray(py),
            tables::blends(py, joined.section.blends),
        );
        fields.into_pyobject(py)
    };
    Ok((
        layers.into_iter().map(tuple).collect::<PyResult<_>>()?,
        warnings,
    ))
}

#[pyfunction]
pub fn layer_axes(normal: [f64; 3]) -> [[f64; 3]; 3] {
    Layers::axes_along(normal).map(Into::into)
}

/// The polygons that some lines bound, their area, and the lines that bound nothing.
#[pyfunction]
pub fn fill_layer<'py>(
    py: Python<'py>,
    lines: Vec<PyReadonlyArray2<'py, f64>>,
) -> Result<(Pieces<'py>, f64, Vec<tables::Table<'py, f64>>)> {
    let lines = lines
        .iter()
        .map(|line| Ok(LineString::from(rows::<_, 2>(line)?.to_vec())));
    let lines = lines.collect::<Result<Vec<_>>>()?;
    let layer = runtime::run(py, |_| Ok(Layer::from_lines(0.0, lines)?))?;
    let loose = layer.lines.into_iter().map(|line| tables::line(py, line));
    Ok((
        tables::pieces(py, layer.polygons),
        layer.area,
        loose.collect(),
    ))
}
