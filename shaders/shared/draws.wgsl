// The arguments of indirect draws. Each pair has one, for what was written. The runs, which stay in
// the caller's index buffer, follow those. `src/gpu/draws.rs` has the whole layout.

#import shared/params

// WebGPU's layout for `drawIndexedIndirect`.
struct Draw {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

@group(0) @binding(12) var<storage, read_write> draws: array<Draw>;

fn first_instance_of(pair: u32) -> u32 {
    return select(0u, pair % params.instance_count, params.draws_name_instances != 0u);
}
