// What the stages tell each other. The host clears it before each clip, and reads its report there.
//
// A stage that imports this declares `alias Counter`: as `atomic<u32>` if its threads add to the
// counters, and otherwise as `u32`. On DX12 even the load of an atomic is a read-modify-write.

#import variant
#import shared/params

struct Counters {
    // Output so far. These count on past the capacity, which gives the size that was needed.
    primitives: Counter,
    vertices: Counter,
    // Entries of the work list and of the job list, likewise.
    items: Counter,
    jobs: Counter,
    // The longest job list of any level.
    most_jobs: Counter,
    // The draws of what stays in place, likewise.
    runs: Counter,
    accepted: Counter,
    dropped: Counter,
    // The complement of the first primitive with a bad index, so that zero is none.
    bad_index: Counter,
    // The items that fitted: at the start of the work list, and at its end.
    easy_items: Counter,
    hard_items: Counter,
    // For a chained clip: a copy of the earlier one's `drawn_primitives`.
    input_primitives: u32,
    // For a prepared mesh: a copy of the first word of its order, which says whether it has one.
    is_sorted: u32,

    // Copies of the counters, made by `plan` and clamped to the capacities. Every thread reads one.
    planned_jobs: u32,
    planned_easy_items: u32,
    planned_primitives: u32,
    planned_vertices: u32,
    planned_parents: u32,
    // For ordered output from a prepared mesh: the jobs that are not kept whole.
    planned_crossing: u32,
    planned_hard_items: u32,
    // The runs that the levels above the one in hand have found.
    planned_earlier_runs: u32,

    drawn_primitives: u32,
    // Set by the last stage. Metal ends work that takes too long, and wgpu does not say so.
    finished: u32,
}

// For ordered output: one job's results.
struct Tally {
    // A bit for each primitive that is kept whole; or, while culling, for each child to visit.
    whole: u32,
    // A bit for each primitive, or each child, that crosses a plane; or, while culling for runs, for
    // each child that stays.
    crossing: u32,
    // After the scan: what the jobs before it in its block give.
    primitives: u32,
    vertices: u32,
}

struct State {
    counters: Counters,
    // One for each job, and from `job_capacity` on, one for each block of the scan.
    tallies: array<Tally>,
}

@group(0) @binding(5) var<storage, read_write> state: State;

fn is_sorted() -> bool {
    return PREPARED && params.may_be_sorted != 0u && state.counters.is_sorted != 0u;
}

fn job_count() -> u32 {
    if PREPARED && params.child_span == GROUP {
        return params.top_jobs;
    } else if PREPARED {
        return state.counters.planned_jobs;
    }
    return divide_up(params.primitive_count, CLUSTER);
}

fn read_sums(tally: u32) -> vec2<u32> {
    return vec2(state.tallies[tally].primitives, state.tallies[tally].vertices);
}

fn write_sums(tally: u32, sums: vec2<u32>) {
    state.tallies[tally].primitives = sums.x;
    state.tallies[tally].vertices = sums.y;
}

// After the scan: a job's first output primitive and first new vertex.
fn job_start(job: u32) -> vec2<u32> {
    return read_sums(job) + read_sums(params.job_capacity + job / WORKGROUP);
}
