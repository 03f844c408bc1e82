// Draws one wall's cap from its outline. `src/gpu/cap_painter.rs` has the method.

struct Wall {
    clip_from_object: mat4x4<f32>,
    colour: vec4<f32>,
    number: u32,
    plane_count: u32,
    // As in `shared/params.wgsl`.
    position_offset: u32,
    position_stride: u32,
    first_new_vertex: u32,
    rim_hub: u32,
    planes: array<vec4<f32>, 32>,
}

// The words in a draw, and in a new vertex.
const DRAW_WORDS = 5u;
const NEW_VERTEX_WORDS = 10u;

@group(0) @binding(0) var<uniform> wall: Wall;
@group(0) @binding(1) var<storage, read> positions: array<f32>;
@group(0) @binding(2) var<storage, read> new_vertices: array<f32>;
@group(0) @binding(3) var<storage, read> indices: array<u32>;
@group(0) @binding(4) var<storage, read> draws: array<u32>;

struct Varyings {
    // The three passes must cover the very same samples.
    @builtin(position) @invariant clip: vec4<f32>,
    @location(0) position: vec3<f32>,
}

// Each edge of the outline makes a triangle with the hub, which is the outline's first vertex.
@vertex
fn fan(@builtin(vertex_index) index: u32) -> Varyings {
    var vertex = index;
    if vertex == wall.rim_hub {
        vertex = indices[draws[DRAW_WORDS * wall.number + 2u]];
    }
    var position: vec3<f32>;
    if vertex >= wall.first_new_vertex {
        let start = NEW_VERTEX_WORDS * (vertex - wall.first_new_vertex);
        position = vec3(new_vertices[start], new_vertices[start + 1u], new_vertices[start + 2u]);
    } else {
        let start = wall.position_offset + vertex * wall.position_stride;
        position = vec3(positions[start], positions[start + 1u], positions[start + 2u]);
    }
    return Varyings(wall.clip_from_object * vec4(position, 1.0), position);
}

@fragment
fn stencil_only() -> @location(0) vec4<f32> {
    return vec4(0.0);
}

// The outline is that of the whole plane, so what is outside the volume's other planes goes here.
@fragment
fn paint(in: Varyings) -> @location(0) vec4<f32> {
    for (var plane = 0u; plane < wall.plane_count; plane++) {
        if plane != wall.number && dot(wall.planes[plane], vec4(in.position, 1.0)) < 0.0 {
            discard;
        }
    }
    return wall.colour;
}
