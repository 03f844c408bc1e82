// For ordered output: where each job's output starts. Hillis and Steele's scan (1986) runs within
// each block of jobs, and then over the blocks, so no workgroup waits for another.

#import shared/params
#import shared/state

var<workgroup> sums: array<vec2<u32>, WORKGROUP>;

// The sum of the values of the lanes up to and including this one.
fn scan_workgroup(lane: u32, value: vec2<u32>) -> vec2<u32> {
    var sum = value;
    for (var reach = 1u; reach < WORKGROUP; reach *= 2u) {
        sums[lane] = sum;
        workgroupBarrier();
        if lane >= reach {
            sum += sums[lane - reach];
        }
        workgroupBarrier();
    }
    return sum;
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
        size = read_sums(job);
        size.x += params.room_for_whole * countOneBits(atomicLoad(&state.tallies[job].whole));
    }
    let sum = scan_workgroup(lane, size);
    if job < jobs {
        write_sums(job, sum - size);
    }
    if lane == WORKGROUP - 1u && block * WORKGROUP < jobs {
        write_sums(params.job_capacity + block, sum);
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
    var sum = scan_workgroup(lane, size) - size;
    for (var block = start; block < end; block++) {
        let block_size = read_sums(block);
        write_sums(block, sum);
        sum += block_size;
    }
    if lane == WORKGROUP - 1u {
        atomicStore(&state.counters.primitives, sum.x);
        atomicStore(&state.counters.vertices, sum.y);
    }
}
