// For ordered output: where each job's output starts. Hillis and Steele's scan (1986) runs within
// each block of jobs, and then over the blocks, so no workgroup waits for another.

#import shared/params
#import shared/state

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

// Every thread of a workgroup calls this, with the size of its job, or zero if it is past the last.
fn scan_block(block: u32, lane: u32, size: vec2<u32>) {
    let job = block * WORKGROUP + lane;
    let jobs = job_count();
    let running = scan_workgroup(lane, size);
    if job < jobs {
        write_sums(job, running - size);
    }
    if lane == WORKGROUP - 1u && block * WORKGROUP < jobs {
        write_sums(params.job_capacity + block, running);
    }
}
