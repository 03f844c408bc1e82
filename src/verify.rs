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

mod candidate;
mod caps;
mod expected;
mod findings;
mod footprint;
mod frame;
mod judge;
mod outline;
mod shells;

use rayon::prelude::*;

pub use self::candidate::Candidate;
use self::candidate::{Output, check_fit};
use self::caps::Convex;
pub use self::findings::{Difference, Fault, Verification};
use self::judge::Judge;
use self::outline::Outline;
use crate::error::Result;
use crate::footprint::Footprint;
use crate::geometry::{Extent, Gauge, Keep, Mesh, MeshData, Survey, Volume};

/// Compares a result with the reference's, for each primitive of `mesh`.
///
/// A primitive that is wholly on the kept side must come through bit for bit. The pieces of any
/// other must lie on it and on the kept side, face its way, and have the reference's area and
/// centroid. A cut may be off by `4 ε S + 32 ε L`, and never by more than `32 ε S`. Here ε is 2⁻²³, `S`
/// is its source's largest coordinate and `L` is its extent. `docs/guarantees.md` derives that. To check doubles, use
/// [`Job::verify`](crate::Job::verify).
///
/// A candidate that is made from a [`Solid`](crate::Solid) has its [caps](Candidate::with_caps) checked too.
///
/// # Errors
/// [`BadIndex`](crate::Error::BadIndex) for either mesh, and [`BadLayout`](crate::Error::BadLayout)
/// if the candidate's parts do not fit each other or `mesh`.
pub fn verify<const D: usize>(
    mesh: &Mesh<'_, D>,
    volume: &Volume,
    keep: Keep,
    candidate: &Candidate<'_, D>,
) -> Result<Verification> {
    verify_data(&mesh.0, volume, keep, &candidate.0)
}

fn verify_data(
    mesh: &MeshData<'_>,
    volume: &Volume,
    keep: Keep,
    output: &Output<'_>,
) -> Result<Verification> {
    check_fit(mesh, output)?;
    let extent = output.caps.as_ref().map(|_| Extent::of(mesh));
    let gauge = match &extent {
        Some(extent) => Survey::new(mesh, volume, extent)?.0.gauge,
        None => Gauge::new(mesh, volume)?,
    };
    let judge = Judge::new(&gauge, keep, output);
    let caps =
        |(caps, extent)| caps::faults(mesh, &Convex::new(&gauge, extent), keep, output, caps);
    let of_caps = output.caps.as_ref().zip(extent).map(caps);
    Ok(examine_each(mesh, output, of_caps, |source, pieces| {
        judge.examine(source, pieces)
    }))
}

/// The same for a cut by a footprint too.
pub(crate) fn verify_footprint(
    mesh: &MeshData<'_>,
    (volume, footprint): (&Volume, &Footprint),
    keep: Keep,
    Candidate(output): &Candidate<'_>,
) -> Result<Verification> {
    check_fit(mesh, output)?;
    let outline = Outline::new(&footprint.plan(mesh.precision())?.edges, footprint.view());
    let judge = footprint::Judge::new(mesh, (volume, &outline), keep, output);
    let of_caps = (output.caps.as_ref()).map(|caps| caps::faults(mesh, &judge, keep, output, caps));
    Ok(examine_each(mesh, output, of_caps, |source, pieces| {
        judge.examine(source, pieces)
    }))
}

/// `examine` gets each source with the numbers of its pieces.
fn examine_each(
    mesh: &MeshData<'_>,
    output: &Output<'_>,
    of_caps: Option<Vec<Difference>>,
    examine: impl Fn(usize, &[u32]) -> Result<(), Fault> + Sync,
) -> Verification {
    /// Sources for each task.
    const TASK: usize = 1 << 12;

    let mut order: Vec<u32> = (0..output.sources.len() as u32).collect();
    let source_of = |piece: &u32| output.sources[*piece as usize] as usize;
    order.par_sort_by_key(source_of);

    let task = |task: usize| {
        let mut rest = &order[order.partition_point(|piece| source_of(piece) < task * TASK)..];
        let difference = |source: usize| {
            let pieces;
            (pieces, rest) = rest.split_at(
                rest.iter()
                    .take_while(|piece| source_of(piece) == source)
                    .count(),
            );
            let fault = examine(source, pieces).err()?;
            Some(Difference {
                source: source as u32,
                fault,
            })
        };
        (task * TASK..mesh.len().min((task + 1) * TASK))
            .filter_map(difference)
            .collect::<Vec<_>>()
    };
    let tasks = (0..mesh.len().div_ceil(TASK)).into_par_iter();
    let mut differences: Vec<_> = tasks.flat_map_iter(task).collect();
    if let Some(of_caps) = of_caps {
        differences.extend(of_caps);
        differences.sort_by_key(|difference| difference.source);
        differences.dedup_by_key(|difference| difference.source);
    }
    Verification {
        checked: mesh.len(),
        differences,
    }
}
