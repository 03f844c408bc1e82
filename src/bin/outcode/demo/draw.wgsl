// Draws the clipper's output, and plain shapes. Colours are in sRGB throughout, as egui's are.

// Look 0 colours each triangle by its fate.
const LOOK_SHADED = 1u;
const LOOK_WIREFRAME = 2u;
const LOOK_OUTCODES = 3u;

// A position, a normal, a colour and texture coordinates, in three floats each.
const VERTEX_FLOATS = 12u;

// The cosine of 20 degrees: a scan or a curved part stays within it, and a machined edge does not.
const SMOOTHEST_CREASE = 0.94;

struct View {
    clip_from_world: mat4x4<f32>,
    view_from_world: mat4x4<f32>,
}

struct Style {
    world_from_object: mat4x4<f32>,
    // In the world's space.
    planes: array<vec4<f32>, 6>,
    plane_colours: array<vec4<f32>, 6>,
    accepted: vec4<f32>,
    cut: vec4<f32>,
    plain: vec4<f32>,
    selected: vec4<f32>,
    look: u32,
    // Any index from here on is a vertex that a cut made.
    vertex_count: u32,
}

@group(0) @binding(0) var<uniform> view: View;

@group(1) @binding(0) var<uniform> style: Style;
@group(1) @binding(1) var<storage, read> vertices: array<f32>;
@group(1) @binding(2) var<storage, read> indices: array<u32>;
@group(1) @binding(3) var<storage, read> sources: array<u32>;
// A bit for each source triangle.
@group(1) @binding(4) var<storage, read> selection: array<u32>;
// For each source triangle: a factor in three bytes, and a layer in the fourth.
@group(1) @binding(5) var<storage, read> paints: array<u32>;
@group(1) @binding(6) var layers: texture_2d_array<f32>;
@group(1) @binding(7) var smoothly: sampler;

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    // In the view's space.
    @location(0) normal: vec3<f32>,
    @location(1) colour: vec4<f32>,
    @location(2) weights: vec3<f32>,
    // Texture coordinates and a layer. Layer 0 is white.
    @location(3) texel: vec3<f32>,
}

fn read_vector(vertex: u32, field: u32) -> vec3<f32> {
    let start = VERTEX_FLOATS * vertex + 3u * field;
    return vec3(vertices[start], vertices[start + 1u], vertices[start + 2u]);
}

fn world_position(vertex: u32) -> vec4<f32> {
    return style.world_from_object * vec4(read_vector(vertex, 0u), 1.0);
}

// The mean colour of the planes that a point is outside of.
fn outcode_colour(world: vec4<f32>) -> vec3<f32> {
    var sum = vec4(0.0);
    for (var plane = 0u; plane < 6u; plane++) {
        // A cut's vertices are on their plane, but for the rounding of this transform.
        let outside = dot(style.planes[plane], world) < -1e-4;
        sum += select(vec4(0.0), style.plane_colours[plane], outside);
    }
    return select(style.plain.rgb, sum.rgb / max(sum.a, 1.0), sum.a > 0.0);
}

// The indices are read here, and not by the hardware, so that each corner knows its triangle.
@vertex
fn mesh_vertex(@builtin(vertex_index) corner: u32) -> Varyings {
    let triangle = corner / 3u;
    let vertex = indices[corner];
    let start = 3u * triangle;
    let corners = vec3(indices[start], indices[start + 1u], indices[start + 2u]);
    let last = max(corners.x, max(corners.y, corners.z));
    let world = world_position(vertex);

    // Across a sharp edge a shared normal would smear the light, so there the face's own is used.
    let origin = world_position(corners.x);
    let side = world_position(corners.y) - origin;
    let face = cross(side.xyz, (world_position(corners.z) - origin).xyz);
    let own = read_vector(vertex, 1u);
    let is_sharp = dot(own, face) < SMOOTHEST_CREASE * length(face);
    let chosen = select(own, face / max(length(face), 1e-30), is_sharp);
    let normal = view.view_from_world * vec4(chosen, 0.0);

    var colour = select(style.accepted.rgb, style.cut.rgb, last >= style.vertex_count);
    var layer = 0u;
    let source = sources[triangle];
    if style.look == LOOK_SHADED {
        colour = read_vector(vertex, 2u) * unpack4x8unorm(paints[source]).rgb;
        layer = paints[source] >> 24u;
    } else if style.look == LOOK_OUTCODES {
        colour = outcode_colour(world);
    }
    if ((selection[source / 32u] >> (source % 32u)) & 1u) != 0u {
        colour = style.selected.rgb;
        layer = 0u;
    }
    let weights = select(vec3(0.0), vec3(1.0), vec3(corner % 3u) == vec3(0u, 1u, 2u));
    let texel = vec3(read_vector(vertex, 3u).xy, f32(layer));
    return Varyings(view.clip_from_world * world, normal.xyz, vec4(colour, 1.0), weights, texel);
}

