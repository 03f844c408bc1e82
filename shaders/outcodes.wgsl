// Stage 1: an outcode for each vertex. A thread takes four, so that their bytes fill a word.

#import shared/mesh
#import shared/outcodes
#import shared/params
#import shared/strict
#import shared/volume

// The last vertex stands in for those past the end.
fn read_vertex(vertex: u32) -> vec4<u32> {
    return read_position_bits(params.index_bias + min(vertex, params.vertex_count - 1u));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let first = QUAD * thread;
    if first >= params.vertex_count {
        return;
    }
    let bits = array(
        read_vertex(first),
        read_vertex(first + 1u),
        read_vertex(first + 2u),
        read_vertex(first + 3u),
    );
    let finite = vec4(
        is_finite(bits[0]),
        is_finite(bits[1]),
        is_finite(bits[2]),
        is_finite(bits[3]),
    );
    let a = as_point(bits[0]);
    let b = as_point(bits[1]);
    let c = as_point(bits[2]);
    let d = as_point(bits[3]);

    // Estimates decide nearly every side. Find out whether any plane comes too near for that.
    let margin = estimate_margin(max(max(abs(a), abs(b)), max(abs(c), abs(d))).xyz);
    var codes = vec4(0u);
    var nearest = vec4(0x1p127f);
    for (var index = 0u; index < plane_count(0u); index++) {
        let plane = read_plane(0u, index);
        let distances = vec4(
            estimate_distance(plane, a),
            estimate_distance(plane, b),
            estimate_distance(plane, c),
            estimate_distance(plane, d),
        );
        codes |= select(vec4(0u), vec4(1u << index), distances < vec4(0.0));
        if index < only_volume.plane_count {
            nearest = min(nearest, abs(distances));
        }
    }

    // One vertex at a time, read again, so that this rare work takes few registers.
    let is_doubtful = (nearest < vec4(margin)) | vec4(!all(finite));
    var doubtful = dot(vec4<u32>(is_doubtful), vec4(1u, 2u, 4u, 8u));
    for (; doubtful != 0u; doubtful &= doubtful - 1u) {
        let member = countTrailingZeros(doubtful);
        let strict = strict_outcode(0u, as_point(read_vertex(first + member)), planes_in_use(0u));
        codes = select(codes, vec4(strict), vec4(member) == vec4(0u, 1u, 2u, 3u));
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
