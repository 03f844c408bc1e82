// Stage 3, for the items at the start of the work list. They cross just one plane, as nearly all do.
//
// It gives what `cut` would, but needs no polygon, and knows each result's size before it writes any.
// So for appended output, the workgroup takes the room for all of them at once.

#import variant
#import shared/lists
#import shared/mesh
#import shared/params
#import shared/state
#import shared/strict
#import shared/volume
#import cut/pieces

alias Counter = atomic<u32>;

const HAS_ROOM = true;

// Pieces in the low half and new vertices in the high half.
var<workgroup> wanted: atomic<u32>;
var<workgroup> granted: array<atomic<u32>, 2>;

// What stands for the two new vertices, until they have their indices.
const UNPLACED = vec2(NONE, NONE - 1u);

// An edge with one end on either side of the plane, from the end that comes first.
struct Crossing {
    ids: vec2<u32>,
    first: vec4<f32>,
    second: vec4<f32>,
    t: f32,
    // Whether the cut is at neither end.
    is_new: bool,
}

fn crossing(ids: vec2<u32>, start: vec4<f32>, end: vec4<f32>, distances: vec2<f32>) -> Crossing {
    let backwards = comes_before(end, start);
    let ordered = select(distances, distances.yx, backwards);
    let t = crossing_share(ordered.x, ordered.y);
    return Crossing(
        select(ids, ids.yx, backwards),
        select(start, end, backwards),
        select(end, start, backwards),
        t,
        select(t > 0.0, t < 1.0, ordered.x < 0.0),
    );
}

struct Pieces {
    first: vec3<u32>,
    second: vec3<u32>,
    exist: vec2<bool>,
}

fn has_area(piece: vec3<u32>) -> bool {
    return all(piece != piece.yzx);
}

// The triangle `ids` starts at its lone vertex, which was corner `lone`. `cuts` are on the edge that
// leaves that vertex, and on the one that arrives at it.
fn triangle_pieces(ids: vec3<u32>, cuts: vec2<u32>, lone: u32, is_lone_inside: bool) -> Pieces {
    let are_apart = cuts.x != cuts.y;
    if params.part == PART_RIM {
        let side = select(cuts.yx, cuts, is_lone_inside);
        return Pieces(side.xyy, ids, vec2(are_apart, false));
    } else if params.part == PART_OUTSIDE && !is_lone_inside {
        return Pieces(vec3(cuts.y, ids.x, cuts.x), ids, vec2(are_apart, false));
    } else if params.part == PART_OUTSIDE && cuts.y == ids.x {
        return Pieces(vec3(ids.yz, cuts.x), vec3(cuts.x, ids.z, cuts.y), vec2(true, are_apart));
    } else if params.part == PART_OUTSIDE {
        return Pieces(vec3(cuts.x, ids.y, cuts.y), vec3(ids.yz, cuts.y), vec2(true));
    }
    // The fan starts on the first edge that meets the volume.
    var outline = vec4(cuts.x, ids.yz, cuts.y);
    outline = select(select(outline, outline.zwxy, lone == 1u), outline.yzwx, lone == 2u);
    if is_lone_inside {
        outline = select(vec4(cuts.y, ids.x, cuts), vec4(ids.x, cuts, ids.x), lone == 0u);
    }
    return Pieces(outline.xyz, outline.xzw, vec2(has_area(outline.xyz), has_area(outline.xzw)));
}

fn line_pieces(ids: vec3<u32>, cut: u32, starts_inside: bool) -> Pieces {
    let piece = select(vec3(cut, ids.yy), vec3(ids.x, cut, cut), starts_inside == keeps_inside());
    return Pieces(piece, ids, vec2(piece.x != piece.y, false));
}

fn placed(piece: vec3<u32>, cuts: vec2<u32>) -> vec3<u32> {
    let with_first = select(piece, cuts.xxx, piece == UNPLACED.xxx);
    return select(with_first, cuts.yyy, piece == UNPLACED.yyy);
}

// Every thread of the workgroup calls this. Returns its first piece's place, and its first vertex's.
fn take_room(size: vec2<u32>, lane: u32) -> vec2<u32> {
    if lane == 0u {
        atomicStore(&wanted, 0u);
    }
    workgroupBarrier();
    let before = atomicAdd(&wanted, size.x | (size.y << 16u));
    workgroupBarrier();
    if lane == 0u {
        let total = atomicLoad(&wanted);
        atomicStore(&granted[0], atomicAdd(&state.counters.primitives, total & 0xffffu));
        atomicStore(&granted[1], atomicAdd(&state.counters.vertices, total >> 16u));
    }
    workgroupBarrier();
    let starts = vec2(atomicLoad(&granted[0]), atomicLoad(&granted[1]));
    return starts + vec2(before & 0xffffu, before >> 16u);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    // Threads past the end still have to reach the barriers: they take the first item, and want nothing.
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let has_item = thread < state.counters.planned_easy_items;
    start_cutting(select(0u, thread, has_item));
    let codes = unpack_outcodes(cutting.packed_outcodes);
    let corners = cutting.corners;

    // Turn the corners, so that the one that is alone on its side comes first.
    let lone = select(select(2u, 1u, codes.x == codes.z), 0u, codes.y == codes.z);
    let ids = select(select(corners, corners.yzx, lone == 1u), corners.zxy, lone == 2u);
    let bit = codes.x | codes.y | codes.z;
    let plane = read_plane(cutting.volume, countTrailingZeros(bit) % MAX_PLANES);
    let a = read_position(ids.x);
    let b = read_position(ids.y);
    let c = read_position(ids.z);
    let distances = vec3(
        plane_distance(plane, a),
        plane_distance(plane, b),
        plane_distance(plane, c),
    );
    let is_lone_inside = !(distances.x < 0.0);
    let leaving = crossing(ids.xy, a, b, distances.xy);
    let arriving = crossing(ids.xz, a, c, distances.xz);
    let is_new = vec2(leaving.is_new, arriving.is_new && CORNERS == 3u) & vec2(has_item);
    let cuts = select(select(ids.yz, ids.xx, is_lone_inside), UNPLACED, is_new);

    var pieces = line_pieces(ids, cuts.x, is_lone_inside);
    if CORNERS == 3u {
        pieces = triangle_pieces(ids, cuts, lone, is_lone_inside);
    }
    let exist = vec2<u32>(pieces.exist & vec2(has_item));
    let made = vec2<u32>(is_new);
    let size = vec2(exist.x + exist.y, made.x + made.y);
    if !ORDERED {
        cursor = take_room(size, lane);
    } else if params.counting != 0u && has_item {
        write_size(read_item(thread).slot, size);
        return;
    }

    // New vertices are numbered in the order of their edges.
    let places = cursor.y + select(vec2(made.y, 0u), vec2(0u, made.x), lone == 0u);
    let end = cursor.y + size.y;
    var numbers = cuts;
    if is_new.x {
        cursor.y = places.x;
        numbers.x = add_edge_vertex(leaving.ids, leaving.first, leaving.second, leaving.t, bit);
    }
    if is_new.y {
        cursor.y = places.y;
        numbers.y = add_edge_vertex(arriving.ids, arriving.first, arriving.second, arriving.t, bit);
    }
    has_lost_vertex = any(is_new) && end > params.vertex_capacity;
    if exist.x != 0u {
        add_piece(placed(pieces.first, numbers));
    }
    if exist.y != 0u {
        add_piece(placed(pieces.second, numbers));
    }
}
