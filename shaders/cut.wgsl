// Stage 3: cuts each primitive of the work list, against the planes in its outcodes only.
// It takes those at the end of the list, and `cut_once` the rest.
//
// For ordered output it runs twice, to count and then to write. That choice and the part to keep
// are parameters and not constants, so that this large kernel is compiled as seldom as can be.

#import variant
#import shared/lists
#import shared/params
#import shared/state
#import cut/edge
#import cut/path
#import cut/pieces
#import cut/triangle

alias Counter = atomic<u32>;

const HAS_ROOM = ORDERED;

// A triangle that crosses just one plane has no interior corners, and needs no polygon.
const NEEDS_POLYGONS = CORNERS == 3u && MAX_PLANES > 1u;

// A polygon starts within this much of the pool, so that the largest fits.
const WINDOW = select(1u, POOL - min(POOL, FIRST_CORNERS + MAX_PLANES), NEEDS_POLYGONS);

// The corners that the workgroup's threads have asked for.
var<workgroup> asked: atomic<u32>;

fn cut_line() {
    let line = cutting.corners.xy;
    let span = clip_edge(line, unpack_outcodes(cutting.packed_outcodes).xy).ids;
    let meets = span.x != span.y;
    var first = span;
    if params.part == PART_OUTSIDE {
        first = select(line, vec2(line.x, span.x), meets);
    }
    if first.x != first.y {
        add_piece(first.xyy);
    }
    if params.part == PART_OUTSIDE && meets && span.y != line.y {
        add_piece(vec3(span.y, line.yy));
    }
}

// Asks for room in the pool. Returns where that starts, as if the pool had no end.
fn ask_for_polygon(corners: u32, lane: u32) -> u32 {
    if lane == 0u {
        atomicStore(&asked, 0u);
    }
    workgroupBarrier();
    var start = 0u;
    if corners != 0u {
        start = atomicAdd(&asked, corners);
    }
    return start;
}

@compute @workgroup_size(CUT_WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let thread = workgroup_number(workgroup) * CUT_WORKGROUP + lane;
    let has_item = thread < state.counters.planned_hard_items;
    let item = params.item_capacity - 1u - thread;
    var corners = 0u;
    if has_item {
        start_cutting(item);
        if CORNERS == 3u {
            clip_edges();
            corners = corners_needed();
        } else {
            cut_line();
        }
    }

    // Threads whose polygons do not fit the pool together take turns. Most workgroups need one.
    var turns = u32(CORNERS == 3u);
    if NEEDS_POLYGONS {
        polygon_start = ask_for_polygon(corners, lane);
        turns += workgroupUniformLoad(&asked) / WINDOW;
    }
    polygon_start = select(NONE, polygon_start, has_item);
    for (var turn = 0u; turn < turns; turn++) {
        if polygon_start < WINDOW {
            walk_triangle();
        }
        polygon_start = select(polygon_start - WINDOW, NONE, polygon_start < WINDOW);
        if NEEDS_POLYGONS {
            workgroupBarrier();
        }
    }

    // The item is read again, so that its slot takes no register during the cut.
    if ORDERED && params.counting != 0u && has_item {
        write_size(read_item(item).slot, cursor);
    }
}
