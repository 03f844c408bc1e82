//! The outlines of a source, be it the caller's arrays or a file's.

use outcode::{Bridges, Outline, Primitive, Source};

use crate::errors::Result;
use crate::job::left_out;
use crate::runtime::Runtime;

/// The outlines at each height, and the warnings.
pub type Sections = (Vec<Vec<Outline<f64>>>, Vec<String>);

pub fn sections(
    runtime: &Runtime,
    source: &Source<'_>,
    normal: [f64; 3],
    heights: &[f64],
    gap_limit: Option<f64>,
) -> Result<Sections> {
    let clipper = runtime.clipper("cpu", gap_limit, &mut Vec::new())?;
    let layers = source.sections(&clipper, normal, heights)?;
    let dropped = source.not_finite(Some(Primitive::Triangles));
    let bridges: Bridges = layers.iter().flatten().map(|outline| outline.bridges).sum();
    Ok((
        layers,
        left_out(dropped)
            .into_iter()
            .chain(bridges.warning())
            .collect(),
    ))
}
