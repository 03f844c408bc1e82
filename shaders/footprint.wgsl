// Outcodes and fates for a footprint, by the grid that `src/geometry/cells.rs` explains.
// The twin of `src/cpu/footprint.rs`.
//
// What these kernels cannot be sure of, the host settles exactly. Their floats are estimates with a
// bound on the error, and reach no result, so they need no strict arithmetic.

#import variant
#import shared/mesh
#import shared/params
#import shared/range

struct Footprint {
    // Each, times a position, gives a coordinate in cells.
    rows: array<vec4<f32>, 2>,
    size: vec2<u32>,
    // The bits of the largest coordinate that cannot overflow there.
    farthest: u32,
    // For a point cloud: where `words` has the first edge of each row, and then the end of the last.
    lists_start: u32,
    // First the cells' values, a byte each. An edge is four floats, in cells, the lower end first.
    words: array<u32>,
}

@group(0) @binding(3) var<storage, read> footprint: Footprint;
@group(0) @binding(4) var<storage, read_write> outcodes: array<u32>;
// For each cluster: the primitives that are surely inside, and those that are surely outside.
@group(0) @binding(6) var<storage, read_write> fates: array<vec2<u32>>;

// An outcode has this many bits for its cell's x, as many for y, and then the cell's value.
const CELL_BITS = 12u;
const UNKNOWN_CELL = 0xffffffu;

// A coordinate in cells is off by less than this share of its terms, and may be off by this much.
const CELL_ERROR = 0x1p-20f;
const MOST_CELL_ERROR = 0.25;

// A row with more edges than this lists none, and leaves its border cells to the host.
const MOST_EDGES = 512u;

// The values of a cell on the border, and of one that is outside and just clear of it.
const ON_BORDER = 0u;
const JUST_CLEAR = 2u;

@compute @workgroup_size(WORKGROUP)
fn locate(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let vertex = workgroup_number(workgroup) * WORKGROUP + lane;
    if vertex < params.vertex_count {
        outcodes[vertex] = estimate_outcode(read_position_bits(vertex));
    }
}

fn estimate_outcode(bits: vec4<u32>) -> u32 {
    if any((bits.xyz & vec3(0x7fffffffu)) > vec3(footprint.farthest)) {
        return UNKNOWN_CELL;
    }
    let point = as_point(bits);
    let rows = footprint.rows;
    let spot = vec2(dot(rows[0], point), dot(rows[1], point));
    let error = vec2(dot(abs(rows[0]), abs(point)), dot(abs(rows[1]), abs(point))) * CELL_ERROR;
    let size = vec2<f32>(footprint.size);
    let middle = 0.5 * size;
    let is_beyond = abs(spot - middle) > error + middle;
    if !all((error < vec2(MOST_CELL_ERROR)) | is_beyond) {
        return UNKNOWN_CELL;
    }

    let cell = vec2<u32>(clamp(spot, vec2(0.0), size - 1.0));
    let number = cell.y * footprint.size.x + cell.x;
    var value = extractBits(footprint.words[number / 4u], 8u * (number % 4u), 8u);
    if CORNERS == 1u && value < JUST_CLEAR && !any(is_beyond) {
        value = estimate_side(spot, error.x + error.y, cell.y);
    }
    return cell.x | (cell.y << CELL_BITS) | (value << (2u * CELL_BITS));
}

// For a point in a border cell: counts the edges to its right, unless it is within rounding of one.
fn estimate_side(spot: vec2<f32>, error: f32, row: u32) -> u32 {
    let start = footprint.words[footprint.lists_start + row];
    let count = min((footprint.words[footprint.lists_start + row + 1u] - start) / 4u, MOST_EDGES);
    var is_inside = false;
    var is_sure = count > 0u;
    for (var edge = 0u; edge < count; edge++) {
        let first = start + 4u * edge;
        let ends = bitcast<vec4<f32>>(vec4(
            footprint.words[first],
            footprint.words[first + 1u],
            footprint.words[first + 2u],
            footprint.words[first + 3u],
        ));
        let sizes = max(abs(ends.xy), abs(ends.zw));
        let slack = 2.0 * (error + (sizes.x + sizes.y) * CELL_ERROR);
        let low = ends.xy - spot;
        let high = ends.zw - spot;
        var is_to_the_right = low.x > 0.0;
        if all(min(low, high) <= vec2(slack)) && all(max(low, high) >= vec2(-slack)) {
            let turn = low.x * high.y - low.y * high.x;
            let span = abs(high - low);
            is_sure = is_sure && abs(turn) > slack * (span.x + span.y);
            is_to_the_right = turn > 0.0;
        }
        is_inside = is_inside != (is_to_the_right && ends.y <= spot.y && spot.y < ends.w);
    }
    return select(ON_BORDER, JUST_CLEAR + u32(is_inside), is_sure);
}

@compute @workgroup_size(WORKGROUP)
fn sift(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let cluster = workgroup_number(workgroup) * WORKGROUP + lane;
    let first = cluster * CLUSTER;
    if first >= params.primitive_count {
        return;
    }
    var masks = vec2(0u);
    for (var member = 0u; member < min(CLUSTER, params.primitive_count - first); member++) {
        let corners = read_corners(only_range(), first + member);
        let codes = vec3(outcodes[corners.x], outcodes[corners.y], outcodes[corners.z]);
        let clearest = max(codes.x, max(codes.y, codes.z)) >> (2u * CELL_BITS);
        if max(cells_spanned(codes, 0u), cells_spanned(codes, CELL_BITS)) < clearest / 2u {
            masks |= select(vec2(0u, 1u), vec2(1u, 0u), clearest % 2u == 1u) << vec2(member);
        }
    }
    fates[cluster] = masks;
}

// Along the axis whose coordinate starts at this bit.
fn cells_spanned(codes: vec3<u32>, first_bit: u32) -> u32 {
    let cells = extractBits(codes, first_bit, CELL_BITS);
    return max(cells.x, max(cells.y, cells.z)) - min(cells.x, min(cells.y, cells.z));
}
