// α-clipping of one edge (Blinn and Newell, "Clipping Using Homogeneous Coordinates", 1978).
// The twin of `src/cpu/edge.rs`.
//
// All that happens to an edge follows from its two original endpoints, taken in order of
// position. So whichever primitive asks, and in whichever direction, the answer has the same bits.

#import shared/mesh
#import shared/params
#import shared/strict
#import shared/volume
#import cut/pieces

// A sign bit, which a share never needs.
const BACKWARDS = 0x80000000u;

// What is left of an edge: where it enters the volume in `x`, and where it leaves in `y`.
struct Span {
    // One vertex twice if the edge only touches, and NONE if it misses.
    ids: vec2<u32>,
    // How far along the edge, as the bits of a float. If BACKWARDS is set, it is from the far end.
    along: vec2<u32>,
    // The planes that cut the edge there.
    planes: vec2<u32>,
}

fn clip_edge(endpoints: vec2<u32>, endpoint_codes: vec2<u32>) -> Span {
    let start = read_position(endpoints.x);
    let end = read_position(endpoints.y);
    let backwards = comes_before(end, start);
    let first = select(start, end, backwards);
    let second = select(end, start, backwards);
    let ids = select(endpoints, endpoints.yx, backwards);
    let codes = select(endpoint_codes, endpoint_codes.yx, backwards);

    // Each plane that has one endpoint outside shortens the edge from that side.
    var t = vec2(0.0, 1.0);
    var planes = vec2(0u);
    var untested = select(codes.x | codes.y, 0u, (codes.x & codes.y) != 0u);
    for (; untested != 0u; untested &= untested - 1u) {
        let index = countTrailingZeros(untested);
        let bit = vec2(1u << index);
        let outside = (codes & bit) != vec2(0u);
        let plane = read_plane(cutting.volume, index);
        let cut = crossing_share(
            plane_distance(plane, first),
            plane_distance(plane, second),
        );
        let shorter = outside & vec2(cut > t.x, t.y > cut);
        t = select(t, vec2(cut), shorter);
        planes = select(planes, vec2(0u), shorter);
        planes |= select(vec2(0u), bit, outside & (t == vec2(cut)));
    }

    // An endpoint that is on one plane and outside another is no part of the volume.
    let past_first = t.y <= 0.0 && codes.x != 0u;
    let past_second = t.x >= 1.0 && codes.y != 0u;
    if (codes.x & codes.y) != 0u || t.x > t.y || past_first || past_second {
        return Span(vec2(NONE), vec2(0u), planes);
    }
    let touches = t.x == t.y;
    planes = select(planes, vec2(planes.x | planes.y), touches);

    var ends = select(vec2(NONE), ids.xx, (t <= vec2(0.0)) & vec2(codes.x == 0u));
    ends = select(ends, ids.yy, (t >= vec2(1.0)) & vec2(codes.y == 0u));
    // A loop, so that the code for a new vertex stands once.
    while any(ends == vec2(NONE)) {
        let entering = ends.x == NONE;
        let cut = select(t.y, t.x, entering);
        let id = add_edge_vertex(ids, first, second, cut, select(planes.y, planes.x, entering));
        ends = select(ends, vec2(id), vec2(entering, touches || !entering));
    }

    if backwards {
        return Span(ends.yx, bitcast<vec2<u32>>(t.yx) | vec2(BACKWARDS), planes.yx);
    }
    return Span(ends, bitcast<vec2<u32>>(t), planes);
}
