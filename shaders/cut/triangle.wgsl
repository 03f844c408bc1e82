// Cuts one triangle. The twin of `src/cpu/cut.rs`.
//
// The three edges are clipped first, each on its own, which keeps neighbours watertight.
// Where the triangle's border then leaves the volume there is a *gap*, which passes one to three
// outside vertices. Sutherland–Hodgman finds the path across each gap, along the volume's walls.
// The inside is a fan over the edges and paths. The outside is a strip between each path and the
// vertices of its gap, so both sides have the same rim and neither has a T-junction.

#import variant
#import shared/lists
#import shared/mesh
#import shared/params
#import shared/strict
#import shared/volume
#import cut/edge
#import cut/path
#import cut/pieces

struct Gap {
    first_vertex: u32,
    // Zero if the edge ends inside the volume, so that there is no gap.
    vertex_count: u32,
    // Where the border leaves the volume in `x`, and enters it in `y`. NONE if no edge meets it.
    ends: Span,
}

// The inside fan's hub, and its latest corner.
var<private> fan: vec2<u32>;

fn extend_fan(id: u32) {
    if any(fan == vec2(id)) {
        return;
    }
    if fan.y != NONE {
        add_piece(vec3(fan, id));
    }
    fan = select(vec2(fan.x, id), vec2(id, NONE), fan.x == NONE);
}

fn vertex_id(vertex: u32) -> u32 {
    return cutting.corners[vertex % 3u];
}

fn vertex_outcode(vertex: u32) -> u32 {
    if NARROW {
        return extractBits(cutting.packed_outcodes.x, 8u * (vertex % 3u), 8u);
    }
    return cutting.packed_outcodes[vertex % 3u];
}

fn is_behind(vertex: u32, planes: u32) -> bool {
    return (vertex_outcode(vertex) & planes) != 0u;
}

fn is_vertex(vertex: u32) -> vec3<bool> {
    return vec3(vertex % 3u) == vec3(0u, 1u, 2u);
}

// `along` is as in a `Span`.
fn edge_weights(edge: u32, along: u32) -> vec3<f32> {
    let share = bitcast<f32>(along & ~BACKWARDS);
    let forwards = vec2(sum(1.0, -share), share);
    let shares = select(forwards, forwards.yx, along >= BACKWARDS);
    let at_end = select(vec3(0.0), vec3(shares.y), is_vertex(edge + 1u));
    return select(at_end, vec3(shares.x), is_vertex(edge));
}

fn vertex_distances(index: u32) -> vec3<f32> {
    let plane = read_plane(cutting.volume, index);
    return vec3(
        plane_distance(plane, as_point(read_position_bits(cutting.corners.x))),
        plane_distance(plane, as_point(read_position_bits(cutting.corners.y))),
        plane_distance(plane, as_point(read_position_bits(cutting.corners.z))),
    );
}

fn interior_vertex(corner: PathCorner) -> u32 {
    let weights = product3(corner.weights, vec3(quotient(1.0, total(corner.weights))));
    let a = read_position(cutting.corners.x);
    let b = read_position(cutting.corners.y);
    let c = read_position(cutting.corners.z);
    let point = within(a, b, c, weights.yz);
    let position = clamp(point, min(a, min(b, c)), max(a, max(b, c)));
    return add_vertex(position, corner.planes, cutting.corners, weights);
}

// Most gaps are behind one plane, and the path is the straight line between their ends.
fn is_straight(gap: Gap) -> bool {
    let last_vertex = gap.first_vertex + gap.vertex_count - 1u;
    let middle_vertex = gap.first_vertex + gap.vertex_count / 2u;
    let behind = vertex_outcode(gap.first_vertex)
        & vertex_outcode(middle_vertex)
        & vertex_outcode(last_vertex);
    return (gap.ends.planes.x & gap.ends.planes.y & behind) != 0u;
}

// Leaves the path across a gap in the thread's polygon.
fn find_path(gap: Gap) {
    let pinned = gap.ends.ids.x != NONE;
    let past_gap = gap.first_vertex + gap.vertex_count;
    corner_count = u32(pinned);
    let leaving = edge_weights(gap.first_vertex + 2u, gap.ends.along.x);
    write_corner(0u, PathCorner(leaving, gap.ends.planes.x));
    for (var vertex = gap.first_vertex; vertex < past_gap; vertex++) {
        push_corner(PathCorner(vec3<f32>(is_vertex(vertex)), 0u));
    }
    if pinned {
        push_corner(PathCorner(edge_weights(past_gap + 2u, gap.ends.along.y), gap.ends.planes.y));
    }

    var planes = vertex_outcode(0u) | vertex_outcode(1u) | vertex_outcode(2u);
    for (; planes != 0u && corner_count > 2u; planes &= planes - 1u) {
        let index = countTrailingZeros(planes);
        clip_polygon(1u << index, vertex_distances(index), pinned);
    }
}

