//! What an engine hands over: which primitives stay whole, and the pieces of those that it cut.
//!
//! Whole primitives are one bit each, so little crosses the bus, and one routine turns any
//! engine's draft into a tidy mesh.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, DVec4, Vec3};
use rayon::prelude::*;

use super::{AHEAD, Blend, CLUSTER, Counts, Gauge, Keep, MeshData, shift};
use crate::memory::prefetch;

/// Which part of a mesh an engine is to return. The values are those of `PART_…` in `shaders/shared/params.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Inside = 0,
    Outside = 1,
    /// The edges where the two sides meet. Each is a piece `[from, to, to]`, and runs in the same
    /// direction as in the inside's triangle.
    Rim = 2,
    /// For picking: every primitive that has anything inside, reported as whole and with no pieces.
    Meeting = 3,
    /// The primitives that are wholly inside. Nothing is cut.
    Within = 4,
    /// The primitives that are not wholly outside one plane. A GPU finds them as it does those within.
    Near = 5,
}

impl From<Keep> for Part {
    fn from(keep: Keep) -> Self {
        match keep {
            Keep::Inside => Self::Inside,
            Keep::Outside => Self::Outside,
        }
    }
}

/// The twin of `NewVertex` in `shaders/shared/new_vertex.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct NewVertex {
    pub position: [f32; 4],
    pub blend: Blend,
}

/// The primitives of one cluster that are kept whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub cluster: u32,
    pub mask: u32,
}

/// Clusters in a stretch, at most. A smaller mesh stays on the caller's thread.
pub(crate) const STRETCH: usize = 512;

/// The result for consecutive clusters of the input. One thread works on one stretch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stretch {
    /// In order of cluster.
    pub whole: Vec<Run>,
    /// In order of source. Corners number the mesh's vertices, and then this stretch's new ones.
    /// A line repeats its last corner.
    pub pieces: Vec<[u32; 3]>,
    /// For each piece, the primitive that it was cut from.
    pub sources: Vec<u32>,
    pub vertices: Vec<NewVertex>,
    /// For a mesh in doubles, the position of each of those.
    pub doubles: Vec<[f64; 3]>,
}

impl Stretch {
    /// How many primitives are kept whole.
    pub fn whole_count(&self) -> usize {
        let count = |run: &Run| run.mask.count_ones() as usize;
        self.whole.iter().map(count).sum()
    }

    /// How many primitives it gives.
    pub fn len(&self) -> usize {
        self.whole_count() + self.pieces.len()
    }

    /// The vertex that a piece's corner names, if it is a new one.
    pub fn new_vertex(&self, vertex_count: usize, corner: u32) -> Option<&NewVertex> {
        Some(&self.vertices[(corner as usize).checked_sub(vertex_count)?])
    }

    /// Where a piece's corner is, in the caller's coordinates.
    pub fn position(&self, mesh: &MeshData<'_>, corner: u32) -> DVec3 {
        match (corner as usize).checked_sub(mesh.points.len) {
            Some(new) if mesh.doubles.is_some() => self.doubles[new].into(),
            Some(new) => Vec3::from_slice(&self.vertices[new].position).as_dvec3(),
            None => mesh.position(corner),
        }
    }

    /// The runs, each while a later one's indices are being fetched.
    #[inline(always)]
    pub fn runs(&self, mesh: &MeshData<'_>) -> impl Iterator<Item = Run> {
        self.whole.iter().enumerate().map(|(place, &run)| {
            match self.whole.get(place + AHEAD) {
                Some(later) if later.mask.is_power_of_two() => {
                    let primitive =
                        later.cluster as usize * CLUSTER + later.mask.trailing_zeros() as usize;
                    mesh.indices.prefetch_index(primitive * mesh.corners());
                }
                Some(later) => mesh
                    .indices
                    .prefetch(later.cluster as usize, mesh.corners()),
                None => {}
            }
            run
        })
    }

    /// The whole primitives, in order.
    pub fn whole_sources(&self) -> impl Iterator<Item = usize> {
        let members = |run: &Run| {
            let first = run.cluster as usize * CLUSTER;
            set_bits(run.mask).map(move |member| first + member)
        };
        self.whole.iter().flat_map(members)
    }

    /// The corners of the whole primitives, and then of the pieces.
    pub fn primitives(&self, mesh: &MeshData<'_>) -> impl Iterator<Item = [u32; 3]> {
        let whole = self.whole_sources().map(|source| mesh.vertices(source));
        whole.chain(self.pieces.iter().copied())
    }

    /// Records that these primitives of a cluster are kept whole. Clusters must come in order.
    #[inline]
    pub fn keep_whole(&mut self, cluster: u32, mask: u32) {
        match self.whole.last_mut() {
            Some(run) if run.cluster == cluster => run.mask |= mask,
            _ if mask != 0 => self.whole.push(Run { cluster, mask }),
            _ => {}
        }
    }

    #[inline(always)]
    pub fn add_piece(&mut self, source: u32, corners: [u32; 3]) {
        self.pieces.push(corners);
        self.sources.push(source);
    }

    /// Forgets the pieces, and returns whether there were any.
    pub fn discard_pieces(&mut self) -> bool {
        let any = !self.pieces.is_empty();
        self.pieces.clear();
        self.sources.clear();
        self.vertices.clear();
        self.doubles.clear();
        any
    }

    /// With nothing in it, and all of its memory.
    pub fn emptied(mut self) -> Self {
        self.whole.clear();
        self.discard_pieces();
        self
    }

