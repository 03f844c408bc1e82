// Turns the counters into the sizes of the indirect dispatches that follow. One thread does that.

#import variant
#import shared/dispatch
#import shared/overflow
#import shared/params
#import shared/state

fn write_grids() {
    let easy_items = state.counters.easy_items;
    let hard_items = state.counters.hard_items;
    let primitives = state.counters.primitives;
    let vertices = written().y;
    var jobs = divide_up(params.primitive_count, CLUSTER);
    if PREPARED {
        jobs = min(state.counters.jobs, params.job_capacity);
    }
    let to_classify = select(jobs, state.counters.planned_crossing, PREPARED && ORDERED);
    state.counters.planned_jobs = jobs;
    state.counters.planned_easy_items = easy_items;
    state.counters.planned_hard_items = hard_items;
    state.counters.planned_primitives = primitives;
    state.counters.planned_vertices = vertices;

    grids.for_each_job = grid(jobs, WORKGROUP);
    grids.for_each_quad = grid(jobs * (CLUSTER / QUAD), WORKGROUP);
    grids.for_each_slot = grid(to_classify * CLUSTER, WORKGROUP);
    grids.for_each_easy_item = grid(easy_items, WORKGROUP);
    grids.for_each_hard_item = grid(hard_items, CUT_WORKGROUP);
    grids.for_each_whole_quad = grid(primitives / QUAD, WORKGROUP);
    grids.for_each_new_float = grid(vertices * params.attribute_width, WORKGROUP);
    write_sorting_grids(select(0u, jobs, is_sorted()));
}
