//! Carries a model's attributes over to its clipped primitives.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::column::{Column, Role, TASK_ROWS};
use super::coordinates::Coordinates;
use super::data::{Ancestry, Model, Primitives};
use super::paint::Paint;
use crate::geometry::{Blend, Primitive};
use crate::slices::starts;

/// What clipping left of one kind of primitive.
#[derive(Clone, Debug)]
pub(crate) struct Pieces<'a> {
    /// The kind of the pieces and of their sources.
    pub kind: Primitive,
    /// Every vertex: first those in `kept`, then those in `blends`.
    pub positions: Cow<'a, [[f32; 3]]>,
    /// The same in the file's coordinates, if they were cut in doubles.
    pub doubles: Option<Cow<'a, [[f64; 3]]>>,
    /// The source of each untouched vertex.
    pub kept: &'a [u32],
    /// The sources of each new vertex.
    pub blends: &'a [Blend],
    /// Into `positions`.
    pub indices: Cow<'a, [u32]>,
    /// The source primitive of each piece.
    pub sources: &'a [u32],
}

impl Model {
    /// The model made of `pieces`, which must have been cut from this one. It takes over the memory of the
    /// first positions and of each kind's first indices, if those are owned.
    pub(crate) fn rebuild(&self, mut pieces: Vec<Pieces>) -> Model {
        let firsts = starts(pieces.iter().map(|pieces| pieces.positions.len()));
        let surfaces = pieces.iter().zip(&firsts);
        let surfaces = surfaces.filter(|(pieces, _)| pieces.kind == Primitive::Triangles);
        let ancestry = Ancestry {
            triangles: Primitives {
                runs: Arc::clone(&self.of(Primitive::Triangles).runs),
                ..Primitives::default()
            },
            groupings: Arc::clone(&self.groupings),
            first_vertices: surfaces.clone().map(|(_, &first)| first as u32).collect(),
        };
        let sources = Vec::from_iter(surfaces.map(|(pieces, _)| pieces.sources));
        let columns = self.columns.iter();
        let mut model = Model {
            columns: columns
                .map(|column| rebuild_column(column, &pieces))
                .collect(),
            primitives: std::array::from_fn(|kind| {
                rebuild_primitives(&self.primitives[kind], kind, &mut pieces, &firsts)
            }),
            coordinates: rebuild_coordinates(&self.coordinates, pieces),
            groupings: Arc::default(),
            library: Arc::clone(&self.library),
            tree: self.tree.clone(),
            project: self.project.clone(),
            paint: Paint::default(),
            scan: self.scan.clone(),
            comments: self.comments.clone(),
            copyright: self.copyright.clone(),
            ancestry,
            ..*self
        };
        model.adopt_groupings();
        model.paint = Paint::carried(self, &model, sources.into_iter().flatten().copied());
        model
    }

    /// Copies those of its original's groupings that it uses, and numbers them anew.
    fn adopt_groupings(&mut self) {
        let (mut numbers, mut own) = (FxHashMap::default(), Vec::new());
        let runs = self
            .primitives
            .iter_mut()
            .flat_map(|kind| Arc::make_mut(&mut kind.runs));
        for number in runs.filter_map(|run| run.grouping.as_mut()) {
            *number = *numbers.entry(*number).or_insert_with_key(|&old| {
                own.push(self.ancestry.groupings[old].clone());
                own.len() - 1
            });
        }
        self.groupings = own.into();
    }
}

/// Appends, with no copy if `target` is empty and `more` is owned.
fn append<T: Copy + Send + Sync>(target: &mut Vec<T>, more: Cow<'_, [T]>) {
    match more {
        Cow::Owned(more) if target.is_empty() => *target = more,
        more => target.par_extend(&*more),
    }
}

