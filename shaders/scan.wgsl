// For ordered output: adds up what the jobs give.

#import variant
#import shared/dispatch
#import shared/grids
#import shared/lists
#import shared/overflow
#import shared/params
#import shared/prefix
#import shared/state
#import shared/sums

alias Counter = u32;

// A job's output primitives and new vertices.
fn job_size(job: u32) -> vec2<u32> {
    // A cluster that culling kept whole was never classified.
    if PREPARED && read_job(job).planes == 0u {
        state.tallies[job].whole = NONE;
        state.tallies[job].crossing = 0u;
        return vec2(params.room_for_whole * CLUSTER, 0u);
    }
    var whole = state.tallies[job].whole;
    var crossing = select(state.tallies[job].crossing, 0u, params.part == PART_WITHIN);
    var size = vec2(0u);
    for (; crossing != 0u; crossing &= crossing - 1u) {
        let member = countTrailingZeros(crossing);
        let cut = read_size(CLUSTER * job + member);
        size += cut;
        whole |= u32(params.part == PART_MEETING && cut.x != 0u) << member;
    }
    // A pick wants to know which primitives have pieces, and not what those are.
    if params.part == PART_MEETING {
        state.tallies[job].whole = whole;
        size = vec2(0u);
    }
    return size + vec2(params.room_for_whole * countOneBits(whole), 0u);
}

@compute @workgroup_size(WORKGROUP)
fn scan_jobs(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let job = workgroup_number(workgroup) * WORKGROUP + lane;
    var size = vec2(0u);
    if job < job_count() {
        size = job_size(job);
    }
    scan_block(workgroup_number(workgroup), lane, size);
}

// While culling, the totals are the length of the next list of jobs, and how many of those cross. With
// STAY_RUNS all of them do, and the second total is that of the runs.
fn descend(parents: u32, children: u32, second: u32) {
    let has_runs = params.staying == STAY_RUNS;
    state.counters.planned_crossing = min(select(second, children, has_runs), params.job_capacity);
    state.counters.planned_earlier_runs = state.counters.runs;
    state.counters.runs += select(0u, second, has_runs);
    state.counters.planned_parents = parents;
    grids.for_each_parent = grid(parents, WORKGROUP);
    state.counters.jobs = children;
    state.counters.most_jobs = max(state.counters.most_jobs, children);
    write_grids();
}

// Otherwise it is the size of the result, which is not worth writing if it will not be drawn.
fn conclude(size: vec2<u32>) {
    state.counters.primitives = size.x;
    state.counters.vertices = size.y;
    if is_abandoned() {
        grids.for_each_quad = array(0u, 0u, 0u);
        grids.for_each_easy_item = array(0u, 0u, 0u);
        grids.for_each_hard_item = array(0u, 0u, 0u);
    }
}

// One workgroup: each thread takes a run of blocks.
@compute @workgroup_size(WORKGROUP)
fn scan_blocks(@builtin(local_invocation_index) lane: u32) {
    let jobs = job_count();
    let blocks = divide_up(jobs, WORKGROUP);
    let run = divide_up(blocks, WORKGROUP);
    let start = params.job_capacity + min(lane * run, blocks);
    let end = params.job_capacity + min((lane + 1u) * run, blocks);
    var size = vec2(0u);
    for (var block = start; block < end; block++) {
        size += read_sums(block);
    }
    var running = scan_workgroup(lane, size) - size;
    for (var block = start; block < end; block++) {
        let block_size = read_sums(block);
        write_sums(block, running);
        running += block_size;
    }

    // Every thread has read the counters before one changes them.
    storageBarrier();
    if lane == WORKGROUP - 1u && params.child_span != 0u {
        descend(jobs, running.x, running.y);
    } else if lane == WORKGROUP - 1u {
        conclude(running);
    }
}
