// What the stages tell each other. The host clears it before each clip, and reads its report there.

#import variant
#import shared/params

struct Counters {
    // Output so far. These count on past the capacity, which gives the size that was needed.
    primitives: atomic<u32>,
    vertices: atomic<u32>,
    // Entries of the work list and of the job list, likewise.
    items: atomic<u32>,
    jobs: atomic<u32>,
    // The longest job list of any level.
    most_jobs: atomic<u32>,
    accepted: atomic<u32>,
    dropped: atomic<u32>,
    // The complement of the first primitive with a bad index, so that zero is none.
    bad_index: atomic<u32>,

    // Copies of the counters, made by `plan` and clamped to the capacities. Every thread reads one.
    // They are not atomic, because on DX12 an atomic load is a write. After an overflow,
    // `planned_vertices` is zero.
    planned_jobs: u32,
    planned_items: u32,
    planned_primitives: u32,
    planned_vertices: u32,

    // Set by the last stage. Metal ends work that takes too long, and wgpu does not say so.
    finished: u32,
}

// For ordered output: one job's results.
struct Tally {
    // A bit for each primitive that is kept whole; or, while culling, for each child to visit.
    whole: atomic<u32>,
    crossing: atomic<u32>,
    // What the job's cuts give; after the scan, what the jobs before it in its block give.
    primitives: atomic<u32>,
    vertices: atomic<u32>,
}

struct State {
    counters: Counters,
    // One for each job, and from `job_capacity` on, one for each block of the scan.
    tallies: array<Tally>,
}

@group(0) @binding(5) var<storage, read_write> state: State;

fn job_count() -> u32 {
    if PREPARED {
        return state.counters.planned_jobs;
    }
    return divide_up(params.primitive_count, CLUSTER);
}

fn read_sums(tally: u32) -> vec2<u32> {
    let sums = &state.tallies[tally];
    return vec2(atomicLoad(&(*sums).primitives), atomicLoad(&(*sums).vertices));
}

fn write_sums(tally: u32, sums: vec2<u32>) {
    atomicStore(&state.tallies[tally].primitives, sums.x);
    atomicStore(&state.tallies[tally].vertices, sums.y);
}

// After the scan: a job's first output primitive and first new vertex.
fn job_start(job: u32) -> vec2<u32> {
    return read_sums(job) + read_sums(params.job_capacity + job / WORKGROUP);
}

fn overflowed() -> bool {
    return atomicLoad(&state.counters.primitives) > params.primitive_capacity
        || atomicLoad(&state.counters.vertices) > params.vertex_capacity
        || atomicLoad(&state.counters.items) > params.item_capacity
        || atomicLoad(&state.counters.most_jobs) > params.job_capacity;
}
