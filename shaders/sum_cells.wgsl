// The middle of a counting sort: turns each cell's count into its start, within its block and then over
// the blocks.

#import shared/cells
#import shared/params
#import shared/prefix

// Each thread takes a run of words, and leaves in each the sum of all before it in the workgroup's runs.
// Returns the sum up to the end of its run.
fn sum_runs(lane: u32, start: u32, end: u32) -> u32 {
    var size = 0u;
    for (var word = start; word < end; word++) {
        size += atomicLoad(&cells[word]);
    }
    var running = scan_workgroup(lane, vec2(size, 0u)).x - size;
    for (var word = start; word < end; word++) {
        running += atomicExchange(&cells[word], running);
    }
    return running;
}

@compute @workgroup_size(WORKGROUP)
fn sum_rows(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let block = workgroup_number(workgroup);
    let first = CELL_BLOCK * block + CLUSTER * lane;
    let run = params.cells_start + min(vec2(first, first + CLUSTER), vec2(cell_count()));
    let running = sum_runs(lane, run.x, run.y);
    if lane == WORKGROUP - 1u && CELL_BLOCK * block < cell_count() {
        atomicStore(&cells[1u + block], running);
    }
}

// One workgroup.
@compute @workgroup_size(WORKGROUP)
fn sum_blocks(@builtin(local_invocation_index) lane: u32) {
    let blocks = divide_up(cell_count(), CELL_BLOCK);
    let run = 1u + min(vec2(lane, lane + 1u) * divide_up(blocks, WORKGROUP), vec2(blocks));
    sum_runs(lane, run.x, run.y);
}
