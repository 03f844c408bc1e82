// For ordered output: where each job's output starts. Hillis and Steele's scan (1986) runs within
// each block of jobs, and then over the blocks, so no workgroup waits for another.

#import shared/lists
#import shared/params
#import shared/state
#import shared/volume

alias Counter = u32;

var<workgroup> sums: array<vec2<u32>, WORKGROUP>;

// The sum of the values of the lanes up to and including this one.
fn scan_workgroup(lane: u32, value: vec2<u32>) -> vec2<u32> {
    var running = value;
    for (var reach = 1u; reach < WORKGROUP; reach *= 2u) {
        sums[lane] = running;
        workgroupBarrier();
        if lane >= reach {
            running += sums[lane - reach];
        }
        workgroupBarrier();
    }
    return running;
}

// A job's output primitives and new vertices. While culling, no primitive is crossing yet.
fn job_size(job: u32) -> vec2<u32> {
    var whole = state.tallies[job].whole;
    var crossing = select(state.tallies[job].crossing, 0u, params.part == PART_WITHIN);
    var size = vec2(0u);
    while crossing != 0u {
        let member = take_bit(&crossing);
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
    let block = workgroup_number(workgroup);
    let job = block * WORKGROUP + lane;
    let jobs = job_count();
    var size = vec2(0u);
    if job < jobs {
        size = job_size(job);
    }
    let running = scan_workgroup(lane, size);
    if job < jobs {
        write_sums(job, running - size);
    }
    if lane == WORKGROUP - 1u && block * WORKGROUP < jobs {
        write_sums(params.job_capacity + block, running);
    }
}

// One workgroup: each thread takes a run of blocks.
@compute @workgroup_size(WORKGROUP)
fn scan_blocks(@builtin(local_invocation_index) lane: u32) {
    let blocks = divide_up(job_count(), WORKGROUP);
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
    if lane == WORKGROUP - 1u {
        state.counters.primitives = running.x;
        state.counters.vertices = running.y;
    }
}