// Where a walk along a path has got to.
struct Walk {
    // The latest corner of the path.
    corner: u32,
    // The outside vertex that the strip has reached, and the last that it must reach.
    apex: u32,
    last_apex: u32,
}

// A side of the path faces the vertices that are behind its planes. Returns the first one ahead.
fn facing_apex(walk: Walk, planes: u32) -> u32 {
    let here = walk.apex;
    let steps_left = walk.last_apex - here;
    var apex = select(here, here + 2u, steps_left >= 2u && is_behind(here + 2u, planes));
    apex = select(apex, here + 1u, steps_left >= 1u && is_behind(here + 1u, planes));
    return select(apex, here, is_behind(here, planes));
}

// Takes one side of the path, which faces `side_apex`, and adds the strip's pieces or the rim's.
// It is one loop so that `add_piece` is inlined once. DX12's older compiler is slow on large
// kernels.
fn step_to(start: Walk, id: u32, side_apex: u32, is_last: bool) -> Walk {
    var walk = start;
    var side_is_due = id != walk.corner;
    loop {
        let apex = walk.apex;
        let goal = select(select(apex, walk.last_apex, is_last), side_apex, side_is_due);
        var piece = vec3(vertex_id(apex), vertex_id(apex + 1u), walk.corner);
        if apex < goal && params.part == PART_OUTSIDE {
            // A whole edge of the triangle, joined to the walk's corner.
            walk.apex++;
        } else if side_is_due {
            piece = vec3(walk.corner, select(piece.x, id, params.part == PART_RIM), id);
            walk.corner = id;
            side_is_due = false;
        } else {
            break;
        }
        add_piece(piece);
    }
    return walk;
}

// Whether one end of a gap is on an edge that leads to the vertex at the gap's other end.
fn shares_edge_with_far_end(gap: Gap, end: u32) -> bool {
    let ends_at_third = end == vertex_id(gap.first_vertex + 2u);
    return gap.vertex_count == 3u || (gap.vertex_count == 2u && ends_at_third);
}

// A closed path's strip starts at the first vertex behind its first side, and goes all round.
fn closed_walk() -> Walk {
    let first_side = vec3(read_corner(0u).planes & read_corner(1u).planes);
    let behind = (unpack_outcodes(cutting.packed_outcodes) & first_side) != vec3(0u);
    let first_behind = behind & !behind.zxy;
    let apex = select(select(0u, 2u, first_behind.z), 1u, first_behind.y);
    return Walk(NONE, apex, apex + 3u);
}

// Walks a clipped edge from `start`, and then the path across the gap after it, if there is one.
// With no edge, the path is closed.
fn walk_border(start: u32, gap: Gap) {
    let closed = start == NONE;
    var walk = Walk(NONE, gap.first_vertex, gap.first_vertex + gap.vertex_count - 1u);
    var end = gap.ends.ids.y;

    // Stop 0 is `start`, and stop `k` is the path's corner `k − 1`. A straight path has only its
    // ends.
    var last_stop = select(1u, 2u, gap.vertex_count != 0u);
    let bends = MAX_PLANES > 1u && gap.vertex_count != 0u && !is_straight(gap);
    if bends {
        find_path(gap);
        last_stop = corner_count + u32(closed);
        if closed && corner_count < 3u {
            if params.part == PART_OUTSIDE {
                add_piece(cutting.corners);
            }
            return;
        } else if closed {
            walk = closed_walk();
        }
    }

    var planes = 0u;
    for (var stop = u32(closed); stop <= last_stop; stop++) {
        var id = select(select(end, gap.ends.ids.x, stop == 1u), start, stop == 0u);
        var corner_planes = select(gap.ends.planes.y, gap.ends.planes.x, stop == 1u);
        if bends && stop != 0u {
            let corner = read_corner(select(stop - 1u, 0u, stop > corner_count));
            corner_planes = corner.planes;
            if stop < last_stop && (closed || stop > 1u) {
                id = interior_vertex(corner);
            }
        }
        if keeps_inside() {
            extend_fan(id);
        } else if stop > 1u {
            var apex = facing_apex(walk, planes & corner_planes);
            // A side that runs along the triangle's edge must not be joined to that edge's far end.
            // The neighbour could do so too, and four faces would share the diagonal.
            if stop == 2u && !closed && shares_edge_with_far_end(gap, walk.corner) {
                apex = min(apex, walk.last_apex - 1u);
            }
            if stop == last_stop && !closed && shares_edge_with_far_end(gap, id) {
                apex = max(apex, gap.first_vertex + 1u);
            }
            walk = step_to(walk, id, apex, stop == last_stop);
        }
        end = select(end, id, closed && stop == 1u);
        walk.corner = id;
        planes = corner_planes;
    }
}

