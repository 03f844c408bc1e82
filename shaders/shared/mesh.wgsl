// The caller's mesh.

#import variant
#import shared/params
#import shared/range
#import shared/strict

// Floats, as their bits. A compiler may assume that no float is NaN, and drop a test for one.
@group(0) @binding(1) var<storage, read> positions: array<u32>;
@group(0) @binding(2) var<storage, read> indices: array<u32>;

fn read_position_bits(vertex: u32) -> vec4<u32> {
    const ONE = 0x3f800000u;
    const INFINITY = 0x7f800000u;
    const SIGN = 0x80000000u;
    let start = params.position_offset + vertex * params.position_stride;
    var w = ONE;
    if DIMENSION == 4u {
        w = positions[start + 3u + params.w_shift];
        w = select(w, (w & SIGN) | params.infinite_w, (w & ~SIGN) == INFINITY);
    }
    return vec4(positions[start], positions[start + 1u], positions[start + 2u], w);
}

fn read_position(vertex: u32) -> vec4<f32> {
    return flushed4(read_position_bits(vertex));
}

// A position that is good enough for its distances. A tiny x, y or z gives a tiny product anyway,
// so only `w` needs flushing.
fn as_point(bits: vec4<u32>) -> vec4<f32> {
    return vec4(bitcast<vec3<f32>>(bits.xyz), flushed(bits.w));
}

fn read_index(range: MeshRange, index: u32) -> u32 {
    let place = range.first_index + index;
    if INDEX_BITS == 32u {
        return range.bias + indices[place];
    } else if INDEX_BITS == 16u {
        return range.bias + extractBits(indices[place / 2u], 16u * (place % 2u), 16u);
    }
    return range.bias + index;
}

// A primitive's vertices. A line or a point repeats its last one.
fn read_corners(range: MeshRange, primitive: u32) -> vec3<u32> {
    var corners = vec3(read_index(range, CORNERS * primitive));
    if CORNERS > 1u {
        corners = vec3(corners.x, vec2(read_index(range, CORNERS * primitive + 1u)));
    }
    if CORNERS > 2u {
        corners.z = read_index(range, CORNERS * primitive + 2u);
    }
    return corners;
}

// By x, then y, z and w.
fn comes_before(a: vec4<f32>, b: vec4<f32>) -> bool {
    const WEIGHT = vec4(8, 4, 2, 1);
    return dot(select(vec4(0), WEIGHT, a < b) - select(vec4(0), WEIGHT, a > b), vec4(1)) > 0;
}
