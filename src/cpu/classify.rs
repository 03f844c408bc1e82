//! Stage 2: the fate of each primitive in a cluster, from its corners' outcodes.

use super::outcodes::Code;
use crate::error::Result;
use crate::geometry::strict::Strict;
use crate::geometry::{CLUSTER, MeshData, RoundedVolume, set_bits};

/// A bit for each primitive of a cluster, in one of four masks.
#[derive(Clone, Copy, Default)]
pub(super) struct Fates {
    pub inside: u32,
    pub outside: u32,
    pub crossing: u32,
    pub dropped: u32,
}

/// Where a vertex's outcode comes from.
pub(super) trait Sides {
    /// The code that may stand for a vertex which is not finite or does not exist.
    const SUSPECT: u32;

    fn outcode(&self, vertex: u32) -> u32;
}

/// Outcodes from stage 1.
impl<C: Code> Sides for [C] {
    const SUSPECT: u32 = u32::MAX >> (32 - 8 * size_of::<C>());

    #[inline(always)]
    fn outcode(&self, vertex: u32) -> u32 {
        let code = self.get(vertex as usize).copied();
        code.unwrap_or(C::SUSPECT).into()
    }
}

/// Outcodes computed when asked for, against the planes that a cluster's box crosses.
pub(super) struct OnDemand<'a> {
    pub mesh: &'a MeshData<'a>,
    pub volume: &'a RoundedVolume,
    pub planes: u32,
}

impl Sides for OnDemand<'_> {
    const SUSPECT: u32 = u32::MAX;

    #[inline(always)]
    fn outcode(&self, vertex: u32) -> u32 {
        let point = self.mesh.points.get(vertex);
        let Some(point) = point.filter(|point| point.is_finite()).map(Strict::flushed) else {
            return Self::SUSPECT;
        };
        let outside = |plane: usize| self.volume.distance(plane, point) < 0.0;
        let bit = |plane| u32::from(outside(plane)) << plane;
        set_bits(self.planes).map(bit).sum()
    }
}

/// A one for each primitive that a cluster has: the last cluster may be short.
#[inline(always)]
pub(super) fn members(primitives: usize, cluster: usize) -> u32 {
    u32::MAX >> (CLUSTER - CLUSTER.min(primitives - cluster * CLUSTER))
}

/// The fates of a cluster whose corners are all inside, or all outside one plane. Most clusters of
/// most meshes are, and finding that out takes a third of the work of [`classify`].
#[inline(always)]
pub(super) fn unanimous<C: Code>(vertices: &[u32], codes: &[C], members: u32) -> Option<Fates> {
    let (mut any, mut all) = (0, u32::MAX);
    for group in vertices.chunks(3 * CLUSTER / 4) {
        for &vertex in group {
            let code: u32 = (*codes.get(vertex as usize)?).into();
            any |= code;
            all &= code;
        }
        if any != 0 && all == 0 {
            return None;
        }
    }
    let (inside, outside) = if any == 0 { (members, 0) } else { (0, members) };
    (any != <[C]>::SUSPECT).then(|| Fates {
        inside,
        outside,
        ..Fates::default()
    })
}

#[inline(always)]
pub(super) fn classify<S: Sides + ?Sized>(
    mesh: &MeshData<'_>,
    cluster: usize,
    vertices: &[u32],
    sides: &S,
) -> Result<Fates> {
    let (mut fates, suspect) = match mesh.corners() {
        1 => compare::<1, S>(vertices, sides),
        2 => compare::<2, S>(vertices, sides),
        _ => compare::<3, S>(vertices, sides),
    };
    for member in set_bits(suspect) {
        let vertices = mesh.checked_vertices(cluster * CLUSTER + member)?;
        let finite = vertices.iter().all(|&v| mesh.points.at(v).is_finite());
        fates.dropped |= u32::from(!finite) << member;
    }
    fates.outside &= !fates.dropped;
    fates.crossing &= !fates.dropped;
    Ok(fates)
}

/// The fates by outcode alone, and the primitives that may have an unsound corner.
#[inline(always)]
fn compare<const N: usize, S: Sides + ?Sized>(vertices: &[u32], sides: &S) -> (Fates, u32) {
    let primitives = vertices.as_chunks::<N>().0;
    let (mut fates, mut suspect) = (Fates::default(), 0);
    for corners in primitives.iter().rev() {
        let (mut any, mut all) = (0, u32::MAX);
        for &vertex in corners {
            let code = sides.outcode(vertex);
            any |= code;
            all &= code;
        }
        fates.inside = fates.inside << 1 | u32::from(any == 0);
        fates.outside = fates.outside << 1 | u32::from(all != 0);
        suspect = suspect << 1 | u32::from(any == S::SUSPECT);
    }
    fates.crossing = members(primitives.len(), 0) & !(fates.inside | fates.outside);
    (fates, suspect)
}