    /// Returns the vertex's number. Assembly refuses a draft whose numbers have wrapped around.
    #[inline(always)]
    pub fn add_vertex(&mut self, vertex_count: usize, vertex: NewVertex) -> u32 {
        prefetch(&self.vertices, self.vertices.len() + 32);
        self.vertices.push(vertex);
        (vertex_count + self.vertices.len() - 1) as u32
    }

    /// As [`add_vertex`](Self::add_vertex), for a mesh of either precision. `planes` made the vertex.
    pub fn add_exact_vertex(
        &mut self,
        gauge: &Gauge<'_>,
        position: DVec4,
        planes: u32,
        blend: Blend,
    ) -> u32 {
        let snapped = gauge.snap(position, planes);
        let position = match &gauge.mesh.doubles {
            None => snapped.as_vec4().into(),
            Some(doubles) => {
                self.doubles.push(snapped.truncate().into());
                // An edge's two cuts can be equal as singles. Their first planes keep the weld from joining them.
                let [x, y, z] = shift(snapped.truncate(), doubles.origin);
                [x, y, z, planes.trailing_zeros() as f32]
            }
        };
        self.add_vertex(gauge.mesh.points.len, NewVertex { position, blend })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    /// In input order. The drafts of one clip's parts have the same stretches, with the same new
    /// vertices in each, whether or not their pieces use them.
    pub stretches: Vec<Stretch>,
    pub counts: Counts,
}

impl Draft {
    /// The source of each primitive that it gives, in no order.
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.stretches.iter().flat_map(|stretch| {
            let cut = stretch.sources.iter().map(|&source| source as usize);
            stretch.whole_sources().chain(cut)
        })
    }

    /// Moves what it has of some primitives into a draft of their own.
    pub fn take(&mut self, is_taken: impl Fn(u32) -> bool + Sync) -> Self {
        let take = |stretch: &mut Stretch| {
            let mut sides = [(); 2].map(|()| Stretch {
                vertices: stretch.vertices.clone(),
                doubles: stretch.doubles.clone(),
                ..Stretch::default()
            });
            for source in stretch.whole_sources() {
                let (cluster, member) = (source / CLUSTER, source % CLUSTER);
                sides[usize::from(is_taken(source as u32))].keep_whole(cluster as u32, 1 << member);
            }
            for (&source, &piece) in stretch.sources.iter().zip(&stretch.pieces) {
                sides[usize::from(is_taken(source))].add_piece(source, piece);
            }
            let [left, taken] = sides;
            *stretch = left;
            taken
        };
        Self {
            stretches: self.stretches.par_iter_mut().map(take).collect(),
            counts: self.counts,
        }
    }

    /// With all that another part of the same clip has, too. Its own pieces of a primitive come first.
    pub fn union(mut self, other: &Self) -> Self {
        let both = self.stretches.par_iter_mut().zip(&other.stretches);
        both.for_each(|(own, other)| {
            let mut runs = [&own.whole[..], &other.whole].concat();
            runs.sort_by_key(|run| run.cluster);
            let pieces = [&*own, other].map(|side| {
                side.sources
                    .iter()
                    .copied()
                    .zip(side.pieces.iter().copied())
            });
            let mut pieces = Vec::from_iter(pieces.into_iter().flatten());
            pieces.sort_by_key(|&(source, _)| source);
            (own.sources, own.pieces) = pieces.into_iter().unzip();
            own.whole.clear();
            runs.iter()
                .for_each(|run| own.keep_whole(run.cluster, run.mask));
        });
        self
    }

    /// The clusters that have whole primitives, in order. One may come more than once.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.stretches.iter().flat_map(|stretch| &stretch.whole)
    }

    /// The primitives among `sorted` that are kept whole.
    pub fn whole_among(&self, sorted: &[u32]) -> Vec<u32> {
        let mut runs = self.runs().peekable();
        let is_whole = |&primitive: &u32| {
            let (cluster, member) = (primitive / CLUSTER as u32, primitive % CLUSTER as u32);
            while runs.next_if(|run| run.cluster < cluster).is_some() {}
            runs.peek()
                .is_some_and(|run| run.cluster == cluster && run.mask >> member & 1 == 1)
        };
        sorted.iter().copied().filter(is_whole).collect()
    }
}

/// A draft in the making.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gathered {
    pub stretches: Vec<Stretch>,
    pub cut: u64,
    pub dropped: u64,
}

impl Gathered {
    /// Adds a later stretch of the input.
    pub fn append(&mut self, mut later: Self) {
        self.stretches.append(&mut later.stretches);
        self.cut += later.cut;
        self.dropped += later.dropped;
    }

    /// The draft of a mesh with `total` primitives.
    pub fn finish(self, total: usize) -> Draft {
        let accepted: usize = self.stretches.iter().map(Stretch::whole_count).sum();
        Draft {
            counts: Counts::of(total as u64, accepted as u64, self.cut, self.dropped),
            stretches: self.stretches,
        }
    }
}

/// The places of a mask's ones, from the lowest.
#[inline(always)]
pub(crate) fn set_bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// The places of a mask's ones, if it has some and they are all in a row.
#[inline(always)]
pub(crate) fn row_of(mask: u32) -> Option<std::ops::Range<usize>> {
    let is_row = mask != 0 && (mask | (mask - 1)).wrapping_add(1) & mask == 0;
    is_row.then(|| mask.trailing_zeros() as usize..(u32::BITS - mask.leading_zeros()) as usize)
}
