// Stage 1: an outcode for each vertex. A thread takes four, so that their bytes fill a word.

#import shared/mesh
#import shared/outcodes
#import shared/params
#import shared/volume

// The last vertex stands in for those past the end.
fn read_vertex(vertex: u32) -> vec4<f32> {
    return read_position(min(vertex, params.vertex_count - 1u));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let first = QUAD * thread;
    if first >= params.vertex_count {
        return;
    }
    let a = read_vertex(first);
    let b = read_vertex(first + 1u);
    let c = read_vertex(first + 2u);
    let d = read_vertex(first + 3u);
    let finite = vec4(is_finite(a), is_finite(b), is_finite(c), is_finite(d));

    var codes = vec4(0u);
    for (var index = 0u; index < plane_count(0u); index++) {
        let plane = read_plane(0u, index);
        let distances = vec4(
            plane_distance(plane, a),
            plane_distance(plane, b),
            plane_distance(plane, c),
            plane_distance(plane, d),
        );
        codes |= select(vec4(0u), vec4(1u << index), distances < vec4(0.0));
    }
    codes = select(vec4(SUSPECT), codes, finite);

    if NARROW {
        outcodes[thread] = codes.x | (codes.y << 8u) | (codes.z << 16u) | (codes.w << 24u);
    } else {
        outcodes[first] = codes.x;
        outcodes[first + 1u] = codes.y;
        outcodes[first + 2u] = codes.z;
        outcodes[first + 3u] = codes.w;
    }
}
