//! Bridges the gaps in a rim, where the mesh has a hole, a T-junction or a flipped face.
//!
//! Loose ends are joined to their nearest, whichever way their paths run. A loop is closed if its gaps
//! add up to no more than a share of its length, and are either mere cracks or holes in a body that is
//! nearly closed. It then runs the way that most of its length does.

use glam::{DVec3, I64Vec3};
use rustc_hash::FxHashMap;

use super::openness::Openness;
use super::vertices::Vertices;
use crate::geometry::MeshData;

/// A gap is a crack if it is at most this share of the height of a triangle beside it. Two patches that each
/// follow one curve in steps of 45° or less are that close.
const CRACK: f64 = 0.1;

/// Ends in one cell of the grid that another end is tried against. Only the smallest cells can hold
/// more, where many ends are in one place and any of them will do.
const TRIED_IN_CELL: usize = 16;

/// Each round looks this many times as far as the one before.
const GROWTH: f64 = 4.0;

/// The gaps in some outlines that were closed with a straight line, because the mesh has holes there. Ends that are
/// within rounding of each other make no gap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bridges {
    /// How many there are.
    pub count: usize,
    /// The width of the widest, in the mesh's units, or zero.
    pub widest: f64,
}

impl Bridges {
    /// A line that tells a user of them, if there are any.
    pub fn warning(&self) -> Option<String> {
        let Self { count, widest } = self;
        let cause = "gaps bridged, because the mesh has holes on the cut";
        (*count > 0).then(|| format!("{cause}: {count}, the widest {widest:.3e}"))
    }

    pub(super) fn of(gaps: &[[u32; 2]], vertices: &Vertices) -> Self {
        let one = |&[from, to]: &[u32; 2]| Self {
            count: 1,
            widest: vertices.at(from).distance(vertices.at(to)),
        };
        gaps.iter().map(one).sum()
    }
}

impl std::iter::Sum for Bridges {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, more| Self {
            count: sum.count + more.count,
            widest: sum.widest.max(more.widest),
        })
    }
}

/// The mesh that some paths were cut from.
pub(super) struct Surface<'a> {
    pub mesh: &'a MeshData<'a>,
    pub openness: &'a Openness,
    /// For a vertex of a path, the mesh's vertices of a triangle that it is on.
    pub triangle_at: &'a dyn Fn(u32) -> [u32; 3],
}

/// A closed outline.
#[derive(Default)]
pub(super) struct Loop {
    pub vertices: Vec<u32>,
    /// The vertices on either side of each of its gaps.
    pub gaps: Vec<[u32; 2]>,
}

/// What came of bridging.
#[derive(Default)]
pub(super) struct Bridged {
    pub loops: Vec<Loop>,
    /// The paths that are in no loop, as they were.
    pub open: Vec<Vec<u32>>,
    /// How many outlines those make, once near ends are joined.
    pub unclosed: usize,
}

/// Path `k` has the ends `2k`, which is its start, and `2k + 1`.
type End = usize;

/// Paths that have been joined end to end. A copy is kept at each of its two loose ends.
#[derive(Clone, Copy)]
struct Strand {
    other_end: End,
    length: f64,
    gaps: f64,
}

struct Joiner<'a> {
    paths: &'a [Vec<u32>],
    vertices: &'a Vertices,
    surface: Surface<'a>,
    limit: f64,
    lengths: Vec<f64>,
    strands: Vec<Strand>,
    partners: Vec<Option<End>>,
}

/// `limit` is the share of a loop's length that its gaps may add up to, and of its body's area that holes may.
pub(super) fn bridge(
    paths: &[Vec<u32>],
    vertices: &Vertices,
    surface: Surface<'_>,
    limit: f64,
) -> Bridged {
    let length = |path: &Vec<u32>| {
        path.array_windows()
            .map(|&[a, b]| vertices.at(a).distance(vertices.at(b)))
            .sum()
    };
    let lengths: Vec<f64> = paths.iter().map(length).collect();
    let strand = |end: End| Strand {
        other_end: end ^ 1,
        length: lengths[end / 2],
        gaps: 0.0,
    };
    let mut joiner = Joiner {
        strands: (0..2 * paths.len()).map(strand).collect(),
        partners: vec![None; 2 * paths.len()],
        paths,
        vertices,
        surface,
        limit,
        lengths,
    };
    joiner.join_nearest_first();
    joiner.finish()
}

