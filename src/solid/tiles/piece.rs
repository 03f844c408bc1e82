//! Describes what is left after several cuts in the terms of the mesh that they began with.

use crate::geometry::{Blend, ClippedData, Counts, MeshData};

/// Its sources, kept vertices and blends name the whole mesh's primitives and vertices.
pub struct Piece(ClippedData);

impl Piece {
    /// One side of a cut through `parent`, or through the mesh itself.
    pub fn new(mut data: ClippedData, parent: Option<&Self>) -> Self {
        let Some(parent @ Self(older)) = parent else {
            return Self(data);
        };
        data.sources
            .iter_mut()
            .for_each(|source| *source = older.sources[*source as usize]);
        let made_earlier = data.kept.split_off(
            data.kept
                .partition_point(|&vertex| (vertex as usize) < older.kept.len()),
        );
        let made_now = data.blends.iter().map(|blend| parent.compose(blend));
        data.blends = made_earlier
            .into_iter()
            .map(|vertex| parent.blend_of(vertex))
            .chain(made_now)
            .collect();
        data.kept
            .iter_mut()
            .for_each(|vertex| *vertex = older.kept[*vertex as usize]);
        (data.source_vertex_count, data.counts.dropped) =
            (older.source_vertex_count, older.counts.dropped);
        Self(data)
    }

    pub fn mesh(&self) -> MeshData<'_> {
        self.0.mesh(3)
    }

    pub fn len(&self) -> usize {
        self.0.sources.len()
    }

    fn blend_of(&self, vertex: u32) -> Blend {
        match self.0.kept.get(vertex as usize) {
            Some(&original) => Blend::on_edge(original, original, 0.0),
            None => self.0.blends[vertex as usize - self.0.kept.len()],
        }
    }

    /// A blend of its own vertices as one of the original's. They all lie in one source primitive, so three
    /// terms are enough.
    fn compose(&self, outer: &Blend) -> Blend {
        let (mut vertices, mut weights, mut count) = ([0; 3], [0.0; 3], 0);
        for (vertex, share) in outer.vertices.into_iter().zip(outer.weights) {
            let inner = self.blend_of(vertex);
            for (original, weight) in inner.vertices.into_iter().zip(inner.weights) {
                if share * weight > 0.0 {
                    let place = vertices[..count]
                        .iter()
                        .position(|&known| known == original)
                        .unwrap_or(count);
                    (vertices[place], count) = (original, count.max(place + 1));
                    weights[place] += share * weight;
                }
            }
        }
        let first = vertices[0];
        vertices[count..].fill(first);
        Blend { vertices, weights }
    }

    /// With the counts of one clip of the whole mesh, which has `total` primitives.
    pub fn finish(self, total: usize) -> ClippedData {
        let (mut data, mut counts, mut previous) = (self.0, [0; 2], None);
        for (corners, &source) in data
            .indices
            .chunks(data.primitive.corners())
            .zip(&data.sources)
        {
            let is_cut = corners
                .iter()
                .any(|&vertex| vertex as usize >= data.kept.len());
            counts[usize::from(is_cut)] += u64::from(previous.replace(source) != Some(source));
        }
        data.counts = Counts::of(total as u64, counts[0], counts[1], data.counts.dropped);
        data
    }
}
