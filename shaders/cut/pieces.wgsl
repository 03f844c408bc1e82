// The primitive that a thread is cutting, and where its pieces go.
//
// A stage that imports this declares `HAS_ROOM`: whether it sets `cursor` itself. If not, each piece
// and each vertex takes its place with an atomic.

#import variant
#import shared/lists
#import shared/mesh
#import shared/new_vertex
#import shared/output
#import shared/params
#import shared/state
#import shared/strict
#import shared/volume

struct Cutting {
    source: u32,
    volume: u32,
    corners: vec3<u32>,
    packed_outcodes: vec3<u32>,
}

var<private> cutting: Cutting;

// The places of the next piece and the next vertex. Counting starts them at 0.
var<private> cursor: vec2<u32>;

var<private> has_lost_vertex: bool;

fn start_cutting(number: u32) {
    let item = read_item(number);
    var source = item.slot;
    var pair = 0u;
    if ORDERED {
        let job = read_job(item.slot / CLUSTER);
        source = source_in(job, item.slot);
        pair = job.pair;
    }
    cutting = Cutting(source, pair, read_corners(read_range(pair), source), item.packed_outcodes);
    if ORDERED && params.counting == 0u {
        cursor = slot_start(item.slot);
    }
}

fn keeps_inside() -> bool {
    return params.part == PART_INSIDE || params.part == PART_MEETING;
}

fn add_piece(corners: vec3<u32>) {
    var place = cursor.x;
    cursor.x++;
    if !HAS_ROOM {
        place = atomicAdd(&state.counters.primitives, 1u);
    }
    // A piece must not name a vertex that did not fit. It keeps its place, and has no size.
    let sound = select(corners, cutting.corners.xxx, has_lost_vertex);
    write_primitive(select(place, NONE, params.counting != 0u), sound, cutting.source);
}

// Adds a vertex that lies on `planes`, and returns its index.
fn add_vertex(position: vec4<f32>, planes: u32, vertices: vec3<u32>, weights: vec3<f32>) -> u32 {
    var place = cursor.y;
    cursor.y++;
    if !HAS_ROOM {
        place = atomicAdd(&state.counters.vertices, 1u);
    }
    if place < params.vertex_capacity && params.counting == 0u {
        let snapped = snap(cutting.volume, position, planes);
        new_vertices[place] = NewVertex(
            array(snapped.x, snapped.y, snapped.z, snapped.w),
            array(vertices.x, vertices.y, vertices.z),
            array(weights.x, weights.y, weights.z),
        );
    }
    has_lost_vertex = place >= params.vertex_capacity;
    return params.first_new_vertex + place;
}

// Adds the vertex that is `t` of the way along an edge, from the end that comes first.
fn add_edge_vertex(ids: vec2<u32>, first: vec4<f32>, second: vec4<f32>, t: f32, planes: u32) -> u32 {
    let position = clamp(between(first, second, t), min(first, second), max(first, second));
    return add_vertex(position, planes, ids.xyx, vec3(sum(1.0, -t), t, 0.0));
}
