// The last stage of a clip: the arguments of an indirect draw for each volume.

#import variant
#import shared/lists
#import shared/overflow
#import shared/params
#import shared/state

alias Counter = u32;

// WebGPU's layout for `drawIndexedIndirect`.
struct Draw {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

@group(0) @binding(12) var<storage, read_write> draws: array<Draw>;

// Where a volume's output starts. Jobs are in order of volume, so a bisection finds its first.
fn volume_start(volume: u32) -> u32 {
    let jobs = job_count();
    var low = 0u;
    var high = jobs;
    while low < high {
        let middle = (low + high) / 2u;
        if read_job(middle).volume < volume {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    if low == jobs {
        return state.counters.primitives;
    }
    return job_start(low).x;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let volume = workgroup_number(workgroup) * WORKGROUP + lane;
    if volume >= params.volume_count {
        return;
    }
    var range = vec2(0u, state.counters.primitives);
    if ORDERED {
        range = vec2(volume_start(volume), volume_start(volume + 1u));
    }
    // After an overflow some indices name vertices that were never written: draw none.
    if overflowed() {
        range = vec2(0u);
    }
    draws[volume] = Draw(CORNERS * (range.y - range.x), 1u, CORNERS * range.x, 0, 0u);
    if volume == 0u {
        state.counters.finished = 1u;
    }
}
