//! Keeps a capped solid manifold for a reader that joins corners by position, as every reader of STL must.
//!
//! Two bodies that overlap or touch can have an edge in the same place: a crease of the volume, say. Their indices tell
//! the two apart, and their positions do not. So all but one of them get a vertex on that edge, each at a point of its own.
//! The surface keeps its shape.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Blend, Primitive, position_key, shift};
use crate::model::Model;
use crate::model::column::TASK_ROWS;
use crate::model::rebuild::Pieces;

/// Points to try on an edge. One that is only a rounding long has none to spare.
const TRIES: usize = 8;

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The numbers of its ends' positions, the lower first.
    places: [u32; 2],
    runs_backwards: bool,
    /// Its vertices, in the order of `places`. A body's two sides of an edge have the same.
    vertices: [u32; 2],
    triangle: u32,
    /// The number of the position of the triangle's third corner.
    apex: u32,
}

/// `model` with two faces on each edge that meets a cap. A triangle with two corners in one place is left
/// for the writer to drop. `position` gives a vertex as it will be written.
pub(super) fn with_edges_apart<'a>(
    model: &'a Model,
    position: impl Fn(u32) -> DVec3 + Sync,
) -> Cow<'a, Model> {
    let sides = sides_at_caps(model, position);
    let mut points = NewPoints {
        model,
        blends: Vec::new(),
        world: Vec::new(),
        taken: FxHashSet::default(),
    };
    let mut splits = BTreeMap::<u32, Vec<([u32; 2], u32)>>::new();
    for shared in sides.chunk_by(|a, b| a.places == b.places) {
        let (forwards, backwards) =
            shared.split_at(shared.partition_point(|side| !side.runs_backwards));
        if forwards.len() < 2 || forwards.len() != backwards.len() {
            continue;
        } else if points.taken.is_empty() {
            let all = sides.iter().flat_map(|side| side.vertices);
            points.taken = all
                .map(|vertex| position_key(model.positions()[vertex as usize]))
                .collect();
        }
        let mut backwards = backwards.to_vec();
        for (number, one) in forwards.iter().enumerate().skip(1) {
            // Two triangles that lie back to back would share the new edge too.
            if let Some(other) = (number..backwards.len())
                .chain([0])
                .find(|&other| backwards[other].apex != one.apex)
            {
                backwards.swap(number, other);
            }
            if let Some(vertex) = points.add_on(one.vertices) {
                for side in [one, &backwards[number]] {
                    splits
                        .entry(side.triangle)
                        .or_default()
                        .push((side.vertices, vertex));
                }
            }
        }
    }
    match splits.is_empty() {
        true => Cow::Borrowed(model),
        false => Cow::Owned(points.divide(splits)),
    }
}

/// In order, those of each edge that has an end where a cap has a corner.
fn sides_at_caps(model: &Model, position: impl Fn(u32) -> DVec3 + Sync) -> Vec<Side> {
    let key = |vertex: u32| position_key(position(vertex).to_array());
    let ranges = model.grouped_ranges(Primitive::Triangles);
    let caps = ranges.filter(|(_, grouping)| grouping.cap.is_some());
    let mut known = FxHashMap::default();
    for &vertex in caps.flat_map(|(rows, _)| model.indices_of(Primitive::Triangles, &rows)) {
        known.entry(key(vertex)).or_insert(vertex);
    }
    if known.is_empty() {
        return Vec::new();
    }
    let vertices = (0..model.positions().len() as u32)
        .into_par_iter()
        .with_min_len(TASK_ROWS);
    let is_at_cap: Vec<bool> = vertices
        .map(|vertex| known.contains_key(&key(vertex)))
        .collect();
    let is_at_cap = |vertex: &u32| is_at_cap[*vertex as usize];

    let mut sides = Vec::new();
    for (triangle, corners) in (0..)
        .zip(model.triangles())
        .filter(|(_, corners)| corners.iter().any(is_at_cap))
    {
        let [a, b, c] = corners.map(|vertex| (*known.entry(key(vertex)).or_insert(vertex), vertex));
        for [from, to, apex] in [[a, b, c], [b, c, a], [c, a, b]] {
            let [low, high] = [from.min(to), from.max(to)];
            if a.0 != b.0 && b.0 != c.0 && c.0 != a.0 && (is_at_cap(&from.1) || is_at_cap(&to.1)) {
                sides.push(Side {
                    places: [low.0, high.0],
                    runs_backwards: from > to,
                    vertices: [low.1, high.1],
                    triangle,
                    apex: apex.0,
                });
            }
        }
    }
    sides.par_sort_unstable();
    sides
}

struct NewPoints<'a> {
    model: &'a Model,
    blends: Vec<Blend>,
    world: Vec<[f64; 3]>,
    /// As singles, which is how most readers hold them.
    taken: FxHashSet<[u64; 3]>,
}

impl NewPoints<'_> {
    /// A vertex in the middle half of an edge, where there is no other.
    fn add_on(&mut self, [from, to]: [u32; 2]) -> Option<u32> {
        let coordinates = &self.model.coordinates;
        let mut tries = (0..TRIES).map(|more| {
            // Steps of the golden ratio never come back to a point, and keep far from the earlier ones.
            let share =
                0.25 + ((self.blends.len() + more + 1) as f64 * 0.618_033_988_75).fract() / 2.0;
            let [start, end] = [from, to].map(|end| coordinates.to_cut(end));
            (share, start + share * (end - start))
        });
        let (share, point) = tries.find(|&(_, point)| {
            self.taken
                .insert(position_key(shift(point, coordinates.origin)))
        })?;
        self.blends.push(Blend::on_edge(from, to, share as f32));
        self.world.push(point.into());
        Some((coordinates.len() + self.world.len() - 1) as u32)
    }

    /// The model with some triangles divided, each at a new vertex on some of its edges.
    fn divide(self, mut splits: BTreeMap<u32, Vec<([u32; 2], u32)>>) -> Model {
        let (model, mut triangles, mut sources) = (self.model, Vec::new(), Vec::new());
        for (source, &corners) in (0..).zip(model.triangles()) {
            let first = triangles.len();
            triangles.push(corners);
            for (ends, middle) in splits.remove(&source).unwrap_or_default() {
                let has_edge = |piece: &&mut [u32; 3]| ends.iter().all(|end| piece.contains(end));
                if let Some(piece) = triangles[first..].iter_mut().find(has_edge) {
                    let [one, other] = ends
                        .map(|end| piece.map(|corner| if corner == end { middle } else { corner }));
                    *piece = one;
                    triangles.push(other);
                }
            }
            sources.resize(triangles.len(), source);
        }
        let local = self
            .world
            .iter()
            .map(|&point| shift(point.into(), model.origin()));
        model.rebuild(vec![Pieces {
            kind: Primitive::Triangles,
            positions: model.positions().iter().copied().chain(local).collect(),
            doubles: model
                .coordinates
                .doubles()
                .map(|own| [own.world, &self.world].concat().into()),
            kept: &Vec::from_iter(0..model.positions().len() as u32),
            blends: &self.blends,
            indices: triangles.into_flattened().into(),
            sources: &sources,
        }])
    }
}
