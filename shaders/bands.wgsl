// After a section's outlines are cut: sorts their edges into bands, as `shared/faces.wgsl` describes.
// Bands are from Lengyel's "GPU-Centered Font Rendering Directly from Glyph Outlines" (2017).

#import shared/dispatch
#import shared/draws
#import shared/faces
#import shared/mesh
#import shared/new_vertex
#import shared/output
#import shared/params
#import shared/prefix
#import shared/strict
#import shared/world

@group(0) @binding(23) var<storage, read_write> section: CapFaces;
@group(0) @binding(24) var<storage, read_write> entries: array<vec4<u32>>;

// Lists the pairs that have any edge, in order. One workgroup: each thread takes some neighbours.
@compute @workgroup_size(WORKGROUP)
fn list_faces(@builtin(local_invocation_index) lane: u32) {
    let each = divide_up(params.pair_count, WORKGROUP);
    let end = min((lane + 1u) * each, params.pair_count);
    var count = 0u;
    for (var pair = lane * each; pair < end; pair++) {
        count += u32(draws[pair].index_count != 0u);
    }
    var place = scan_workgroup(lane, vec2(count, 0u)).x - count;
    for (var pair = lane * each; pair < end; pair++) {
        if draws[pair].index_count != 0u {
            section.faces[place].pair = pair;
            place++;
        }
    }
    if lane == WORKGROUP - 1u {
        section.vertex_count = 4u;
        section.count = place;
        grids.for_each_face = grid(place, 1u);
    }
}

// The least of the edges' coordinates and of their negatives, as integers in the same order.
var<workgroup> least: array<atomic<u32>, 4>;
// How many of the finest bands the edges climb between them.
var<workgroup> climb: atomic<u32>;
// For each band: the length of its list, and then the next free place in that.
var<workgroup> tallies: array<atomic<u32>, CAP_SIDE + 1u>;
const BANDS_EACH = (CAP_SIDE + 1u) / WORKGROUP;

// A face is seen along one of its mesh's own axes, so that edges which meet there still meet.
struct View {
    axis: u32,
    low: vec2<f32>,
    scale: vec2<f32>,
}

fn read_end(index: u32, axis: u32) -> vec2<f32> {
    let vertex = output_indices[index];
    var point: vec3<f32>;
    if vertex >= params.first_new_vertex {
        let made = &new_vertices[vertex - params.first_new_vertex].position;
        point = vec3((*made)[0], (*made)[1], (*made)[2]);
    } else {
        point = read_position(vertex).xyz;
    }
    return select(select(point.xy, point.zx, axis == 1u), point.yz, axis == 0u);
}

// Both ends, in the face's rectangle. Each pass must find the edge in the same bands.
fn read_edge(edge: u32, view: View) -> vec4<f32> {
    let ends = vec4(read_end(2u * edge, view.axis), read_end(2u * edge + 1u, view.axis));
    return product4(sum4(ends, -view.low.xyxy), view.scale.xyxy);
}

fn bands_of(edge: vec4<f32>, shift: u32) -> vec2<u32> {
    return vec2(cap_band(min(edge.y, edge.w), shift), cap_band(max(edge.y, edge.w), shift));
}

fn to_ordered(value: f32) -> u32 {
    let bits = bitcast<u32>(value);
    return bits ^ select(0x80000000u, NONE, bits >= 0x80000000u);
}

fn read_least(which: u32) -> f32 {
    let ordered = atomicLoad(&least[which]);
    return bitcast<f32>(ordered ^ select(NONE, 0x80000000u, ordered >= 0x80000000u));
}

fn read_transform(pair: u32) -> mat4x4<f32> {
    let instance = pair % params.instance_count;
    return mat4x4(
        bitcast<vec4<f32>>(read_column(instance, 0u)),
        bitcast<vec4<f32>>(read_column(instance, 1u)),
        bitcast<vec4<f32>>(read_column(instance, 2u)),
        bitcast<vec4<f32>>(read_column(instance, 3u)),
    );
}

// A pair's plane in its mesh's own space.
fn estimate_plane(pair: u32) -> vec4<f32> {
    let plane = read_world_plane(pair / params.instance_count, 0u);
    return bitcast<vec4<f32>>(plane) * read_transform(pair);
}

fn estimate_view(axis: u32) -> View {
    let low = vec2(read_least(0u), read_least(1u));
    let size = -vec2(read_least(2u), read_least(3u)) - low;
    return View(axis, low, f32(CAP_SIDE) / max(size, vec2(1e-30)));
}

