// Copies whole primitives to the output, where `classify` has not.

#import shared/lists
#import shared/mesh
#import shared/output
#import shared/params
#import shared/state

alias Counter = u32;

// For ordered output: each to the place that the scan gave it.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let slot = workgroup_number(workgroup) * WORKGROUP + lane;
    let job = slot / CLUSTER;
    let member = slot % CLUSTER;
    if job < job_count() && ((state.tallies[job].whole >> member) & 1u) != 0u {
        let source = CLUSTER * read_job(job).cluster + member;
        write_primitive(slot_start(slot).x, read_corners(source), source);
    }
}

// For appended output from a prepared mesh: the clusters that `cull` kept whole, which come first.
// Eight threads take a cluster, side by side, in four rounds.
@compute @workgroup_size(WORKGROUP)
fn emit_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    const THREADS = CLUSTER / QUAD;
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let entry = thread / THREADS;
    if CLUSTER * entry >= state.counters.planned_primitives {
        return;
    }
    // The job lists have changed places since `cull` wrote this.
    let first_source = CLUSTER * lists[params.next_jobs_start + entry];
    for (var turn = 0u; turn < QUAD; turn++) {
        let member = thread % THREADS + turn * THREADS;
        let source = first_source + member;
        write_primitive(CLUSTER * entry + member, read_corners(source), source);
    }
}
