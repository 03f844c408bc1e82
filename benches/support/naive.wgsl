// The textbook kernel: a thread takes a triangle, clips it by each of six planes in turn, and
// appends the polygon that is left, as a fan.

struct Counters {
    triangles: atomic<u32>,
    vertices: atomic<u32>,
}

@group(0) @binding(0) var<storage, read> positions: array<f32>;
@group(0) @binding(1) var<storage, read> indices: array<u32>;
@group(0) @binding(2) var<uniform> planes: array<vec4<f32>, 6>;
@group(0) @binding(3) var<storage, read_write> output_indices: array<u32>;
@group(0) @binding(4) var<storage, read_write> output_positions: array<vec4<f32>>;
@group(0) @binding(5) var<storage, read_write> counters: Counters;

// Three corners, and one more for each plane.
const MAX_CORNERS = 9u;

@compute @workgroup_size(256)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if 3u * id.x >= arrayLength(&indices) {
        return;
    }
    var polygon: array<vec4<f32>, MAX_CORNERS>;
    var count = 3u;
    for (var corner = 0u; corner < 3u; corner++) {
        let start = 3u * indices[3u * id.x + corner];
        polygon[corner] = vec4(positions[start], positions[start + 1u], positions[start + 2u], 1.0);
    }

    for (var plane = 0u; plane < 6u && count > 0u; plane++) {
        var kept: array<vec4<f32>, MAX_CORNERS>;
        var kept_count = 0u;
        for (var corner = 0u; corner < count; corner++) {
            let here = polygon[corner];
            let next = polygon[(corner + 1u) % count];
            let d0 = dot(planes[plane], here);
            let d1 = dot(planes[plane], next);
            if d0 >= 0.0 {
                kept[kept_count] = here;
                kept_count++;
            }
            if (d0 >= 0.0) != (d1 >= 0.0) {
                kept[kept_count] = mix(here, next, d0 / (d0 - d1));
                kept_count++;
            }
        }
        polygon = kept;
        count = kept_count;
    }
    if count < 3u {
        return;
    }

    let first_vertex = atomicAdd(&counters.vertices, count);
    let first_index = 3u * atomicAdd(&counters.triangles, count - 2u);
    for (var corner = 0u; corner < count; corner++) {
        output_positions[first_vertex + corner] = polygon[corner];
    }
    for (var piece = 0u; piece < count - 2u; piece++) {
        output_indices[first_index + 3u * piece] = first_vertex;
        output_indices[first_index + 3u * piece + 1u] = first_vertex + piece + 1u;
        output_indices[first_index + 3u * piece + 2u] = first_vertex + piece + 2u;
    }
}
