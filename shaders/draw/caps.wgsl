// Draws each face of a section as its rectangle, and keeps the samples that the outline winds around.
//
// The host adds a function `shade`, which may be the caller's. So every other name starts with `cap`.

#import shared/faces

// What `shade` is told of a sample. `CapPainter::with_shader` explains it.
struct Cap {
    position: vec3<f32>,
    normal: vec3<f32>,
    colour: vec4<f32>,
    pixel: vec2<f32>,
    instance: u32,
    plane: u32,
}

struct CapView {
    clip_from_world: mat4x4<f32>,
    planes: array<vec4<f32>, 32>,
    outline_colour: vec4<f32>,
    // How far the next instance's colour is in the list, and the next plane's.
    colour_steps: vec2<u32>,
    instance_count: u32,
    plane_count: u32,
    outline_pixels: f32,
}

@group(0) @binding(0) var<uniform> cap_view: CapView;
@group(0) @binding(1) var<storage, read> cap_colours: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read> cap_section: CapFaces;
@group(0) @binding(3) var<storage, read> cap_entries: array<vec4<u32>>;

// In pixels. The rasteriser rounds the surface's vertices, to 1/256 of a pixel on most devices. A cap
// reaches this far past its outline, so that no sample falls between the two.
const CAP_SEAM = 1.0 / 64.0;

// In a face's units: room for that around its rectangle.
const CAP_MARGIN = 8.0;

struct CapVaryings {
    // Both draws must cover the very same samples.
    @builtin(position) @invariant clip: vec4<f32>,
    // Within the face, and in the world.
    @location(0) @interpolate(perspective, sample) place: vec2<f32>,
    @location(1) @interpolate(perspective, sample) position: vec3<f32>,
    // The face's instance, plane, first entry and shift.
    @location(2) @interpolate(flat) face: vec4<u32>,
}

@vertex
fn cap_corner(@builtin(vertex_index) corner: u32, @builtin(instance_index) number: u32) -> CapVaryings {
    let face = cap_section.faces[number];
    let wall = face.pair / cap_view.instance_count;
    let is_high = vec2(corner % 2u, corner / 2u) == vec2(1u);
    let place = select(vec2(-CAP_MARGIN), vec2(f32(CAP_SIDE) + CAP_MARGIN), is_high);
    var position = face.origin + place.x * face.across + place.y * face.up;

    // Put it on the plane again, so that bodies which overlap have the same depth.
    let plane = cap_view.planes[wall];
    let is_axis = vec3(0u, 1u, 2u) == vec3(cap_axis(plane));
    let rest = dot(plane, vec4(select(position, vec3(0.0), is_axis), 1.0));
    position = select(position, vec3(-rest / dot(plane.xyz, vec3<f32>(is_axis))), is_axis);
    let about = vec4(face.pair % cap_view.instance_count, wall, face.first_entry, face.shift);
    return CapVaryings(cap_view.clip_from_world * vec4(position, 1.0), place, position, about);
}

// The start and the end of the list of the band at this height.
fn cap_list(in: CapVaryings, height: f32) -> vec2<u32> {
    return cap_entries[in.face.z + cap_band(height, in.face.w)].xy;
}

// An edge, as seen from the sample.
fn cap_edge(in: CapVaryings, entry: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(cap_entries[entry]) - in.place.xyxy;
}

// Counts the edges that go up past the sample, less those that go down, on either side of it. Around a
// closed outline the two are opposite. An outline that is open on one side gets no cap there.
fn cap_is_inside(in: CapVaryings) -> bool {
    let list = cap_list(in, in.place.y);
    var windings = vec2(0);
    for (var entry = list.x; entry < list.y; entry++) {
        let edge = cap_edge(in, entry);
        let rise = i32(edge.w > 0.0) - i32(edge.y > 0.0);
        let is_right = (edge.x * edge.w > edge.y * edge.z) == (rise > 0);
        windings += select(vec2(rise, 0), vec2(0, rise), is_right);
    }
    return windings.x * windings.y < 0;
}

// Whether an edge is within so many pixels. `steps` says how `place` changes from pixel to pixel.
fn cap_is_near(in: CapVaryings, steps: mat2x2<f32>, pixels: f32) -> bool {
    let reach = pixels * (abs(steps[0]) + abs(steps[1]));
    // The inverse of `steps`, times its determinant.
    let to_screen = mat2x2(steps[1].y, -steps[0].y, -steps[1].x, steps[0].x);
    let end = cap_list(in, in.place.y + reach.y).y;
    for (var entry = cap_list(in, in.place.y - reach.y).x; entry < end; entry++) {
        let edge = cap_edge(in, entry);
        if all(min(edge.xy, edge.zw) <= reach) && all(max(edge.xy, edge.zw) >= -reach) {
            let start = to_screen * edge.xy;
            let along = to_screen * (edge.zw - edge.xy);
            let share = saturate(-dot(start, along) / max(dot(along, along), 1e-30));
            if length(start + share * along) <= pixels * abs(determinant(steps)) {
                return true;
            }
        }
    }
    return false;
}

// The outline is that of the whole plane. This is how many pixels the sample is inside the other planes.
fn cap_clearance(in: CapVaryings) -> f32 {
    let steps = mat2x3(dpdx(in.position), dpdy(in.position));
    var least = 1e30;
    for (var wall = 0u; wall < cap_view.plane_count; wall++) {
        let plane = cap_view.planes[wall];
        let slope = max(length(plane.xyz * steps), 1e-30);
        least = select(min(least, dot(plane, vec4(in.position, 1.0)) / slope), least, wall == in.face.y);
    }
    return least;
}

const CAP_NOTHING = 0u;
const CAP_OUTLINE = 1u;
const CAP_FILL = 2u;

fn cap_part(in: CapVaryings, outline_pixels: f32) -> u32 {
    let steps = mat2x2(dpdx(in.place), dpdy(in.place));
    let clearance = cap_clearance(in);
    if clearance < -CAP_SEAM {
        return CAP_NOTHING;
    }
    let is_inside = cap_is_inside(in);
    let reach = select(CAP_SEAM, outline_pixels, is_inside);
    let is_near = reach > 0.0 && cap_is_near(in, steps, reach);
    if !is_inside && !is_near {
        return CAP_NOTHING;
    }
    let is_outline = outline_pixels > 0.0 && (is_near || clearance < outline_pixels);
    return select(CAP_FILL, CAP_OUTLINE, is_outline);
}

@fragment
fn cap_depth(in: CapVaryings) -> @location(0) vec4<f32> {
    if cap_part(in, 0.0) == CAP_NOTHING {
        discard;
    }
    return vec4(0.0);
}

@fragment
fn cap_colour(in: CapVaryings) -> @location(0) vec4<f32> {
    // First, so that it may take derivatives.
    let shaded = shade(Cap(
        in.position,
        -normalize(cap_view.planes[in.face.y].xyz),
        cap_colours[dot(in.face.xy, cap_view.colour_steps)],
        in.clip.xy,
        in.face.x,
        in.face.y,
    ));
    let part = cap_part(in, cap_view.outline_pixels);
    if part == CAP_NOTHING {
        discard;
    }
    return select(shaded, cap_view.outline_colour, part == CAP_OUTLINE);
}