impl Joiner<'_> {
    fn vertex(&self, end: End) -> u32 {
        let path = &self.paths[end / 2];
        path[end % 2 * (path.len() - 1)]
    }

    fn position(&self, end: End) -> DVec3 {
        self.vertices.at(self.vertex(end))
    }

    /// In rounds of growing reach, so that a grid can find the near ends at every scale.
    fn join_nearest_first(&mut self) {
        let mut loose = Vec::from_iter(0..self.partners.len());
        let sizes = loose
            .iter()
            .map(|&end| self.position(end).abs().max_element());
        let (least, largest) = (
            sizes.clone().fold(f64::MAX, f64::min),
            sizes.fold(0.0, f64::max),
        );
        let widest = (self.limit * self.lengths.iter().sum::<f64>()).min(4.0 * largest);
        // From the finest rounding that any end has, as long as the farthest can still number its cell.
        let finest = self.vertices.precision.epsilon() * least;
        let mut reach = finest.max(f64::EPSILON * largest).max(f64::MIN_POSITIVE);
        while !loose.is_empty() {
            for (gap, a, b) in self.pairs_within(reach, &loose) {
                if gap <= widest {
                    self.join(a, b, gap);
                }
            }
            if reach >= widest {
                break;
            }
            loose.retain(|&end| self.partners[end].is_none());
            reach *= GROWTH;
        }
    }

    /// The nearest first.
    fn pairs_within(&self, reach: f64, ends: &[End]) -> Vec<(f64, End, End)> {
        let (mut cells, mut pairs) = (FxHashMap::<I64Vec3, Vec<End>>::default(), Vec::new());
        for &end in ends {
            // A cell is two reaches wide, so a ball meets only the eight that are nearest its centre.
            let scaled = self.position(end) / (2.0 * reach);
            let first = (scaled - 0.5).floor().as_i64vec3();
            let near = (0..8)
                .filter_map(|k| cells.get(&(first + I64Vec3::new(k & 1, k >> 1 & 1, k >> 2))));
            for &other in near.flat_map(|cell| cell.iter().rev().take(TRIED_IN_CELL)) {
                let gap = self.position(end).distance(self.position(other));
                pairs.extend((gap <= reach).then_some((gap, other, end)));
            }
            cells
                .entry(scaled.floor().as_i64vec3())
                .or_default()
                .push(end);
        }
        // At equal distances, first join a path's end to another's start.
        let order = |&(_, a, b): &(f64, End, End)| (a % 2 == b % 2, a, b);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then(order(a).cmp(&order(b))));
        pairs
    }

    fn join(&mut self, a: End, b: End, gap: f64) {
        let (first, second) = (self.strands[a], self.strands[b]);
        let closes = first.other_end == b;
        let is_taken = self.partners[a].is_some() || self.partners[b].is_some();
        if is_taken || closes && first.gaps + gap > self.limit * first.length {
            return;
        }
        (self.partners[a], self.partners[b]) = (Some(b), Some(a));
        let (length, gaps) = (first.length + second.length, first.gaps + second.gaps + gap);
        for (end, other_end) in [
            (first.other_end, second.other_end),
            (second.other_end, first.other_end),
        ] {
            self.strands[end] = Strand {
                other_end,
                length,
                gaps,
            };
        }
    }

    /// The ends by which a walk from `start` enters each path, until it stops or comes home.
    fn follow(&self, start: End) -> Vec<End> {
        let next = |&end: &End| self.partners[end ^ 1].filter(|&next| next != start);
        std::iter::successors(Some(start), next).collect()
    }

    fn finish(self) -> Bridged {
        let (mut bridged, mut is_done) = (Bridged::default(), vec![false; self.paths.len()]);
        // Strands that stayed open come first, from a loose end. All the rest are loops.
        let (loose, joined): (Vec<End>, Vec<End>) =
            (0..self.partners.len()).partition(|&end| self.partners[end].is_none());
        for start in loose.into_iter().chain(joined) {
            if is_done[start / 2] {
                continue;
            }
            let entries = self.follow(start);
            entries.iter().for_each(|end| is_done[end / 2] = true);
            if let Some(closed) = self.partners[start].and_then(|_| self.close(&entries)) {
                bridged.loops.push(closed);
                continue;
            }
            // A path that could close on its own may have been joined to a hopeless neighbour.
            let open_before = bridged.open.len();
            for path in entries.iter().map(|end| end / 2) {
                let gap = self
                    .position(2 * path)
                    .distance(self.position(2 * path + 1));
                let is_narrow = gap <= self.limit * self.lengths[path];
                match is_narrow.then(|| self.close(&[2 * path])).flatten() {
                    Some(closed) => bridged.loops.push(closed),
                    None => bridged.open.push(self.paths[path].clone()),
                }
            }
            bridged.unclosed += usize::from(bridged.open.len() > open_before);
        }
        bridged
    }

    /// The loop through some paths, unless it would close an open surface.
    fn close(&self, entries: &[End]) -> Option<Loop> {
        let (mut closed, mut gaps, mut forwards) = (Vec::<u32>::new(), Vec::new(), 0.0);
        for (&end, &next) in entries.iter().zip(entries.iter().cycle().skip(1)) {
            let (first, is_reversed) = (closed.len(), end % 2 == 1);
            closed.extend(&self.paths[end / 2]);
            if is_reversed {
                closed[first..].reverse();
            }
            forwards += if is_reversed { -1.0 } else { 1.0 } * self.lengths[end / 2];
            match [self.vertex(end ^ 1), self.vertex(next)] {
                [from, to] if from == to => _ = closed.pop(),
                gap => gaps.push(gap),
            }
        }
        if forwards < 0.0 {
            closed.reverse();
        }
        let Surface {
            mesh,
            openness,
            triangle_at,
        } = self.surface;
        let shells = closed.iter().map(|&vertex| triangle_at(vertex)[0]);
        let may_close = gaps.iter().all(|&gap| self.is_crack(gap))
            || openness.is_nearly_closed(mesh, shells, self.limit);
        may_close.then_some(Loop {
            vertices: closed,
            gaps,
        })
    }

    fn is_crack(&self, ends: [u32; 2]) -> bool {
        let width = self
            .vertices
            .at(ends[0])
            .distance(self.vertices.at(ends[1]));
        ends.into_iter().any(|end| {
            let [a, b, c] =
                (self.surface.triangle_at)(end).map(|vertex| self.surface.mesh.position(vertex));
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            width * longest < CRACK * (b - a).cross(c - a).length()
        })
    }
}
