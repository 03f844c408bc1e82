//! Describes what is left after several cuts in the terms of the mesh that they began with.

use super::{Blend, ClippedData, Counts};

impl ClippedData {
    /// This result of a cut through `parent`, with sources, kept vertices and blends that name what the parent's
    /// name. With no parent, they already do.
    pub fn after(mut self, parent: Option<&Self>) -> Self {
        let Some(parent) = parent else {
            return self;
        };
        for source in &mut self.sources {
            *source = parent.sources[*source as usize];
        }
        let is_original = |&vertex: &u32| (vertex as usize) < parent.kept.len();
        let made_earlier = self.kept.split_off(self.kept.partition_point(is_original));
        let made_earlier = made_earlier
            .into_iter()
            .map(|vertex| parent.blend_of(vertex));
        let made_now = self.blends.iter().map(|blend| parent.compose(blend));
        self.blends = made_earlier.chain(made_now).collect();
        for vertex in &mut self.kept {
            *vertex = parent.kept[*vertex as usize];
        }
        self.source_vertex_count = parent.source_vertex_count;
        self.counts.dropped = parent.counts.dropped;
        self
    }

    fn blend_of(&self, vertex: u32) -> Blend {
        match self.kept.get(vertex as usize) {
            Some(&original) => Blend::on_edge(original, original, 0.0),
            None => self.blends[vertex as usize - self.kept.len()],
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
                        // Only a faulty device could give a fourth.
                        .unwrap_or(count.min(2));
                    (vertices[place], count) = (original, count.max(place + 1));
                    weights[place] += share * weight;
                }
            }
        }
        let first = vertices[0];
        vertices[count..].fill(first);
        Blend { vertices, weights }
    }

    /// Returns each vertex's new index, or `u32::MAX`.
    pub fn drop_unused_vertices(&mut self) -> Vec<u32> {
        let mut numbers = vec![u32::MAX; self.positions.len() / 3];
        self.indices
            .iter()
            .for_each(|&vertex| numbers[vertex as usize] = 0);
        for (number, new) in numbers
            .iter_mut()
            .filter(|number| **number != u32::MAX)
            .zip(0..)
        {
            *number = new;
        }
        self.indices
            .iter_mut()
            .for_each(|vertex| *vertex = numbers[*vertex as usize]);
        let mut vertices = numbers.iter().map(|&number| number != u32::MAX);
        let mut coordinates = vertices.clone().flat_map(|is_used| [is_used; 3]);
        self.positions.retain(|_| coordinates.next() == Some(true));
        if let Some(doubles) = &mut self.doubles {
            let mut vertices = vertices.clone();
            doubles.world.retain(|_| vertices.next() == Some(true));
        }
        self.kept.retain(|_| vertices.next() == Some(true));
        self.blends.retain(|_| vertices.next() == Some(true));
        numbers
    }

    /// Gives it the counts of one clip of the whole mesh, which has `total` primitives.
    pub fn recount(&mut self, total: usize, dropped: u64) {
        let (mut counts, mut previous) = ([0; 2], None);
        for (corners, &source) in self
            .indices
            .chunks(self.primitive.corners())
            .zip(&self.sources)
        {
            let is_cut = corners
                .iter()
                .any(|&vertex| vertex as usize >= self.kept.len());
            counts[usize::from(is_cut)] += u64::from(previous.replace(source) != Some(source));
        }
        self.counts = Counts::of(total as u64, counts[0], counts[1], dropped);
    }
}
