// Stage 3: cuts each primitive of the work list, against the planes in its outcodes only.
//
// For ordered output it runs twice, to count and then to write. That choice and the part to keep
// are parameters and not constants, so that this large kernel is compiled as seldom as can be.

#import variant
#import shared/lists
#import shared/mesh
#import shared/params
#import shared/state
#import cut/edge
#import cut/path
#import cut/pieces
#import cut/triangle

alias Counter = atomic<u32>;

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

@compute @workgroup_size(CUT_WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    var thread = workgroup_number(workgroup) * CUT_WORKGROUP + lane;
    let takes_some = PREPARED && ORDERED && params.counting != 0u;
    let count = select(state.counters.planned_items, state.counters.planned_uncounted, takes_some);
    if thread >= count {
        return;
    } else if takes_some {
        thread = lists[uncounted_start() + thread];
    }
    let item = read_item(thread);
    let job = read_job(item.slot / CLUSTER);
    let source = CLUSTER * job.cluster + item.slot % CLUSTER;
    let corners = read_corners(read_range(job.pair), source);
    cutting = Cutting(source, job.pair, corners, item.packed_outcodes);
    polygon_lane = lane;
    if ORDERED && params.counting == 0u {
        cursor = slot_start(item.slot);
    }

    if CORNERS == 3u {
        cut_triangle();
    } else {
        cut_line();
    }

    // The item is read again, so that its slot takes no register during the cut.
    if ORDERED && params.counting != 0u {
        write_size(read_item(thread).slot, cursor);
    }
}