fn rebuild_coordinates(source: &Coordinates, all: Vec<Pieces>) -> Coordinates {
    let (mut local, mut exact, shifted) = (Vec::new(), Vec::new(), source.shifted());
    for pieces in all {
        match (pieces.doubles, &shifted) {
            (Some(doubles), Some(_)) => append(&mut exact, doubles),
            (None, Some(shifted)) => {
                let new = &pieces.positions[pieces.kept.len()..];
                exact.reserve_exact(pieces.positions.len());
                shifted.extend(&mut exact, pieces.kept, new, pieces.blends);
            }
            (_, None) => {}
        }
        append(&mut local, pieces.positions);
    }
    Coordinates {
        local,
        exact: shifted.map(|_| exact),
        ..*source
    }
}

fn rebuild_column(source: &Column, all: &[Pieces]) -> Column {
    let mut column = source.zeroed(all.iter().map(|pieces| pieces.positions.len()).sum());
    let (size, mut start) = (source.row_size(), 0);
    for pieces in all {
        let (kept, cuts) = column.bytes[start * size..].split_at_mut(pieces.kept.len() * size);
        source.gather_into(pieces.kept, kept);
        let cuts = pieces
            .blends
            .par_iter()
            .zip(cuts.par_chunks_mut(size))
            .with_min_len(TASK_ROWS);
        cuts.for_each(|(blend, row)| interpolate(source, blend, row));
        start += pieces.positions.len();
    }
    column
}

pub(super) fn interpolate(source: &Column, blend: &Blend, row: &mut [u8]) {
    let nearest = blend.nearest();
    let mixed = |component| blend.linear(|vertex| source.get(vertex, component));
    let direction = matches!(source.role, Role::Normal | Role::Tangent).then(|| {
        let fallback = DVec3::from(std::array::from_fn(|axis| source.get(nearest, axis)));
        DVec3::from(std::array::from_fn(mixed)).normalize_or(fallback)
    });
    for (component, bytes) in row.chunks_exact_mut(source.scalar.size()).enumerate() {
        let value = match direction {
            Some(direction) if component < 3 => direction[component],
            None if source.scalar.is_float() || source.is_colour() => mixed(component),
            // By its bytes, since a float cannot hold every 64-bit integer.
            _ => {
                bytes.copy_from_slice(
                    &source.bytes[nearest * source.row_size() + component * bytes.len()..]
                        [..bytes.len()],
                );
                continue;
            }
        };
        source.scalar.put(value, bytes);
    }
}

/// `first_vertices` has where the vertices of each of `all` start.
fn rebuild_primitives(
    source: &Primitives,
    kind: usize,
    all: &mut [Pieces],
    first_vertices: &[usize],
) -> Primitives {
    let all = all.iter_mut().zip(first_vertices);
    let own = Vec::from_iter(all.filter(|(pieces, _)| pieces.kind as usize == kind));
    let count = own.iter().map(|(pieces, _)| pieces.sources.len()).sum();
    let mut result = Primitives {
        columns: source
            .columns
            .iter()
            .map(|column| column.zeroed(count))
            .collect(),
        declared: source.declared,
        ..Primitives::default()
    };
    let mut first = 0;
    for (pieces, &first_vertex) in own {
        let start = result.indices.len();
        append(&mut result.indices, std::mem::take(&mut pieces.indices));
        if first_vertex > 0 {
            let indices = result.indices[start..]
                .par_iter_mut()
                .with_min_len(TASK_ROWS);
            indices.for_each(|index| *index += first_vertex as u32);
        }
        for (old, new) in source.columns.iter().zip(&mut result.columns) {
            old.gather_into(pieces.sources, &mut new.bytes[first * old.row_size()..]);
        }
        copy_runs(source, pieces.sources, first, &mut result);
        first += pieces.sources.len();
    }
    result
}

fn copy_runs(source: &Primitives, sources: &[u32], first: usize, result: &mut Primitives) {
    let mut at = 0;
    while let Some(&primitive) = sources.get(at) {
        let (run, grouping) = source.run_around(primitive as usize);
        result.begin_run(first + at, grouping);
        at += sources[at..]
            .iter()
            .take_while(|&&next| run.contains(&(next as usize)))
            .count();
    }
}
