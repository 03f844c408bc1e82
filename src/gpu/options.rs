//! The choices for an output.

use super::layout::bytes;
use super::recording::Recording;
use super::report::Capacity;
use crate::geometry::Primitive;

/// What a [`DeviceOutput`](super::DeviceOutput) holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct OutputOptions {
    pub(super) primitive: Primitive,
    pub(super) capacity: Capacity,
    pub(super) ordered: bool,
    pub(super) sources: bool,
    pub(super) timed: bool,
    pub(super) draws_what_fits: bool,
    pub(super) padded: bool,
}

impl OutputOptions {
    /// Indices and new vertices, appended in whatever order the workgroups finish.
    ///
    /// About one triangle in a hundred of a real mesh is cut, and each gives two new vertices. So
    /// the mesh's own number of primitives, and a sixteenth as many vertices, is a good start.
    pub fn new(primitive: Primitive, capacity: Capacity) -> Self {
        Self {
            primitive,
            capacity,
            ordered: false,
            sources: false,
            timed: false,
            draws_what_fits: false,
            padded: false,
        }
    }

    /// Keeps the input's order, and gives the same bytes on every run: for blending, and for
    /// repeatable frames. It costs a second run of the cut, a scan and a second read of the indices.
    pub fn ordered(mut self) -> Self {
        self.ordered = true;
        self
    }

    /// Also writes each output primitive's [source](super::DeviceOutput::sources).
    pub fn with_sources(mut self) -> Self {
        self.sources = true;
        self
    }

    /// Times each pass, if the device has `TIMESTAMP_QUERY`: see [`Report::pass_times`](super::Report::pass_times).
    pub fn timed(mut self) -> Self {
        self.timed = true;
        self
    }

    /// If a result does not fit, draws as much of it as does, instead of nothing. That holds whether the
    /// output overflows or a list between the stages does. Its report still says that it overflowed.
    pub fn draw_what_fits(mut self) -> Self {
        self.draws_what_fits = true;
        self
    }

    /// Sets the indices past the result to zero, and [draws what fits](Self::draw_what_fits). The whole
    /// capacity can then be drawn by an engine that knows nothing of indirect draws.
    pub fn padded(mut self) -> Self {
        self.padded = true;
        self.draw_what_fits()
    }

    /// Sets the constants that depend on the output, in a recording that has its volumes.
    pub(super) fn choose_kernels(&self, recording: &mut Recording<'_>) {
        recording.variant.ordered = self.ordered || recording.variant.many_volumes;
        recording.variant.sources = self.sources;
        recording.params.draws_what_fits = self.draws_what_fits.into();
    }

    /// What the indices of so many primitives take.
    pub(super) fn index_bytes(&self, primitives: u32) -> u64 {
        bytes::<u32>(primitives) * self.primitive.corners() as u64
    }
}
