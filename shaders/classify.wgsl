// Stage 2: the fate of each primitive, from its corners' outcodes.
//
// Whole primitives go straight to the output, and crossing ones to the work list. The workgroup
// adds up what its threads need, and takes the room for all of them with one global atomic.

#import variant
#import shared/lists
#import shared/mesh
#import shared/outcodes
#import shared/output
#import shared/params
#import shared/range
#import shared/state
#import shared/strict
#import shared/volume

alias Counter = atomic<u32>;

// Primitives for each thread: the most that keep it within 32 registers, which is full occupancy.
const SHARE = select(2u, 1u, PREPARED);

// A fate is a bit in its own byte, so that a thread's fates can be shifted into one word.
const WHOLE = 1u;
const CROSSING = 1u << 8u;
const DROPPED = 1u << 16u;

struct Examined {
    corners: vec3<u32>,
    // Zero if the primitive is removed, or past the end.
    fate: u32,
    packed_outcodes: vec3<u32>,
}

// Whole primitives in the low half and crossing ones in the high half: 512 at most.
var<workgroup> wanted: atomic<u32>;
var<workgroup> granted: vec2<u32>;

// For ordered output: the masks of whole and of crossing primitives, for each of the workgroup's
// jobs.
const JOBS = SHARE * WORKGROUP / CLUSTER;
var<workgroup> masks: array<atomic<u32>, 2u * JOBS>;

fn stored_outcode(vertex: u32) -> u32 {
    if NARROW {
        return (outcodes[vertex / 4u] >> (8u * (vertex % 4u))) & 0xffu;
    }
    return outcodes[vertex];
}

fn stored_outcodes(corners: vec3<u32>) -> vec3<u32> {
    var codes = vec3(stored_outcode(corners.x));
    if CORNERS > 1u {
        codes = vec3(codes.x, vec2(stored_outcode(corners.y)));
    }
    if CORNERS > 2u {
        codes.z = stored_outcode(corners.z);
    }
    return codes;
}

// The bits of the least and the greatest size among the distances that this thread has worked out.
var<private> distance_sizes: vec2<u32>;

// A prepared mesh has no stage 1: only the vertices of crossing clusters are ever looked at.
fn computed_outcode(vertex: u32, job: Job) -> u32 {
    let bits = read_position_bits(vertex);
    var code = 0u;
    var untested = job.planes & planes_in_use(job.pair);
    while untested != 0u {
        let index = take_bit(&untested);
        let distance = plane_distance(job.pair, read_plane(job.pair, index), as_point(bits));
        let size = bitcast<u32>(abs(distance));
        distance_sizes = vec2(min(distance_sizes.x, size), max(distance_sizes.y, size));
        code |= u32(distance < 0.0) << index;
    }
    return select(SUSPECT, code, is_finite(bits));
}

fn computed_outcodes(corners: vec3<u32>, job: Job) -> vec3<u32> {
    distance_sizes = vec2(NONE, 0u);
    var codes = vec3(computed_outcode(corners.x, job));
    if CORNERS > 1u {
        codes = vec3(codes.x, vec2(computed_outcode(corners.y, job)));
    }
    if CORNERS > 2u {
        codes.z = computed_outcode(corners.z, job);
    }
    return codes;
}

fn are_finite(corners: vec3<u32>) -> bool {
    return is_finite(read_position_bits(corners.x))
        && is_finite(read_position_bits(corners.y))
        && is_finite(read_position_bits(corners.z));
}

// `count` is how many primitives there are.
fn examine(job: Job, range: MeshRange, count: u32, primitive: u32) -> Examined {
    let corners = read_corners(range, min(primitive, range.primitive_count - 1u));
    let own = corners - range.bias;
    let in_range = min(own, vec3(range.vertex_count - 1u));
    var codes: vec3<u32>;
    if PREPARED {
        codes = computed_outcodes(in_range + range.bias, job);
    } else {
        codes = stored_outcodes(in_range);
    }

    let some = codes.x | codes.y | codes.z;
    let every = codes.x & codes.y & codes.z;
    let whole = select(some == 0u, every != 0u, params.part == PART_OUTSIDE) || job.planes == 0u;
    let unless_whole = select(0u, CROSSING, some != 0u && every == 0u);
    var fate = select(unless_whole, WHOLE, whole && params.part != PART_RIM);

    var unsound = some == SUSPECT;
    if !NARROW && unsound {
        unsound = !are_finite(in_range + range.bias);
    }
    fate = select(fate, DROPPED, unsound || any(own >= vec3(range.vertex_count)));
    fate = select(0u, fate, primitive < count);
    return Examined(corners, fate, pack_outcodes(codes));
}

