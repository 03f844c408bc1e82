// Before the boxes are fitted: notices a scattered mesh, and sorts its primitives along a Z-order curve
// (Morton, 1966). The twin of `src/geometry/morton.rs`, which explains the rule.
//
// No result depends on the order, so the arithmetic here is not strict. Each mesh has a cell for each
// place among its clusters, which keeps the meshes of a scene apart.

#import variant
#import shared/bounds
#import shared/cells
#import shared/dispatch
#import shared/meshes
#import shared/outcodes
#import shared/params
#import shared/range
#import shared/strict

const LEAST_TO_SORT = 4096u;
const SCATTERED = 4.0;

// Samples on each side of each axis that are left out of a mesh's bulk: a hundredth.
const STRAYS = 2u;

// Larger coordinates count as this, so that no area overflows.
const LARGEST = 1e15;

// The bits of a point for each thread, and then of the bulk's low corner and its high one.
var<workgroup> samples: array<atomic<u32>, 3u * (WORKGROUP + 2u)>;
const LOW_END = WORKGROUP;
const HIGH_END = WORKGROUP + 1u;

// The areas that the sample's clusters have, and would have, in 65,536ths of the bulk's.
var<workgroup> area_now: atomic<u32>;
var<workgroup> area_sorted: atomic<u32>;

fn write_sample(number: u32, axis: u32, coordinate: f32) {
    atomicStore(&samples[3u * number + axis], bitcast<u32>(coordinate));
}

fn read_sample(number: u32) -> vec3<f32> {
    return bitcast<vec3<f32>>(vec3(
        atomicLoad(&samples[3u * number]),
        atomicLoad(&samples[3u * number + 1u]),
        atomicLoad(&samples[3u * number + 2u]),
    ));
}

fn read_point(range: MeshRange, primitive: u32, corner: u32) -> vec3<f32> {
    let bits = read_corner_bits(range, CORNERS * primitive + corner);
    let point = flushed4(select(vec4(0u), bits, is_finite(bits))).xyz;
    return clamp(point, vec3(-LARGEST), vec3(LARGEST));
}

fn estimate_area(low: vec3<f32>, high: vec3<f32>) -> f32 {
    let size = high - low;
    let thick = size + max(size.x, max(size.y, size.z)) / 1024.0;
    return dot(thick, thick.yzx);
}

// A cluster's area as it is, from four of its primitives, and as it would be once sorted.
fn estimate_areas(range: MeshRange, cluster: u32, bulk: Bounds) -> vec2<u32> {
    var low = vec3(LARGEST);
    var high = vec3(-LARGEST);
    var of_one = 0.0;
    for (var turn = 0u; turn < 4u * CORNERS; turn++) {
        let member = turn / CORNERS * (CLUSTER - 1u) / 3u;
        let point = read_point(range, CLUSTER * cluster + member, turn % CORNERS);
        low = min(low, point);
        high = max(high, point);
        of_one = select(of_one, estimate_area(low, high), turn + 1u == CORNERS);
    }
    let whole = max(estimate_area(bulk.low.xyz, bulk.high.xyz), 1e-30);
    let now = min(estimate_area(low, high), whole) / whole;
    let together = min(f32(CLUSTER) * of_one, whole) / whole;
    let share = pow(f32(range.primitive_count / CLUSTER), -0.6667);
    return vec2<u32>(65536.0 * vec2(now, SCATTERED * max(together, share)));
}

