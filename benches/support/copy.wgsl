// The floor for any kernel that reads a mesh's indices and writes them again.

@group(0) @binding(1) var<storage, read> indices: array<u32>;
@group(0) @binding(3) var<storage, read_write> output_indices: array<u32>;

@compute @workgroup_size(256)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let first = 3u * id.x;
    if first < arrayLength(&indices) {
        output_indices[first] = indices[first];
        output_indices[first + 1u] = indices[first + 1u];
        output_indices[first + 2u] = indices[first + 2u];
    }
}
