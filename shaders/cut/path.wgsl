// Sutherland and Hodgman, "Reentrant Polygon Clipping" (1974), in a triangle's own barycentric
// coordinates. The twin of `src/cpu/path.rs`.
//
// It makes only the corners in a triangle's interior, which no neighbour shares.

#import variant
#import shared/strict

// Two pinned corners and three vertices to start with, and one more for each plane.
const FIRST_CORNERS = 5u;

// The corners that a workgroup has between its threads. With more than 4 KiB of workgroup memory, a
// GPU such as Navi 21 runs fewer threads than it has registers for.
const POOL = select(254u, 1u, MAX_PLANES == 1u);

// A corner counts as on a plane if its distance is at most this share of the terms that add up to
// it. Rounding alone can make that much: half an ε for each of three products and two sums, and
// about as much again in the weights.
const ROUNDING = 4.0 * 0x1p-23f;

struct PathCorner {
    // The share of each of the triangle's vertices.
    weights: vec3<f32>,
    // The planes of the polygon's sides that meet here.
    planes: u32,
}

// A private array with a varying index would cost 44 registers or go to scratch memory. So a thread
// that needs a polygon borrows a part of this. It reads only what it wrote there itself, so unlike
// all other workgroup memory this need not be atomic.
var<workgroup> polygons: array<PathCorner, POOL>;
var<private> polygon_start: u32;
var<private> corner_count: u32;

fn read_corner(index: u32) -> PathCorner {
    return polygons[polygon_start + index];
}

fn write_corner(index: u32, corner: PathCorner) {
    polygons[polygon_start + index] = corner;
}

fn push_corner(corner: PathCorner) {
    write_corner(corner_count, corner);
    corner_count++;
}

// A corner's distance from the plane `bit`, or zero if it counts as on it.
fn corner_side(corner: PathCorner, bit: u32, distances: vec3<f32>, pinned: bool) -> f32 {
    let terms = product3(corner.weights, distances);
    let side = total(terms);
    let lost = abs(side) <= product(ROUNDING, total(abs(terms)));
    return select(side, 0.0, lost || (pinned && side < 0.0) || (corner.planes & bit) != 0u);
}

// Where a plane cuts a side whose ends have the distances `here` and `after`.
//
// It starts from the nearer end. The other end's share is then the small one, and keeps its
// precision.
fn cut_side(current: vec3<f32>, next: vec3<f32>, here: f32, after: f32) -> vec3<f32> {
    let share = crossing_share(min(abs(here), abs(after)), max(abs(here), abs(after)));
    let rest = sum(1.0, -share);
    let shares = select(vec2(share, rest), vec2(rest, share), abs(here) <= abs(after));
    return sum3(product3(current, vec3(shares.x)), product3(next, vec3(shares.y)));
}

// Clips, in place, by the plane `bit`, from which the triangle's vertices have `distances`.
// If `pinned`, the first and last corners are ends of clipped edges, which no plane may remove.
fn clip_polygon(bit: u32, distances: vec3<f32>, pinned: bool) {
    let count = corner_count;
    let first = read_corner(0u);
    var current = first;
    var before = 0.0;
    var here = 0.0;
    var any_inside = false;
    var any_outside = false;

    // `next` runs from the last corner all the way round to the first, which by then is
    // overwritten. The first two rounds only fill `before` and `here`.
    corner_count = 0u;
    for (var round = 0u; round < count + 2u; round++) {
        let index = select(round - 1u, count - 1u, round == 0u);
        var next = first;
        if index < count {
            next = read_corner(index);
        }
        let is_at_end = index == 0u || index + 1u >= count;
        let after = corner_side(next, bit, distances, pinned && is_at_end);
        if round < 2u {
            before = here;
            here = after;
            continue;
        }
        any_inside = any_inside || here > 0.0;
        any_outside = any_outside || here < 0.0;
        if !(here < 0.0) {
            // If this corner is on the plane and a neighbour is outside, the new side starts here.
            let own_cut = here == 0.0 && min(before, after) < 0.0;
            push_corner(PathCorner(current.weights, current.planes | select(0u, bit, own_cut)));
        }
        // A convex polygon gains one corner at most. A second one, from rounding, would bound
        // a sliver and overwrite a corner that is still to be read: leave it out.
        if min(here, after) < 0.0 && max(here, after) > 0.0 && corner_count <= index {
            let weights = cut_side(current.weights, next.weights, here, after);
            push_corner(PathCorner(weights, (current.planes & next.planes) | bit));
        }
        current = next;
        before = here;
        here = after;
    }

    // What only touches the plane has no area.
    if any_outside && !any_inside {
        let last = read_corner(max(corner_count, 1u) - 1u);
        corner_count = 0u;
        if pinned {
            push_corner(PathCorner(first.weights, first.planes | bit));
            push_corner(PathCorner(last.weights, last.planes | bit));
        }
    }
}
