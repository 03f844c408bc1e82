// Where one mesh lies in the buffers that it may share with others.

#import shared/params

struct MeshRange {
    first_index: u32,
    primitive_count: u32,
    vertex_count: u32,
    // Added to each of its indices. That gives the number of the vertex in the output.
    bias: u32,
    // Where its boxes start in the two upper levels. Its clusters start at 32 times `first_group`.
    first_group: u32,
    first_top: u32,
    // For a pair of a scene: the first of the jobs that test its top boxes.
    first_job: u32,
}

// The mesh of a clip that is not a scene.
fn only_range() -> MeshRange {
    return MeshRange(
        params.index_offset,
        params.primitive_count,
        params.vertex_count,
        params.index_bias,
        0u,
        0u,
        0u,
    );
}
