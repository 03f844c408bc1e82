// What a section leaves for the shader that draws its caps. Every name here starts with `cap`, since
// that shader is compiled together with the caller's.
//
// A *face* is one instance's outline in one plane, in a rectangle that runs from 0 to CAP_SIDE both
// ways. The rectangle is cut across into *bands*, and each band lists the edges that reach into it. A
// sample then finds out whether it is inside from the few edges of its own band.

// The finest bands are one unit high, and a counter for each fits a workgroup's memory.
const CAP_FINEST_SHIFT = 10u;
const CAP_SIDE = (1u << CAP_FINEST_SHIFT) - 1u;

// A face has this many entries for each of its edges. First come its bands, each with the start and
// the end of its list, and then the lists, with the bits of both ends of each edge.
const CAP_ROOM = 4u;

struct CapFace {
    // In the world: the rectangle's corner, and a step of one unit along either side.
    origin: vec3<f32>,
    pair: u32,
    across: vec3<f32>,
    first_entry: u32,
    up: vec3<f32>,
    // A band is 2 to this power units high.
    shift: u32,
}

// The arguments of an indirect draw, with an instance for each face, and then the faces.
struct CapFaces {
    vertex_count: u32,
    count: u32,
    first_vertex: u32,
    first_instance: u32,
    faces: array<CapFace>,
}

fn cap_band(height: f32, shift: u32) -> u32 {
    return min(u32(max(height, 0.0)), CAP_SIDE) >> shift;
}

// The axis that a plane faces most.
fn cap_axis(plane: vec4<f32>) -> u32 {
    let size = abs(plane.xyz);
    return select(select(2u, 1u, size.y >= size.z), 0u, size.x >= max(size.y, size.z));
}
