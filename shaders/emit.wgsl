// Copies whole primitives to the output, where `classify` has not.

#import shared/lists
#import shared/mesh
#import shared/outcodes
#import shared/output
#import shared/params
#import shared/range
#import shared/state

alias Counter = u32;

// Eight threads take a cluster, side by side, in four rounds.
const THREADS = CLUSTER / QUAD;

// For ordered output: each to the place that the scan gave it.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let job_number = thread / THREADS;
    if job_number >= job_count() {
        return;
    }
    let whole = state.tallies[job_number].whole;
    var crossing = state.tallies[job_number].crossing;
    let job = read_job(job_number);
    let range = read_range(job.pair);
    var start = job_start(job_number).x;
    for (var member = thread % THREADS; member < CLUSTER && whole != 0u; member += THREADS) {
        let earlier = (1u << member) - 1u;
        for (; (crossing & earlier) != 0u; crossing &= crossing - 1u) {
            start += read_size(CLUSTER * job_number + countTrailingZeros(crossing)).x;
        }
        if ((whole >> member) & 1u) != 0u {
            let source = source_in(job, CLUSTER * job_number + member);
            let slot = start + countOneBits(whole & earlier);
            write_primitive(slot, read_corners(range, source), source);
        }
    }
}

// For appended output from a prepared mesh: the clusters that `cull` kept whole, which come first.
fn emit_cluster(thread: u32, needs_order: bool) {
    let entry = thread / THREADS;
    if CLUSTER * entry >= state.counters.planned_primitives {
        return;
    }
    // The job lists have changed places since `cull` wrote this.
    let first_source = CLUSTER * lists[params.next_jobs_start + entry];
    for (var turn = 0u; turn < QUAD; turn++) {
        let member = thread % THREADS + turn * THREADS;
        var source = first_source + member;
        if needs_order {
            source = sorted_primitive(only_range(), source);
        }
        write_primitive(CLUSTER * entry + member, read_corners(only_range(), source), source);
    }
}

@compute @workgroup_size(WORKGROUP)
fn emit_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    emit_cluster(workgroup_number(workgroup) * WORKGROUP + lane, is_sorted());
}

// The same for a mesh that is known not to be sorted. This copy is most of a clip's time.
@compute @workgroup_size(WORKGROUP)
fn emit_tidy_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    emit_cluster(workgroup_number(workgroup) * WORKGROUP + lane, false);
}
