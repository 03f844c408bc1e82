// The sizes of indirect dispatches.

#import shared/params

// In the order of `Grid` in `src/gpu/stage.rs`.
struct Grids {
    for_each_job: array<u32, 3>,
    for_each_quad: array<u32, 3>,
    for_each_slot: array<u32, 3>,
    for_each_easy_item: array<u32, 3>,
    for_each_new_float: array<u32, 3>,
    for_each_hard_item: array<u32, 3>,
    for_each_whole_quad: array<u32, 3>,
    for_each_parent: array<u32, 3>,
    for_each_face: array<u32, 3>,
    // These run nothing unless the mesh is sorted. A row is 32 slots.
    for_each_sorted_slot: array<u32, 3>,
    for_each_sorted_row: array<u32, 3>,
    once_if_sorted: array<u32, 3>,
}

@group(0) @binding(11) var<storage, read_write> grids: Grids;

// An indirect dispatch past the limit on one dimension would silently run nothing.
fn grid(threads: u32, workgroup_size: u32) -> array<u32, 3> {
    let workgroups = divide_up(threads, workgroup_size);
    return array(min(workgroups, params.row_width), divide_up(workgroups, params.row_width), 1u);
}

fn write_sorting_grids(rows: u32) {
    grids.for_each_sorted_slot = grid(rows * CLUSTER, WORKGROUP);
    grids.for_each_sorted_row = grid(rows, WORKGROUP);
    grids.once_if_sorted = grid(min(rows, 1u), 1u);
}
