// For a prepared mesh: lists the clusters that have anything to give.
//
// One volume with appended output tests every cluster, in one dispatch. Otherwise the tree is
// walked a level at a time for all volumes at once: test each job's children, scan, and spread the
// survivors into the next list. That keeps the jobs in order, and the work follows what is touched.

#import variant
#import shared/bounds
#import shared/lists
#import shared/params
#import shared/state
#import shared/volume

alias Counter = atomic<u32>;

struct Culled {
    // Whether any of the box is kept.
    wanted: bool,
    // The planes to test its vertices against. With none, it is kept whole.
    planes: u32,
}

// In 3D, w is known without reading it.
fn read_bounds(index: u32) -> Bounds {
    let box = &bounds[params.level_start + min(index, params.level_size - 1u)];
    if DIMENSION == 4u {
        return *box;
    }
    return Bounds(
        vec4((*box).low.x, (*box).low.y, (*box).low.z, 1.0),
        vec4((*box).high.x, (*box).high.y, (*box).high.z, 1.0),
    );
}

// The plane's bit in `x` if all of the box is outside it, and in `y` if any may be. Strict distances
// are monotonic, so the box's two extreme corners speak for every vertex in it.
fn box_outcodes(volume: u32, box: Bounds, plane: vec4<f32>, index: u32) -> vec2<u32> {
    let rising = plane >= vec4(0.0);
    let margin = estimate_margin(volume, max(abs(box.low), abs(box.high)).xyz);
    let most = estimate_distance(plane, select(box.low, box.high, rising));
    let least = estimate_distance(plane, select(box.high, box.low, rising));
    return select(vec2(0u), vec2(1u << index), vec2(-margin > most, !(least >= margin)));
}

fn judge(volume: u32, box: Bounds, all_codes: vec2<u32>) -> Culled {
    if is_unknown(box) {
        return Culled(true, ALL_PLANES);
    }
    // A padding plane is within the margin of every box.
    let codes = all_codes & vec2(planes_in_use(volume));
    if params.part == PART_OUTSIDE {
        return Culled(codes.y != 0u, select(codes.y, 0u, codes.x != 0u));
    }
    return Culled(codes.x == 0u, codes.y);
}

fn cull(volume: u32, node: u32) -> Culled {
    let box = read_bounds(node);
    var codes = vec2(0u);
    for (var index = 0u; index < plane_count(volume); index++) {
        codes |= box_outcodes(volume, box, read_plane(volume, index), index);
    }
    return judge(volume, box, codes);
}

// Whole clusters in the low half, and jobs in the high half.
var<workgroup> wanted: atomic<u32>;
var<workgroup> granted: vec2<u32>;

// Tests every cluster against one volume. A cluster that is kept whole reserves its room in the output
// here, and is listed for `emit_clusters`. A crossing one becomes a job. There are two job lists, and
// each kind goes on its own.
@compute @workgroup_size(WORKGROUP)
fn cull_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    if lane == 0u {
        atomicStore(&wanted, 0u);
    }
    workgroupBarrier();
    let cluster = workgroup_number(workgroup) * WORKGROUP + lane;
    let culled = cull(0u, cluster);
    let listed = culled.wanted && cluster < params.level_size;
    let whole = listed && culled.planes == 0u && cluster < params.primitive_count / CLUSTER;
    let before = atomicAdd(&wanted, select(u32(listed) << 16u, 1u, whole));
    workgroupBarrier();
    if lane == 0u {
        let total = atomicLoad(&wanted);
        granted.x = atomicAdd(&state.counters.primitives, CLUSTER * (total & 0xffffu)) / CLUSTER;
        granted.y = atomicAdd(&state.counters.jobs, total >> 16u);
    }
    workgroupBarrier();
    if whole {
        lists[params.jobs_start + granted.x + (before & 0xffffu)] = cluster;
    } else if listed {
        write_next_job(granted.y + (before >> 16u), Job(0u, cluster, culled.planes));
    }
}

// The first list: each volume against the root.
@compute @workgroup_size(WORKGROUP)
fn list_roots(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let volume = workgroup_number(workgroup) * WORKGROUP + lane;
    if volume < params.volume_count {
        write_next_job(volume, Job(volume, 0u, ALL_PLANES));
    }
    if volume == 0u {
        atomicStore(&state.counters.primitives, params.volume_count);
    }
}

var<workgroup> quad_masks: array<u32, WORKGROUP>;

// A thread takes four children, so that it fetches each plane once for all of them.
@compute @workgroup_size(WORKGROUP)
fn test_children(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    const THREADS = CLUSTER / QUAD;
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let job_number = thread / THREADS;
    let has_job = job_number < job_count();
    if has_job {
        let first = QUAD * (thread % THREADS);
        quad_masks[lane] = children_to_visit(read_job(job_number), first) << first;
    }
    workgroupBarrier();
    if has_job && thread % THREADS == 0u {
        var mask = 0u;
        for (var other = 0u; other < THREADS; other++) {
            mask |= quad_masks[lane + other];
        }
        state.tallies[job_number].whole = mask;
    }
}

// A bit for each of four children, from `first` on.
fn children_to_visit(job: Job, first: u32) -> u32 {
    let children = CLUSTER * job.cluster + first + vec4(0u, 1u, 2u, 3u);
    let boxes = array(
        read_bounds(children.x),
        read_bounds(children.y),
        read_bounds(children.z),
        read_bounds(children.w),
    );
    var codes: array<vec2<u32>, QUAD>;
    for (var index = 0u; index < plane_count(job.volume); index++) {
        let plane = read_plane(job.volume, index);
        codes[0] |= box_outcodes(job.volume, boxes[0], plane, index);
        codes[1] |= box_outcodes(job.volume, boxes[1], plane, index);
        codes[2] |= box_outcodes(job.volume, boxes[2], plane, index);
        codes[3] |= box_outcodes(job.volume, boxes[3], plane, index);
    }
    let visit = (children < vec4(params.level_size)) & vec4(
        judge(job.volume, boxes[0], codes[0]).wanted,
        judge(job.volume, boxes[1], codes[1]).wanted,
        judge(job.volume, boxes[2], codes[2]).wanted,
        judge(job.volume, boxes[3], codes[3]).wanted,
    );
    return dot(vec4<u32>(visit), vec4(1u, 2u, 4u, 8u));
}

@compute @workgroup_size(WORKGROUP)
fn spread_children(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let job_number = workgroup_number(workgroup) * WORKGROUP + lane;
    if job_number >= job_count() {
        return;
    }
    let job = read_job(job_number);
    var place = job_start(job_number).x;
    var children = state.tallies[job_number].whole;
    while children != 0u {
        let child = CLUSTER * job.cluster + take_bit(&children);
        // The mask is believed. Should this test round the other way, the vertices decide.
        var planes = ALL_PLANES;
        if params.level_start == 0u {
            let culled = cull(job.volume, child);
            planes = select(planes, culled.planes, culled.wanted);
        }
        write_next_job(place, Job(job.volume, child, planes));
        place++;
    }
}
