//! The choices for an output.

use super::layout::{STAY_INSTANCES, STAY_NOTHING, STAY_RUNS, bytes};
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
    pub(super) in_place: bool,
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
            in_place: false,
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

    /// Leaves what the cut does not touch in your own index buffer, and draws it from there. Only the
    /// clusters that cross a plane are written, so the time and the [`Capacity`] follow the cut, and not
    /// the mesh. The mesh must be [prepared](super::DeviceClipper::prepare) and have indices, in a buffer
    /// with the `INDEX` usage too.
    ///
    /// What stays is drawn as [runs](super::DeviceOutput::runs), which have no sources. An instance stays
    /// only as a whole, and is otherwise written as usual, in these cases:
    /// - the output is [ordered](Self::ordered) too, or there are several volumes;
    /// - there are several instances, and the device lacks `INDIRECT_FIRST_INSTANCE`;
    /// - its mesh is scattered.
    pub fn in_place(mut self) -> Self {
        self.in_place = true;
        self
    }

    /// Sets the constants that depend on the output, in a recording that has its volumes.
    pub(super) fn choose_kernels(&self, recording: &mut Recording<'_>) {
        recording.variant.ordered = self.ordered || recording.variant.many_volumes;
        recording.variant.sources = self.sources;
        let params = &mut recording.params;
        params.draws_what_fits = self.draws_what_fits.into();
        params.draws_name_instances = recording.context.names_instances().into();
        // The host cannot know whose a run is, so the draw has to say.
        let runs_name_pairs = params.pair_count == params.instance_count
            && (params.pair_count == 1 || params.draws_name_instances != 0);
        params.staying = match self.in_place {
            true if runs_name_pairs && !self.ordered => STAY_RUNS,
            true => STAY_INSTANCES,
            false => STAY_NOTHING,
        };
    }

    /// What the indices of so many primitives take.
    pub(super) fn index_bytes(&self, primitives: u32) -> u64 {
        bytes::<u32>(primitives) * self.primitive.corners() as u64
    }
}
