// Prepares a mesh, or all the meshes of a scene: fits the boxes of one level.

#import variant
#import shared/bounds
#import shared/meshes
#import shared/outcodes
#import shared/params
#import shared/strict

// Eight threads take a cluster, side by side, in four rounds. The first then joins their boxes.
const THREADS = CLUSTER / QUAD;

// The bits of each thread's box: its low corner, and then its high one.
var<workgroup> parts: array<atomic<u32>, 8u * WORKGROUP>;
// For each thread, whether all of its corners exist and are finite.
var<workgroup> are_sound: array<atomic<u32>, WORKGROUP>;

fn write_part(corner: u32, point: vec4<f32>) {
    for (var axis = 0u; axis < 4u; axis++) {
        atomicStore(&parts[4u * corner + axis], bitcast<u32>(point[axis]));
    }
}

fn read_part(corner: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(vec4(
        atomicLoad(&parts[4u * corner]),
        atomicLoad(&parts[4u * corner + 1u]),
        atomicLoad(&parts[4u * corner + 2u]),
        atomicLoad(&parts[4u * corner + 3u]),
    ));
}

@compute @workgroup_size(WORKGROUP)
fn fit_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let number = (workgroup_number(workgroup) * WORKGROUP + lane) / THREADS;
    let range = range_of(number);
    let first = CLUSTER * (number - first_box(range));
    let end = min(first + CLUSTER, range.primitive_count);
    let needs_order = outcodes[0] != 0u;
    var box = UNKNOWN;
    var is_sound = true;
    for (var place = first + lane % THREADS; place < end; place += THREADS) {
        var primitive = place;
        if needs_order {
            primitive = sorted_primitive(range, place);
        }
        for (var corner = 0u; corner < CORNERS; corner++) {
            let bits = read_corner_bits(range, CORNERS * primitive + corner);
            is_sound = is_sound && is_finite(bits);
            box = Bounds(min(box.low, flushed4(bits)), max(box.high, flushed4(bits)));
        }
    }
    write_part(2u * lane, box.low);
    write_part(2u * lane + 1u, box.high);
    atomicStore(&are_sound[lane], u32(is_sound));
    workgroupBarrier();

    if lane % THREADS == 0u && number < params.groups_start {
        for (var other = lane + 1u; other < lane + THREADS; other++) {
            box.low = min(box.low, read_part(2u * other));
            box.high = max(box.high, read_part(2u * other + 1u));
            is_sound = is_sound && atomicLoad(&are_sound[other]) != 0u;
        }
        if !is_sound {
            box = UNKNOWN;
        }
        bounds[number] = box;
    }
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
