// Prepares a mesh, or all the meshes of a scene: fits the boxes of one level.

#import variant
#import shared/bounds
#import shared/mesh
#import shared/params
#import shared/range
#import shared/strict

@group(0) @binding(16) var<storage, read> ranges: array<MeshRange>;

// Where a mesh's boxes start within the level in hand.
fn first_box(range: MeshRange) -> u32 {
    let below_tops = range.first_group * select(1u, CLUSTER, params.child_span == CLUSTER);
    return select(below_tops, range.first_top, params.child_span == TOP);
}

// The mesh that a box of the level belongs to. Here `instance_count` is the number of meshes.
fn range_of(box: u32) -> MeshRange {
    var low = 0u;
    var high = params.instance_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if first_box(ranges[middle]) <= box {
            low = middle;
        } else {
            high = middle;
        }
    }
    return ranges[low];
}

@compute @workgroup_size(WORKGROUP)
fn fit_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let number = workgroup_number(workgroup) * WORKGROUP + lane;
    if number >= params.groups_start {
        return;
    }
    let range = range_of(number);
    let cluster = number - first_box(range);
    var box = UNKNOWN;
    let end = CORNERS * min(CLUSTER * (cluster + 1u), range.primitive_count);
    for (var index = CORNERS * CLUSTER * cluster; index < end; index++) {
        let vertex = read_index(range, index) - range.bias;
        let bits = read_position_bits(range.bias + min(vertex, range.vertex_count - 1u));
        if vertex >= range.vertex_count || !is_finite(bits) {
            box = UNKNOWN;
            break;
        }
        let position = flushed4(bits);
        box = Bounds(min(box.low, position), max(box.high, position));
    }
    bounds[number] = box;
}

@compute @workgroup_size(WORKGROUP)
fn fit_parents(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let is_top = params.child_span == TOP;
    let number = workgroup_number(workgroup) * WORKGROUP + lane;
    let place = select(params.groups_start, params.tops_start, is_top) + number;
    if place >= select(params.tops_start, params.tops_end, is_top) {
        return;
    }
    let range = range_of(number);
    let node = number - first_box(range);
    let children = select(
        CLUSTER * range.first_group,
        params.groups_start + range.first_group,
        is_top,
    );
    let end = min(
        CLUSTER * (node + 1u),
        divide_up(range.primitive_count, params.child_span / CLUSTER),
    );
    var box = UNKNOWN;
    for (var index = CLUSTER * node; index < end; index++) {
        let child = bounds[children + index];
        if is_unknown(child) {
            box = UNKNOWN;
            break;
        }
        box = Bounds(min(box.low, child.low), max(box.high, child.high));
    }
    bounds[place] = box;
}
