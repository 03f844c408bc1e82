// The last stage of a clip: the arguments of an indirect draw for each pair.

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

// Where a pair's output starts.
fn pair_start(pair: u32) -> u32 {
    let job = first_job_of(pair);
    if job == job_count() {
        return state.counters.primitives;
    }
    return job_start(job).x;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let pair = workgroup_number(workgroup) * WORKGROUP + lane;
    if pair >= params.pair_count {
        return;
    }
    var range = vec2(0u, state.counters.primitives);
    if ORDERED {
        range = vec2(pair_start(pair), pair_start(pair + 1u));
    }
    let drawn = written().x;
    let indices = params.output_corners * min(range, vec2(drawn));
    let instance = select(0u, pair % params.instance_count, params.draws_name_instances != 0u);
    let base_vertex = i32(params.draw_base_vertex);
    draws[pair] = Draw(
        indices.y - indices.x,
        1u,
        params.draw_first_index + indices.x,
        base_vertex,
        instance,
    );
    if pair == 0u {
        state.counters.drawn_primitives = drawn;
        state.counters.finished = 1u;
    }
}
