// For ordered output: where each job's output starts. The scan runs within each
// block of jobs, and then over the blocks, so no workgroup waits for another.

#import shared/params
#import shared/prefix
#import shared/state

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