// A workgroup for each mesh. Until the boxes are fitted, its first top box is its bulk, and the `w` of
// that says whether it is scattered.
@compute @workgroup_size(WORKGROUP)
fn judge(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let mesh = workgroup_number(workgroup);
    let range = ranges[min(mesh, params.instance_count - 1u)];
    let is_large = mesh < params.instance_count && range.primitive_count >= LEAST_TO_SORT;
    let clusters = range.primitive_count / CLUSTER;
    let cluster = lane * (clusters / WORKGROUP) + lane * (clusters % WORKGROUP) / WORKGROUP;
    var own = vec3(0.0);
    if is_large {
        own = read_point(range, CLUSTER * cluster, 0u);
    }
    for (var axis = 0u; axis < 3u; axis++) {
        write_sample(lane, axis, own[axis]);
    }
    if lane == 0u {
        atomicStore(&area_now, 0u);
        atomicStore(&area_sorted, 0u);
    }
    workgroupBarrier();

    var rank = vec3(0u);
    for (var other = 0u; other < WORKGROUP && is_large; other++) {
        let point = read_sample(other);
        rank += vec3<u32>(select((point < own), (point <= own), other < lane));
    }
    for (var axis = 0u; axis < 3u; axis++) {
        if rank[axis] == STRAYS || rank[axis] == WORKGROUP - 1u - STRAYS {
            write_sample(select(HIGH_END, LOW_END, rank[axis] == STRAYS), axis, own[axis]);
        }
    }
    workgroupBarrier();

    var bulk = Bounds(vec4(read_sample(LOW_END), 0.0), vec4(read_sample(HIGH_END), 0.0));
    if is_large {
        let areas = estimate_areas(range, cluster, bulk);
        atomicAdd(&area_now, areas.x);
        atomicAdd(&area_sorted, areas.y);
    }
    workgroupBarrier();

    if lane == 0u && mesh < params.instance_count && range.primitive_count > 0u {
        let is_scattered = atomicLoad(&area_now) > atomicLoad(&area_sorted);
        bulk.high.w = f32(is_scattered);
        bounds[params.tops_start + range.first_top] = bulk;
        outcodes[scattered_word(range)] = u32(is_scattered);
        if is_scattered && params.may_become_sorted != 0u {
            outcodes[0] = 1u;
        }
    }
}

@compute @workgroup_size(1)
fn plan_sort() {
    atomicStore(&cells[0], CLUSTER * params.groups_start);
    write_sorting_grids(outcodes[0] * params.groups_start);
}

@compute @workgroup_size(WORKGROUP)
fn clear_cells(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let row = workgroup_number(workgroup) * WORKGROUP + lane;
    if row < params.groups_start {
        clear_row(row);
    }
}

// The first `bits` of a point's place on the curve. An axis along which the bulk is thin joins late,
// so that the cells are about cubes.
fn estimate_cell(point: vec3<f32>, bulk: Bounds, bits: u32) -> u32 {
    let size = max(bulk.high.xyz - bulk.low.xyz, vec3(1e-30));
    let offset = clamp(point - bulk.low.xyz, vec3(0.0), size);
    let share = vec3(offset.x / size.x, offset.y / size.y, offset.z / size.z);
    var left = min(vec3<u32>(share * 0x1p24f), vec3(0xffffffu)) << vec3(8u);
    let exponents = bitcast<vec3<u32>>(size) >> vec3(23u);
    let delay = max(exponents.x, max(exponents.y, exponents.z)) - exponents;
    var cell = 0u;
    var taken = 0u;
    for (var level = 0u; taken < bits; level++) {
        let takes = vec3<u32>(delay <= vec3(level));
        let next = (left >> vec3(31u)) & takes;
        cell = (((((cell << takes.x) | next.x) << takes.y) | next.y) << takes.z) | next.z;
        left <<= takes;
        taken += takes.x + takes.y + takes.z;
    }
    return cell >> (taken - bits);
}

// Each place's cell is kept, after the cells: another kernel might not round to the same one.
fn kept_cell(place: u32) -> u32 {
    return params.cells_start + CLUSTER * params.groups_start + place;
}

// A place past a mesh's end, or in one that is not scattered, is a cell of its own.
@compute @workgroup_size(WORKGROUP)
fn count_primitives(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let place = workgroup_number(workgroup) * WORKGROUP + lane;
    if place >= CLUSTER * params.groups_start {
        return;
    }
    let range = range_of(place / CLUSTER);
    let primitive = place - GROUP * range.first_group;
    let bulk = bounds[params.tops_start + range.first_top];
    var cell = place;
    if primitive < range.primitive_count && bulk.high.w != 0.0 {
        let bits = min(firstLeadingBit(range.primitive_count), 30u);
        cell += estimate_cell(read_point(range, primitive, 0u), bulk, bits) - primitive;
    }
    atomicStore(&cells[kept_cell(place)], cell);
    count_in(cell);
}

@compute @workgroup_size(WORKGROUP)
fn place_primitives(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let place = workgroup_number(workgroup) * WORKGROUP + lane;
    if place < CLUSTER * params.groups_start {
        let primitive = place - GROUP * range_of(place / CLUSTER).first_group;
        outcodes[1u + take_place(atomicLoad(&cells[kept_cell(place)]))] = primitive;
    }
}
