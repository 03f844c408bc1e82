// Sutherland–Hodgman on polygons with any number of corners, a thread for each.
// The twin of `src/cpu/polygons.rs`. `indices` has each polygon's first corner, and last the total.

#import shared/lists
#import shared/mesh
#import shared/params
#import shared/state
#import shared/strict
#import shared/volume

alias Counter = atomic<u32>;

// The most that a polygon may have at any point. One that needs more is left to the host.
const MAX_CORNERS = 32u;

// Few enough threads that their polygons fit the 16,384 registers that DX12's older compiler
// allows.
const POLYGON_WORKGROUP = 32u;

// In `lists`, each polygon gets its first output corner, and then its count or one of these.
// None is zero, which tells the host that the work was never done.
const KEPT_WHOLE = 0xffffffffu;
const NOT_FINITE = 0xfffffffeu;
const TOO_MANY_CORNERS = 0xfffffffdu;
const REJECTED = 0xfffffffcu;
const NOTHING_LEFT = 0xfffffffbu;

@group(0) @binding(15) var<storage, read_write> output_corners: array<vec4<u32>>;

const ALONG_PLANE = 0x80000000u;

struct PolygonCorner {
    position: vec4<f32>,
    // The planes that it was cut by. With none, it is the input corner that `edge` starts at.
    planes: u32,
    // The input edge that it is on, named by that edge's first corner, with ALONG_PLANE set if the
    // side that leaves it does not follow that edge.
    edge: u32,
}

// Two polygons that take turns: `side` is the first corner of the one in hand.
var<private> corners: array<PolygonCorner, 2u * MAX_CORNERS>;
var<private> side: u32;
var<private> count: u32;

// A cut on a source edge comes from that edge's own ends, in order of position, so that the
// polygon beyond it gets the same bits.
fn cut(plane: vec4<f32>, here: PolygonCorner, next: PolygonCorner, source: vec2<u32>) -> vec4<f32> {
    var start = here.position;
    var end = next.position;
    if here.edge < ALONG_PLANE {
        start = read_position(here.edge);
        end = read_position(select(here.edge + 1u, source.x, here.edge + 1u == source.y));
    }
    let backwards = comes_before(end, start);
    let first = select(start, end, backwards);
    let second = select(end, start, backwards);
    let distances = vec2(plane_distance(plane, first), plane_distance(plane, second));
    // Rounding can put both ends of a grazing edge on one side. The nearer is then the cut.
    var t = f32(abs(distances.x) > abs(distances.y));
    if min(distances.x, distances.y) < 0.0 && max(distances.x, distances.y) > 0.0 {
        t = crossing_share(distances.x, distances.y);
    }
    let point = between(first, second, t);
    // It lies between the two corners, even if the edge grazes the plane.
    return clamp(point, min(here.position, next.position), max(here.position, next.position));
}

// Returns false if the result does not fit.
fn clip_by(index: u32, source: vec2<u32>) -> bool {
    let plane = read_plane(0u, index);
    let bit = 1u << index;
    let other = MAX_CORNERS - side;
    var kept = 0u;
    var any_inside = false;
    var any_outside = false;
    var distances = vec2(plane_distance(plane, corners[side].position));
    for (var corner = 0u; corner < count; corner++) {
        let here = corners[side + corner];
        let next = corners[side + (corner + 1u) % count];
        distances = vec2(distances.y, plane_distance(plane, next.position));
        let stays = distances.x >= 0.0;
        let leaves = distances.y < 0.0;
        let crosses = min(distances.x, distances.y) < 0.0 && max(distances.x, distances.y) > 0.0;
        any_inside = any_inside || distances.x > 0.0;
        any_outside = any_outside || !stays;
        if kept + u32(stays) + u32(crosses) > MAX_CORNERS {
            return false;
        }
        if stays {
            let edge = here.edge | select(0u, ALONG_PLANE, leaves && !crosses);
            corners[other + kept] = PolygonCorner(here.position, here.planes, edge);
            kept++;
        }
        if crosses {
            let planes = (here.planes & next.planes) | bit;
            let edge = here.edge | select(0u, ALONG_PLANE, leaves);
            corners[other + kept] = PolygonCorner(cut(plane, here, next, source), planes, edge);
            kept++;
        }
    }
    // What only touches the plane has no area.
    count = select(kept, 0u, kept < 3u || (any_outside && !any_inside));
    side = other;
    return true;
}

// Returns how many corners are left, or one of the constants above.
fn clip_polygon(source: vec2<u32>) -> u32 {
    count = source.y - source.x;
    // The host sends none such, but the arrays below rely on it.
    if count > MAX_CORNERS {
        return TOO_MANY_CORNERS;
    }
    var some = 0u;
    var every = NONE;
    for (var corner = 0u; corner < count; corner++) {
        let bits = read_position_bits(source.x + corner);
        if !is_finite(bits) {
            return NOT_FINITE;
        }
        let position = flushed4(bits);
        let code = strict_outcode(0u, position, planes_in_use(0u));
        some |= code;
        every &= code;
        corners[corner] = PolygonCorner(position, 0u, source.x + corner);
    }
    if every != 0u || count < 3u {
        return REJECTED;
    } else if some == 0u {
        return KEPT_WHOLE;
    }
    for (; some != 0u && count != 0u; some &= some - 1u) {
        if !clip_by(countTrailingZeros(some), source) {
            return TOO_MANY_CORNERS;
        }
    }
    return select(count, NOTHING_LEFT, count == 0u);
}

@compute @workgroup_size(POLYGON_WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let polygon = workgroup_number(workgroup) * POLYGON_WORKGROUP + lane;
    if polygon >= params.primitive_count {
        return;
    }
    let outcome = clip_polygon(vec2(indices[polygon], indices[polygon + 1u]));
    lists[2u * polygon + 1u] = outcome;
    if outcome <= MAX_CORNERS {
        let start = atomicAdd(&state.counters.vertices, outcome);
        lists[2u * polygon] = start;
        // The output has room for every polygon at its largest.
        for (var corner = 0u; corner < outcome; corner++) {
            // Snap only after the last plane. Snapping earlier could move a corner inside a plane
            // that should have removed it.
            let kept = corners[side + corner];
            var bits = bitcast<vec4<u32>>(snap(0u, kept.position, kept.planes));
            if kept.planes == 0u {
                bits = read_position_bits(kept.edge & ~ALONG_PLANE);
            }
            output_corners[start + corner] = bits;
        }
    }
}