// Says where a face's rectangle is in the world.
fn estimate_rectangle(face: u32, pair: u32, plane: vec4<f32>, view: View) {
    let along = vec4<f32>(vec4(0u, 1u, 2u, 3u) == vec4(view.axis));
    let sides = mat3x4(vec4(along.zxy, 0.0), vec4(along.yzx, 0.0), vec4(0.0, 0.0, 0.0, 1.0));
    // Each of those moves along the axis, onto the plane.
    let depths = plane * sides * (-1.0 / dot(plane, along));
    let lifted = sides + mat3x4(along * depths.x, along * depths.y, along * depths.z);
    let world_from_object = read_transform(pair);
    section.faces[face].origin = (world_from_object * (lifted * vec3(view.low, 1.0))).xyz;
    section.faces[face].across = (world_from_object * lifted[0]).xyz / view.scale.x;
    section.faces[face].up = (world_from_object * lifted[1]).xyz / view.scale.y;
}

// The finest bands that fit the face's room. An edge is in two bands at most, and in one more for each
// that it climbs.
fn choose_shift(edges: u32) -> u32 {
    let spare = (CAP_ROOM - 2u) * edges;
    var shift = 0u;
    while shift < CAP_FINEST_SHIFT && ((CAP_SIDE + 1u + atomicLoad(&climb)) >> shift) > spare {
        shift++;
    }
    return shift;
}

// A workgroup for each face. Those past the last still have to reach the barriers: they take no edges.
@compute @workgroup_size(WORKGROUP)
fn fill_bands(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let face = workgroup_number(workgroup);
    let pair = section.faces[min(face, section.count - 1u)].pair;
    let first = draws[pair].first_index / 2u;
    let count = select(0u, draws[pair].index_count / 2u, face < section.count);
    let plane = estimate_plane(pair);
    let axis = cap_axis(plane);
    let own_bands = BANDS_EACH * lane;
    for (var band = own_bands; band < own_bands + BANDS_EACH; band++) {
        atomicStore(&tallies[band], 0u);
    }
    if lane < 4u {
        atomicStore(&least[lane], NONE);
        atomicStore(&climb, 0u);
    }
    workgroupBarrier();

    // Find the rectangle.
    for (var end = lane; end < 2u * count; end += WORKGROUP) {
        let point = read_end(2u * first + end, axis);
        atomicMin(&least[0], to_ordered(point.x));
        atomicMin(&least[1], to_ordered(point.y));
        atomicMin(&least[2], to_ordered(-point.x));
        atomicMin(&least[3], to_ordered(-point.y));
    }
    workgroupBarrier();
    let view = estimate_view(axis);

    // Choose the bands, and count each one's edges.
    for (var edge = first + lane; edge < first + count; edge += WORKGROUP) {
        let bands = bands_of(read_edge(edge, view), 0u);
        atomicAdd(&climb, bands.y - bands.x);
    }
    workgroupBarrier();
    let shift = choose_shift(count);
    for (var edge = first + lane; edge < first + count; edge += WORKGROUP) {
        let bands = bands_of(read_edge(edge, view), shift);
        for (var band = bands.x; band <= bands.y; band++) {
            atomicAdd(&tallies[band], 1u);
        }
    }
    workgroupBarrier();

    // Give each band its list.
    var listed = 0u;
    for (var band = own_bands; band < own_bands + BANDS_EACH; band++) {
        listed += atomicLoad(&tallies[band]);
    }
    let first_entry = CAP_ROOM * first;
    let band_count = select(0u, (CAP_SIDE >> shift) + 1u, count != 0u);
    var start = first_entry + band_count + scan_workgroup(lane, vec2(listed, 0u)).x - listed;
    for (var band = own_bands; band < min(own_bands + BANDS_EACH, band_count); band++) {
        let end = start + atomicExchange(&tallies[band], start);
        entries[first_entry + band] = vec4(start, end, 0u, 0u);
        start = end;
    }
    workgroupBarrier();

    // Fill the lists.
    for (var edge = first + lane; edge < first + count; edge += WORKGROUP) {
        let ends = read_edge(edge, view);
        let bands = bands_of(ends, shift);
        for (var band = bands.x; band <= bands.y; band++) {
            entries[atomicAdd(&tallies[band], 1u)] = bitcast<vec4<u32>>(ends);
        }
    }
    if lane == 0u && count != 0u {
        estimate_rectangle(face, pair, plane, view);
        section.faces[face].first_entry = first_entry;
        section.faces[face].shift = shift;
    }
}