// A `Span` in fewer registers: if NARROW, both of its masks are in `planes.x`.
alias PackedSpan = Span;

fn pack_span(span: Span) -> PackedSpan {
    let together = vec2(span.planes.x | (span.planes.y << 8u), 0u);
    return Span(span.ids, span.along, select(span.planes, together, NARROW));
}

fn unpack_span(span: PackedSpan) -> Span {
    let apart = vec2(span.planes.x & 0xffu, span.planes.x >> 8u);
    return Span(span.ids, span.along, select(span.planes, apart, NARROW));
}

// What is left of three edges in a row. They are three variables that take turns, because an array
// with a varying index may go to scratch.
var<private> current: PackedSpan;
var<private> next: PackedSpan;
var<private> after_next: PackedSpan;

fn clip_edges() {
    for (var edge = 0u; edge < 3u; edge++) {
        current = next;
        next = after_next;
        after_next = pack_span(clip_edge(
            vec2(vertex_id(edge), vertex_id(edge + 1u)),
            vec2(vertex_outcode(edge), vertex_outcode(edge + 1u)),
        ));
    }
}

fn all_edges_miss() -> bool {
    return all(vec3(current.ids.x, next.ids.x, after_next.ids.x) == vec3(NONE));
}

// The gap after an edge ends at the next edge that meets the volume, which may be this one again.
fn gap_after(edge: u32, own: PackedSpan, second: PackedSpan, third: PackedSpan) -> Gap {
    let span = unpack_span(own);
    var entry = span;
    var vertex_count = 3u;
    if second.ids.x != NONE {
        entry = unpack_span(second);
        vertex_count = 1u;
    } else if third.ids.x != NONE {
        entry = unpack_span(third);
        vertex_count = 2u;
    }
    let ends = Span(
        vec2(span.ids.y, entry.ids.x),
        vec2(span.along.y, entry.along.x),
        select(vec2(0u), vec2(span.planes.y, entry.planes.x), span.ids.x != NONE),
    );
    return Gap(edge + 1u, select(0u, vertex_count, is_behind(edge + 1u, NONE)), ends);
}

fn bends_after(edge: u32, own: PackedSpan, second: PackedSpan, third: PackedSpan) -> bool {
    let gap = gap_after(edge, own, second, third);
    return own.ids.x != NONE && gap.vertex_count != 0u && !is_straight(gap);
}

// After `clip_edges`: the most corners that the triangle's polygon can have, or zero if it needs none.
fn corners_needed() -> u32 {
    let bends = all_edges_miss()
        || bends_after(0u, current, next, after_next)
        || bends_after(1u, next, after_next, current)
        || bends_after(2u, after_next, current, next);
    let planes = countOneBits(vertex_outcode(0u) | vertex_outcode(1u) | vertex_outcode(2u));
    return select(0u, FIRST_CORNERS + planes, bends);
}

// After `clip_edges`: adds the interior corners and the pieces.
fn walk_triangle() {
    fan = vec2(NONE);
    let all_miss = all_edges_miss();
    for (var edge = 0u; edge < 3u; edge++) {
        let start = current.ids.x;
        let gap = gap_after(edge, current, next, after_next);
        // A later gap may end where this edge enters the volume, so only that end is kept.
        let span = unpack_span(current);
        current = next;
        next = after_next;
        after_next = pack_span(Span(span.ids.xx, span.along.xx, span.planes.xx));
        if start != NONE || (all_miss && edge == 2u) {
            walk_border(start, gap);
        }
    }
}
