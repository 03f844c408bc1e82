//! Holds any engine's result against the [`reference`](mod@crate::reference), source by source.
//!
//! ```
//! use outcode::verify::{Candidate, verify};
//! use outcode::{Clipper, Indices, Keep, Mesh, Volume};
//!
//! let corners = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]];
//! let mesh = Mesh::triangles(&corners, Indices::SOUP)?;
//! let volume = Volume::from_box([-2.0; 3], [2.0; 3])?;
//! let clipped = Clipper::cpu().clip(&mesh, &volume, Keep::Inside)?;
//!
//! let right = verify(&mesh, &volume, Keep::Inside, &Candidate::from(&clipped))?;
//! assert!(right.passed());
//! let wrong_side = verify(&mesh, &volume, Keep::Outside, &Candidate::from(&clipped))?;
//! assert_eq!(wrong_side.differences()[0].source, 0);
//! # Ok::<(), outcode::Error>(())
//! ```

mod expected;
mod frame;
mod judge;

use std::fmt;

use rayon::prelude::*;

use self::judge::Judge;
use crate::error::{Error, Result};
use crate::geometry::{Clipped, Keep, Mesh, Source, Volume};

/// A result to check: a mesh, and the source of each of its primitives, in any order.
#[derive(Clone, Debug)]
#[must_use]
pub struct Candidate<'a, const D: usize = 3>(Output<'a>);

#[derive(Clone, Debug)]
struct Output<'a> {
    mesh: Source<'a>,
    sources: &'a [u32],
    attributes: Option<Attributes<'a>>,
}

#[derive(Clone, Copy, Debug)]
struct Attributes<'a> {
    before: &'a [f32],
    after: &'a [f32],
    width: usize,
}

impl<'a, const D: usize> Candidate<'a, D> {
    /// A result from anywhere, such as a kernel of your own.
    pub fn new(mesh: Mesh<'a, D>, sources: &'a [u32]) -> Self {
        Self(Output {
            mesh: mesh.0,
            sources,
            attributes: None,
        })
    }

    /// Also checks attributes: `width` floats for each vertex of the input, and of the result.
    pub fn with_attributes(mut self, before: &'a [f32], after: &'a [f32], width: usize) -> Self {
        self.0.attributes = Some(Attributes {
            before,
            after,
            width,
        });
        self
    }
}

impl<'a, const D: usize> From<&'a Clipped<D>> for Candidate<'a, D> {
    fn from(clipped: &'a Clipped<D>) -> Self {
        Self::new(clipped.as_mesh(), clipped.sources())
    }
}

/// How a source's pieces differ from the reference's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Some of it is missing.
    Missing,
    /// There is too much of it.
    Excess,
    /// A piece faces, or runs, the other way.
    Flipped,
    /// A piece is off its source, on the wrong side of the volume, or in another's place.
    Misplaced,
    /// A vertex's attribute is not what its position calls for.
    Attribute,
}

/// A source primitive whose pieces are wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Difference {
    /// Its number in the input.
    pub source: u32,
    /// The first fault found.
    pub fault: Fault,
}

/// What [`verify`] found. It displays as one line that names the first few differences.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Verification {
    checked: usize,
    differences: Vec<Difference>,
}

impl Verification {
    /// Whether every source agrees with the reference.
    pub fn passed(&self) -> bool {
        self.differences.is_empty()
    }

    /// The sources that do not, in order.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// As many as fit on a line or two.
        const NAMED: usize = 5;
        let (checked, wrong) = (self.checked, self.differences.len());
        if wrong == 0 {
            return write!(
                formatter,
                "all {checked} primitives agree with the reference"
            );
        }
        write!(
            formatter,
            "{wrong} of {checked} primitives differ from the reference:"
        )?;
        for Difference { source, fault } in self.differences.iter().take(NAMED) {
            write!(formatter, " {source} ({fault:?})")?;
        }
        formatter.write_str(if wrong > NAMED { " …" } else { "" })
    }
}

/// Compares a result with the reference's, for each primitive of `mesh`.
///
/// A primitive that is wholly on the kept side must come through bit for bit. The pieces of any
/// other must lie on it and on the kept side, face its way, and have the reference's area and
/// centroid. A cut may be off by 32 ε of its source's largest coordinate, with ε = 2⁻²³:
/// `docs/guarantees.md` derives that figure.
///
/// # Errors
/// [`Error::BadIndex`] for either mesh, and [`Error::BadLayout`] if the candidate's parts do not
/// fit each other or `mesh`.
pub fn verify<const D: usize>(
    mesh: &Mesh<'_, D>,
    volume: &Volume,
    keep: Keep,
    candidate: &Candidate<'_, D>,
) -> Result<Verification> {
    verify_source(&mesh.0, volume, keep, &candidate.0)
}

fn verify_source(
    mesh: &Source<'_>,
    volume: &Volume,
    keep: Keep,
    output: &Output<'_>,
) -> Result<Verification> {
    /// Sources for each task.
    const TASK: usize = 1 << 12;

    check_fit(mesh, output)?;
    let mut order: Vec<u32> = (0..output.sources.len() as u32).collect();
    let source_of = |piece: &u32| output.sources[*piece as usize] as usize;
    order.par_sort_by_key(source_of);

    let judge = Judge::new(mesh, volume, keep, output);
    let task = |task: usize| {
        let mut rest = &order[order.partition_point(|piece| source_of(piece) < task * TASK)..];
        let examine = |source: usize| {
            let pieces;
            (pieces, rest) = rest.split_at(
                rest.iter()
                    .take_while(|piece| source_of(piece) == source)
                    .count(),
            );
            let fault = judge.examine(source, pieces).err()?;
            Some(Difference {
                source: source as u32,
                fault,
            })
        };
        (task * TASK..mesh.len().min((task + 1) * TASK))
            .filter_map(examine)
            .collect::<Vec<_>>()
    };
    let tasks = (0..mesh.len().div_ceil(TASK)).into_par_iter();
    Ok(Verification {
        checked: mesh.len(),
        differences: tasks.flat_map_iter(task).collect(),
    })
}

fn check_fit(mesh: &Source<'_>, output: &Output<'_>) -> Result<()> {
    for mesh in [mesh, &output.mesh] {
        (0..mesh.len()).try_for_each(|primitive| mesh.checked_vertices(primitive).map(drop))?;
    }
    let attributes_fit = |Attributes {
                              before,
                              after,
                              width,
                          }: Attributes<'_>| {
        let fits = |values: &[f32], mesh: &Source<'_>| {
            mesh.points.len.checked_mul(width) == Some(values.len())
        };
        fits(before, mesh) && fits(after, &output.mesh)
    };
    let cause = if mesh.primitive != output.mesh.primitive {
        "is made of another primitive"
    } else if output.sources.len() != output.mesh.len() {
        "does not have one source for each primitive"
    } else if output
        .sources
        .iter()
        .any(|&source| source as usize >= mesh.len())
    {
        "names a source that the input does not have"
    } else if !output.attributes.is_none_or(attributes_fit) {
        "has attributes that do not fit the vertices"
    } else {
        return Ok(());
    };
    Err(Error::BadLayout(format!("the candidate {cause}")))
}
