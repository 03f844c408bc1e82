//! The counts of a part, which add up over the chunks of a file.

use crate::geometry::{Counts, Primitive};
use crate::solid::Bridges;

/// What became of the input on its way to one part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// These three are indexed by [`Primitive`].
    pub(super) counts: [Counts; 3],
    pub(super) kept: [u64; 3],
    /// How many of those that were dropped have a finite position.
    pub(super) without_value: [u64; 3],
    /// The triangles of its caps. `None` unless the job is capped and the input has triangles.
    pub cap_triangles: Option<usize>,
    /// As [`Part::unclosed`](crate::Part::unclosed).
    pub unclosed: usize,
    /// As [`Part::bridges`](crate::Part::bridges).
    pub bridges: Bridges,
}

impl Tally {
    /// What became of the input's primitives of one kind.
    pub fn counts(&self, kind: Primitive) -> Counts {
        self.counts[kind as usize]
    }

    /// How many primitives of one kind the part has, beside its caps.
    #[cfg(feature = "formats")]
    pub fn kept(&self, kind: Primitive) -> u64 {
        self.kept[kind as usize]
    }

    #[cfg(feature = "formats")]
    pub(crate) fn add(&mut self, more: &Self) {
        for kind in 0..3 {
            self.counts[kind] = [self.counts[kind], more.counts[kind]].into_iter().sum();
            self.kept[kind] += more.kept[kind];
            self.without_value[kind] += more.without_value[kind];
        }
        let caps = self.cap_triangles.into_iter().chain(more.cap_triangles);
        self.cap_triangles = caps.reduce(|a, b| a + b);
        self.unclosed += more.unclosed;
        self.bridges = [self.bridges, more.bridges].into_iter().sum();
    }

    /// A line for each thing that the part lacks or has made up.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let kinds = [
            (Primitive::Triangles, "triangles"),
            (Primitive::Lines, "lines"),
            (Primitive::Points, "points"),
        ];
        let dropped = kinds.into_iter().flat_map(|(kind, name)| {
            let without_value = self.without_value[kind as usize];
            let without_position = self.counts(kind).dropped.saturating_sub(without_value);
            [
                (
                    format!("{name} dropped for a position that is not finite"),
                    without_position,
                ),
                (
                    format!("{name} dropped for a value that is not a number"),
                    without_value,
                ),
            ]
        });
        let open = "outlines left without a cap, because the mesh is not closed there";
        let all = dropped.chain([(open.into(), self.unclosed as u64)]);
        all.filter(|&(_, count)| count > 0)
            .map(|(what, count)| format!("{what}: {count}"))
            .chain(self.bridges.warning())
            .collect()
    }
}
