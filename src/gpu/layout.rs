//! The twins of the shaders' structs and constants. The fields are explained there, and
//! `tests/twins.rs` holds each against its twin.

use bytemuck::{Pod, Zeroable};

pub(super) const WORKGROUP: u32 = 256;
pub(super) const QUAD: u32 = 4;
/// For a mesh that is not prepared.
pub(super) const SHARE: u32 = 2;
pub(super) const CLUSTER: u32 = crate::geometry::CLUSTER as u32;
pub(super) const GROUP: u32 = CLUSTER * CLUSTER;
pub(super) const TOP: u32 = GROUP * CLUSTER;
pub(super) const NONE: u32 = u32::MAX;

pub(super) const STAY_NOTHING: u32 = 0;
pub(super) const STAY_INSTANCES: u32 = 1;
pub(super) const STAY_RUNS: u32 = 2;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Params {
    pub screen_row: [f32; 4],

    pub vertex_count: u32,
    pub primitive_count: u32,
    pub index_offset: u32,
    pub index_bias: u32,
    pub position_offset: u32,
    pub position_stride: u32,
    pub w_shift: u32,
    pub infinite_w: u32,
    pub is_chained: u32,

    pub pair_count: u32,
    pub instance_count: u32,
    pub part: u32,
    pub row_width: u32,

    pub primitive_capacity: u32,
    pub vertex_capacity: u32,
    pub job_capacity: u32,
    pub item_capacity: u32,
    pub run_capacity: u32,

    pub output_corners: u32,
    pub output_offset: u32,
    pub first_new_vertex: u32,
    pub draw_first_index: u32,
    pub draw_base_vertex: u32,
    pub draws_name_instances: u32,
    pub draws_what_fits: u32,
    pub staying: u32,
    pub run_first_index: u32,

    pub jobs_start: u32,
    pub next_jobs_start: u32,
    pub items_start: u32,
    pub sizes_start: u32,
    pub crossing_start: u32,
    pub ranges_start: u32,
    pub sources_start: u32,

    pub cells_start: u32,
    pub may_become_sorted: u32,
    pub may_be_sorted: u32,

    pub groups_start: u32,
    pub tops_start: u32,
    pub tops_end: u32,
    pub child_span: u32,
    pub top_jobs: u32,

    pub face_capacity: u32,

    pub transform_offset: u32,
    pub transform_stride: u32,
    pub plane_offset: u32,
    pub planes_each: u32,
    pub volume_for_each: u32,

    pub counting: u32,
    pub room_for_whole: u32,

    pub attribute_width: u32,
    pub attribute_position: u32,
    pub attribute_offset: u32,
    pub target_offset: u32,
    pub target_is_apart: u32,

    pub zero: u32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Counters {
    pub primitives: u32,
    pub vertices: u32,
    pub items: u32,
    pub jobs: u32,
    pub most_jobs: u32,
    pub runs: u32,
    pub accepted: u32,
    pub dropped: u32,
    pub bad_index: u32,
    pub easy_items: u32,
    pub hard_items: u32,
    pub input_primitives: u32,
    pub is_sorted: u32,

    pub planned_jobs: u32,
    pub planned_easy_items: u32,
    pub planned_primitives: u32,
    pub planned_vertices: u32,
    pub planned_parents: u32,
    pub planned_crossing: u32,
    pub planned_hard_items: u32,
    pub planned_earlier_runs: u32,

    pub drawn_primitives: u32,
    pub finished: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tally {
    pub whole: u32,
    pub crossing: u32,
    pub primitives: u32,
    pub vertices: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Job {
    pub pair: u32,
    pub cluster: u32,
    pub planes: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Draw {
    pub index_count: u32,
    pub instance_count: u32,
    pub first_index: u32,
    pub base_vertex: i32,
    pub first_instance: u32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MeshRange {
    pub first_index: u32,
    pub primitive_count: u32,
    pub vertex_count: u32,
    pub bias: u32,
    pub first_group: u32,
    pub first_top: u32,
    pub first_job: u32,
}

/// The size of `count` values of `T`, in bytes.
pub(super) fn bytes<T>(count: impl Into<u64>) -> u64 {
    count.into() * size_of::<T>() as u64
}
