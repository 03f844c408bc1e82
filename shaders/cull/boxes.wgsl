// The test of a prepared mesh's box against a volume.

#import variant
#import shared/bounds
#import shared/params
#import shared/volume

struct Culled {
    // Whether any of the box is kept.
    wanted: bool,
    // The planes to test its vertices against. With none, it is kept whole.
    planes: u32,
}

// In 3D, w is known without reading it.
fn read_bounds(index: u32) -> Bounds {
    let box = &bounds[index];
    if DIMENSION == 4u {
        return *box;
    }
    return Bounds(
        vec4((*box).low.x, (*box).low.y, (*box).low.z, 1.0),
        vec4((*box).high.x, (*box).high.y, (*box).high.z, 1.0),
    );
}

// The plane's bit in `x` if all of the box is outside it, and in `y` if any may be. Strict
// distances are monotonic, so the box's two extreme corners speak for every vertex in it.
fn box_outcodes(box: Bounds, plane: vec4<f32>, index: u32) -> vec2<u32> {
    let rising = plane >= vec4(0.0);
    let margin = estimate_margin(max(abs(box.low), abs(box.high)).xyz);
    let most = estimate_distance(plane, select(box.low, box.high, rising));
    let least = estimate_distance(plane, select(box.high, box.low, rising));
    return select(vec2(0u), vec2(1u << index), vec2(-margin > most, !(least >= margin)));
}

// Tests a box against the planes that its parent crosses.
fn cull(volume: u32, index: u32, parent_planes: u32) -> Culled {
    if parent_planes == 0u {
        return Culled(true, 0u);
    }
    let box = read_bounds(index);
    var codes = vec2(0u);
    var untested = parent_planes & planes_in_use(volume);
    for (; untested != 0u; untested &= untested - 1u) {
        let plane = countTrailingZeros(untested);
        codes |= box_outcodes(box, read_plane(volume, plane), plane);
    }
    if is_unknown(box) {
        return Culled(true, ALL_PLANES);
    } else if params.part == PART_OUTSIDE {
        return Culled(codes.y != 0u, select(codes.y, 0u, codes.x != 0u));
    }
    return Culled(codes.x == 0u && (params.part != PART_RIM || codes.y != 0u), codes.y);
}
