// Turns the counters into the sizes of the indirect dispatches that follow. One thread does that.

#import variant
#import shared/overflow
#import shared/params
#import shared/state

// In the order of `Grid` in `src/gpu/stage.rs`.
struct Grids {
    for_each_job: array<u32, 3>,
    for_each_quad: array<u32, 3>,
    for_each_slot: array<u32, 3>,
    for_each_item: array<u32, 3>,
    for_each_new_float: array<u32, 3>,
    for_each_uncounted: array<u32, 3>,
    for_each_whole_quad: array<u32, 3>,
    for_each_parent: array<u32, 3>,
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
    let vertices = written().y;
    var jobs = divide_up(params.primitive_count, CLUSTER);
    if PREPARED {
        jobs = min(state.counters.jobs, params.job_capacity);
    }
    let to_classify = select(jobs, state.counters.crossing_jobs, PREPARED && ORDERED);
    let uncounted = select(items, state.counters.uncounted, PREPARED && ORDERED);
    state.counters.planned_uncounted = uncounted;
    state.counters.planned_jobs = jobs;
    state.counters.planned_crossing = to_classify;
    state.counters.planned_items = items;
    state.counters.planned_primitives = primitives;
    state.counters.planned_vertices = vertices;

    grids.for_each_job = grid(jobs, WORKGROUP);
    grids.for_each_quad = grid(jobs * (CLUSTER / QUAD), WORKGROUP);
    grids.for_each_slot = grid(to_classify * CLUSTER, WORKGROUP);
    grids.for_each_item = grid(items, CUT_WORKGROUP);
    grids.for_each_uncounted = grid(uncounted, CUT_WORKGROUP);
    grids.for_each_whole_quad = grid(primitives / QUAD, WORKGROUP);
    grids.for_each_new_float = grid(vertices * params.attribute_width, WORKGROUP);
}