// A key light over the left shoulder, a fill from the right, and a little gloss.
fn lit(colour: vec3<f32>, any_normal: vec3<f32>) -> vec3<f32> {
    const KEY = normalize(vec3(-0.45, 0.65, 0.6));
    const FILL = normalize(vec3(0.8, -0.1, 0.4));
    let normal = normalize(any_normal + vec3(0.0, 0.0, 1e-6));
    let light = 0.16 + 0.72 * max(dot(normal, KEY), 0.0) + 0.22 * max(dot(normal, FILL), 0.0);
    let gloss = 0.12 * pow(max(dot(normal, normalize(KEY + vec3(0.0, 0.0, 1.0))), 1e-6), 40.0);
    return colour * pow(light, 1.0 / 1.8) + gloss;
}

@fragment
fn mesh_fragment(in: Varyings, @builtin(front_facing) front: bool) -> @location(0) vec4<f32> {
    let pixels_from_edges = in.weights / max(fwidth(in.weights), vec3(1e-6));
    let image = textureSample(layers, smoothly, in.texel.xy, i32(round(in.texel.z)));
    var colour = lit(in.colour.rgb * image.rgb, select(-in.normal, in.normal, front));
    colour *= select(0.62, 1.0, front);
    if style.look == LOOK_WIREFRAME {
        let nearest = min(pixels_from_edges.x, min(pixels_from_edges.y, pixels_from_edges.z));
        colour *= mix(1.15, 0.42, smoothstep(0.1, 0.9, nearest));
    }
    return vec4(colour, 1.0);
}

// Clear where it faces the eye and brighter at its outline, like glass.
@fragment
fn ghost_fragment(in: Varyings) -> @location(0) vec4<f32> {
    let edge_on = 1.0 - abs(normalize(in.normal + vec3(0.0, 0.0, 1e-6)).z);
    return vec4(style.plain.rgb, 0.03 + 0.16 * edge_on * edge_on);
}

@vertex
fn shape_vertex(
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) colour: vec4<f32>,
) -> Varyings {
    let turned = view.view_from_world * vec4(normal, 0.0);
    let clip = view.clip_from_world * vec4(position, 1.0);
    return Varyings(clip, turned.xyz, colour, vec3(0.0), vec3(0.0));
}

@fragment
fn shape_fragment(in: Varyings, @builtin(front_facing) front: bool) -> @location(0) vec4<f32> {
    let shaded = lit(in.colour.rgb, select(-in.normal, in.normal, front));
    return vec4(select(shaded, in.colour.rgb, all(in.normal == vec3(0.0))), in.colour.a);
}

struct CrowdVaryings {
    @builtin(position) clip: vec4<f32>,
    // In the view's space.
    @location(0) position: vec3<f32>,
    @location(1) colour: vec3<f32>,
}

// An ordinary instanced draw: nothing here knows that the meshes were clipped.
@vertex
fn crowd_vertex(
    @location(0) position: vec3<f32>,
    @location(1) x_axis: vec4<f32>,
    @location(2) y_axis: vec4<f32>,
    @location(3) z_axis: vec4<f32>,
    @location(4) origin: vec4<f32>,
    @location(5) colour: vec4<f32>,
) -> CrowdVaryings {
    let world = mat4x4(x_axis, y_axis, z_axis, origin) * vec4(position, 1.0);
    let seen = view.view_from_world * world;
    return CrowdVaryings(view.clip_from_world * world, seen.xyz, colour.rgb);
}

@fragment
fn crowd_fragment(in: CrowdVaryings) -> @location(0) vec4<f32> {
    return vec4(lit(in.colour, normalize(cross(dpdy(in.position), dpdx(in.position)))), 1.0);
}