// Ordered output needs each cut's size before it is made. Nearly every triangle crosses one plane,
// well clear of its corners, and then the outcodes tell. The rest are listed for the counting pass.
fn foresee_size(item: u32, slot: u32, examined: Examined) {
    // Distances within a factor of 2²⁰ give a cut that cannot round to an end of its edge.
    const CLEAR = 20u << 23u;
    let codes = unpack_outcodes(examined.packed_outcodes);
    let is_plain = CORNERS == 3u
        && countOneBits(codes.x | codes.y | codes.z) == 1u
        && all(examined.corners != examined.corners.yzx)
        && distance_sizes.x != 0u
        && distance_sizes.y - distance_sizes.x < CLEAR;
    if is_plain {
        let outside = dot(vec3<u32>(codes != vec3(0u)), vec3(1u));
        let corners_kept = select(3u - outside, outside, params.part == PART_OUTSIDE);
        write_size(slot, vec2(select(corners_kept, 1u, params.part == PART_RIM), 2u));
    } else if item < params.item_capacity {
        lists[uncounted_start() + atomicAdd(&state.counters.uncounted, 1u)] = item;
    }
}

fn report_dropped(range: MeshRange, first: u32, members: u32) {
    var left = members;
    while left != 0u {
        let primitive = first + take_bit(&left);
        atomicAdd(&state.counters.dropped, 1u);
        if any(read_corners(range, primitive) - range.bias >= vec3(range.vertex_count)) {
            atomicMax(&state.counters.bad_index, ~(GROUP * range.first_group + primitive));
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    if lane == 0u {
        atomicStore(&wanted, 0u);
    }
    if ORDERED && lane < 2u * JOBS {
        atomicStore(&masks[lane], 0u);
    }
    workgroupBarrier();

    // Threads past the end still have to reach the barriers: they take primitives past the end.
    let thread_slot = SHARE * (workgroup_number(workgroup) * WORKGROUP + lane);
    let entry = thread_slot / CLUSTER;
    let member = thread_slot % CLUSTER;
    var has_job = entry < job_count();
    var job_number = min(entry, params.job_capacity - 1u);
    if PREPARED && ORDERED {
        has_job = entry < state.counters.planned_crossing;
        job_number = lists[params.crossing_start + select(0u, entry, has_job)];
    }
    let job = read_job(job_number);
    let range = read_range(job.pair);
    var count = select(0u, range.primitive_count, has_job);
    if !PREPARED && params.is_chained != 0u {
        count = min(count, state.counters.input_primitives);
    }
    let first = CLUSTER * job.cluster + member;
    let slot = CLUSTER * job_number + member;

    let examined = examine(job, range, count, first);
    var second = Examined();
    if SHARE == 2u {
        second = examine(job, range, count, first + 1u);
    }
    let fates = examined.fate | (second.fate << 1u);
    let whole = fates & 0xfu;
    var crossing = (fates / CROSSING) & 0xfu;
    report_dropped(range, first, fates / DROPPED);

    let own_masks = 2u * (entry % JOBS);
    if ORDERED && whole != 0u {
        atomicOr(&masks[own_masks], whole << member);
    }
    if ORDERED && crossing != 0u {
        atomicOr(&masks[own_masks + 1u], crossing << member);
    }
    let before = atomicAdd(&wanted, countOneBits(whole) | (countOneBits(crossing) << 16u));
    workgroupBarrier();
    if lane == 0u {
        let total = atomicLoad(&wanted);
        granted.x = atomicAdd(&state.counters.primitives, total & 0xffffu);
        if total > 0xffffu {
            granted.y = atomicAdd(&state.counters.items, total >> 16u);
        }
    }
    workgroupBarrier();
    var place = granted + vec2(before & 0xffffu, before >> 16u);

    if !ORDERED {
        write_primitive(select(NONE, place.x, examined.fate == WHOLE), examined.corners, first);
        if second.fate == WHOLE {
            write_primitive(place.x + (whole & 1u), second.corners, first + 1u);
        }
    } else if has_job && member == 0u {
        state.tallies[job_number].whole = atomicLoad(&masks[own_masks]);
        state.tallies[job_number].crossing = atomicLoad(&masks[own_masks + 1u]);
    }

    if PREPARED && ORDERED && crossing != 0u {
        foresee_size(place.y, slot, examined);
    }
    while crossing != 0u {
        let which = take_bit(&crossing);
        let packed_outcodes = select(examined.packed_outcodes, second.packed_outcodes, which == 1u);
        write_item(place.y, slot + which, packed_outcodes);
        place.y++;
    }
}
