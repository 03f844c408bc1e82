// Prepares a mesh: fits the boxes of one level of its tree.

#import variant
#import shared/bounds
#import shared/mesh
#import shared/params
#import shared/strict

@compute @workgroup_size(WORKGROUP)
fn fit_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let cluster = workgroup_number(workgroup) * WORKGROUP + lane;
    if cluster >= params.level_size {
        return;
    }
    var box = UNKNOWN;
    let end = CORNERS * min(CLUSTER * (cluster + 1u), params.primitive_count);
    for (var index = CORNERS * CLUSTER * cluster; index < end; index++) {
        let vertex = read_index(index);
        let bits = read_position_bits(min(vertex, params.vertex_count - 1u));
        if vertex >= params.vertex_count || !is_finite(bits) {
            box = UNKNOWN;
            break;
        }
        let position = flushed4(bits);
        box = Bounds(min(box.low, position), max(box.high, position));
    }
    bounds[cluster] = box;
}

@compute @workgroup_size(WORKGROUP)
fn fit_parents(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let node = workgroup_number(workgroup) * WORKGROUP + lane;
    if node >= params.level_size {
        return;
    }
    var box = UNKNOWN;
    let end = min(CLUSTER * (node + 1u), params.children_size);
    for (var index = CLUSTER * node; index < end; index++) {
        let child = bounds[params.children_start + index];
        if is_unknown(child) {
            box = UNKNOWN;
            break;
        }
        box = Bounds(min(box.low, child.low), max(box.high, child.high));
    }
    bounds[params.level_start + node] = box;
}
