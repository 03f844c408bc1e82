// The vertices that cuts make. Number `k` here has the index `first_new_vertex + k` in the output.

// Arrays and not vectors, which would be padded.
struct NewVertex {
    position: array<f32, 4>,
    vertices: array<u32, 3>,
    weights: array<f32, 3>,
}

@group(0) @binding(9) var<storage, read_write> new_vertices: array<NewVertex>;
