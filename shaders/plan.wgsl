// Turns the counters into the sizes of the indirect dispatches that follow.

#import shared/overflow
#import shared/params
#import shared/state

alias Counter = u32;

// In the order of `Grid` in `src/gpu/stage.rs`.
struct Grids {
    for_each_job: array<u32, 3>,
    for_each_quad: array<u32, 3>,
    for_each_slot: array<u32, 3>,
    for_each_item: array<u32, 3>,
    for_each_new_float: array<u32, 3>,
    for_each_whole_quad: array<u32, 3>,
}

@group(0) @binding(11) var<storage, read_write> grids: Grids;

// An indirect dispatch past the limit on one dimension would silently run nothing.
fn grid(threads: u32, workgroup_size: u32) -> array<u32, 3> {
    let workgroups = divide_up(threads, workgroup_size);
    return array(min(workgroups, params.row_width), divide_up(workgroups, params.row_width), 1u);
}

fn write_grids() {
    let items = min(state.counters.items, params.item_capacity);
    let primitives = state.counters.primitives;
    let vertices = select(state.counters.vertices, 0u, overflowed());
    state.counters.planned_jobs = min(state.counters.jobs, params.job_capacity);
    state.counters.planned_items = items;
    state.counters.planned_primitives = primitives;
    state.counters.planned_vertices = vertices;

    let jobs = job_count();
    grids.for_each_job = grid(jobs, WORKGROUP);
    grids.for_each_quad = grid(jobs * (CLUSTER / QUAD), WORKGROUP);
    grids.for_each_slot = grid(jobs * CLUSTER, WORKGROUP);
    grids.for_each_item = grid(items, CUT_WORKGROUP);
    grids.for_each_whole_quad = grid(primitives / QUAD, WORKGROUP);
    grids.for_each_new_float = grid(vertices * params.attribute_width, WORKGROUP);
}

@compute @workgroup_size(1)
fn main() {
    write_grids();
}

// After `classify`, all output so far is whole primitives.
@compute @workgroup_size(1)
fn before_cut() {
    state.counters.accepted = state.counters.primitives;
    write_grids();
}

// After the scan: a result that will not fit is not worth writing.
@compute @workgroup_size(1)
fn before_writing() {
    if overflowed() {
        grids.for_each_slot = array(0u, 0u, 0u);
        grids.for_each_item = array(0u, 0u, 0u);
    }
}

// While culling, the scan counts jobs: the list that was just written becomes the one in hand.
@compute @workgroup_size(1)
fn descend() {
    let jobs = state.counters.primitives;
    state.counters.primitives = 0u;
    state.counters.jobs = jobs;
    state.counters.most_jobs = max(state.counters.most_jobs, jobs);
    write_grids();
}
