// The primitive that a thread is cutting, and where its pieces go.

#import variant
#import shared/new_vertex
#import shared/output
#import shared/params
#import shared/state
#import shared/volume

struct Cutting {
    source: u32,
    volume: u32,
    corners: vec3<u32>,
    packed_outcodes: vec3<u32>,
}

var<private> cutting: Cutting;

// For ordered output: the places of the next piece and the next vertex. Counting starts them at 0.
var<private> cursor: vec2<u32>;

var<private> has_lost_vertex: bool;

fn keeps_inside() -> bool {
    return params.part == PART_INSIDE || params.part == PART_MEETING;
}

fn add_piece(corners: vec3<u32>) {
    var place = cursor.x;
    cursor.x++;
    if !ORDERED {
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
    if !ORDERED {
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
