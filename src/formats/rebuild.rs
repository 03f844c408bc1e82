//! Carries a model's attributes over to its clipped primitives.

use glam::DVec3;
use rayon::prelude::*;

use super::column::{Column, Role, TASK_ROWS};
use super::coordinates::Coordinates;
use super::model::{Ancestry, Model, Primitives};
use crate::geometry::{Blend, Primitive};
use crate::slices::starts;

/// What clipping left of one kind of primitive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pieces<'a> {
    /// The kind of the pieces and of their sources.
    pub kind: Primitive,
    /// Every vertex: first those in `kept`, then those in `blends`.
    pub positions: &'a [[f32; 3]],
    /// The source of each untouched vertex.
    pub kept: &'a [u32],
    /// The sources of each new vertex.
    pub blends: &'a [Blend],
    /// Into `positions`.
    pub indices: &'a [u32],
    /// The source primitive of each piece.
    pub sources: &'a [u32],
}

impl Model {
    /// The model made of `pieces`, which must have been cut from this one.
    pub(super) fn rebuild(&self, pieces: &[Pieces]) -> Model {
        let firsts = starts(pieces.iter().map(|pieces| pieces.positions.len()));
        let surfaces = pieces
            .iter()
            .zip(firsts)
            .filter(|(pieces, _)| pieces.kind == Primitive::Triangles);
        let first_vertices = surfaces.map(|(_, first)| first as u32);
        Model {
            coordinates: rebuild_coordinates(&self.coordinates, pieces),
            columns: self
                .columns
                .iter()
                .map(|column| rebuild_column(column, pieces))
                .collect(),
            primitives: std::array::from_fn(|kind| {
                rebuild_primitives(&self.primitives[kind], kind, pieces)
            }),
            groupings: self.groupings.clone(),
            library: self.library.clone(),
            format: self.format,
            tree: self.tree.clone(),
            unit: self.unit,
            v_from_top: self.v_from_top,
            comments: self.comments.clone(),
            copyright: self.copyright.clone(),
            ancestry: Ancestry {
                triangles: Primitives {
                    runs: self.of(Primitive::Triangles).runs.clone(),
                    ..Primitives::default()
                },
                first_vertices: Vec::from_iter(first_vertices),
            },
        }
    }
}

fn rebuild_coordinates(source: &Coordinates, all: &[Pieces]) -> Coordinates {
    let mut local = Vec::new();
    for pieces in all {
        local.par_extend(pieces.positions);
    }
    let exact = source.shifted().map(|shifted| {
        let mut exact = Vec::with_capacity(local.len());
        for pieces in all {
            let new = &pieces.positions[pieces.kept.len()..];
            shifted.extend(&mut exact, pieces.kept, new, pieces.blends);
        }
        exact
    });
    Coordinates {
        local,
        exact,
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

fn interpolate(source: &Column, blend: &Blend, row: &mut [u8]) {
    let heaviest = blend.terms().max_by(|a, b| a.1.total_cmp(&b.1));
    let nearest = heaviest.map_or(blend.vertices[0] as usize, |(vertex, _)| vertex);
    // Offsets from the nearest source keep a constant exact, though the weights' sum is rounded.
    let mixed = |component| {
        let base = source.get(nearest, component);
        let others = blend
            .terms()
            .map(|(vertex, weight)| (source.get(vertex, component), weight));
        let offsets = others
            .filter(|&(value, _)| value != base)
            .map(|(value, weight)| weight * (value - base));
        base + offsets.sum::<f64>()
    };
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

fn rebuild_primitives(source: &Primitives, kind: usize, all: &[Pieces]) -> Primitives {
    let of_kind = |pieces: &&Pieces| pieces.kind as usize == kind;
    let count = all
        .iter()
        .filter(of_kind)
        .map(|pieces| pieces.sources.len())
        .sum();
    let mut result = Primitives {
        columns: source
            .columns
            .iter()
            .map(|column| column.zeroed(count))
            .collect(),
        declared: source.declared,
        ..Primitives::default()
    };
    let (mut first_vertex, mut first) = (0, 0);
    for pieces in all {
        if of_kind(&pieces) {
            result
                .indices
                .par_extend(pieces.indices.par_iter().map(|index| index + first_vertex));
            for (old, new) in source.columns.iter().zip(&mut result.columns) {
                old.gather_into(pieces.sources, &mut new.bytes[first * old.row_size()..]);
            }
            copy_runs(source, pieces.sources, first, &mut result);
            first += pieces.sources.len();
        }
        first_vertex += pieces.positions.len() as u32;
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
