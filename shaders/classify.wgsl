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
const EASY = 1u << 8u;
const DROPPED = 1u << 16u;
const HARD = 1u << 24u;

struct Examined {
    corners: vec3<u32>,
    // Zero if the primitive is removed, or past the end.
    fate: u32,
    packed_outcodes: vec3<u32>,
}

// Ten bits each for the whole primitives, the easy items and the hard ones: 512 at most.
var<workgroup> wanted: atomic<u32>;
// Where each of those three starts.
var<workgroup> granted: array<atomic<u32>, 3>;

fn unpack_counts(counts: u32) -> vec3<u32> {
    return (vec3(counts) >> vec3(0u, 10u, 20u)) & vec3(0x3ffu);
}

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
fn computed_outcodes(corners: vec3<u32>, job: Job) -> vec3<u32> {
    let a = read_position_bits(corners.x);
    var b = a;
    if CORNERS > 1u {
        b = read_position_bits(corners.y);
    }
    var c = b;
    if CORNERS > 2u {
        c = read_position_bits(corners.z);
    }
    var codes = select(vec3(SUSPECT), vec3(0u), vec3(is_finite(a), is_finite(b), is_finite(c)));
    distance_sizes = vec2(NONE, 0u);
    var untested = job.planes & planes_in_use(job.pair);
    for (; untested != 0u; untested &= untested - 1u) {
        let index = countTrailingZeros(untested);
        let plane = read_plane(job.pair, index);
        let distances = vec3(
            plane_distance(plane, as_point(a)),
            plane_distance(plane, as_point(b)),
            plane_distance(plane, as_point(c)),
        );
        let sizes = bitcast<vec3<u32>>(abs(distances));
        distance_sizes.x = min(min(distance_sizes.x, sizes.x), min(sizes.y, sizes.z));
        distance_sizes.y = max(max(distance_sizes.y, sizes.x), max(sizes.y, sizes.z));
        codes |= vec3<u32>(distances < vec3(0.0)) << vec3(index);
    }
    return codes;
}

fn are_finite(corners: vec3<u32>) -> bool {
    return is_finite(read_position_bits(corners.x))
        && is_finite(read_position_bits(corners.y))
        && is_finite(read_position_bits(corners.z));
}

// Ordered output needs each cut's size before it is made. If a triangle crosses one plane, well clear
// of its corners, the outcodes tell. For a prepared mesh only those are easy, and need no counting.
const FORESEES = PREPARED && ORDERED;

fn is_foreseeable(corners: vec3<u32>) -> bool {
    // Distances within a factor of 2²⁰ give a cut that cannot round to an end of its edge.
    const CLEAR = 20u << 23u;
    return CORNERS == 3u
        && all(corners != corners.yzx)
        && distance_sizes.x != 0u
        && distance_sizes.y - distance_sizes.x < CLEAR;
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
    let is_easy = countOneBits(some) == 1u && (!FORESEES || is_foreseeable(corners));
    let crossing = select(HARD, EASY, is_easy);
    let unless_whole = select(0u, crossing, some != 0u && every == 0u);
    var fate = select(unless_whole, WHOLE, whole && params.part != PART_RIM);

    var unsound = some == SUSPECT;
    if !NARROW && unsound {
        unsound = !are_finite(in_range + range.bias);
    }
    fate = select(fate, DROPPED, unsound || any(own >= vec3(range.vertex_count)));
    fate = select(0u, fate, primitive < count);
    return Examined(corners, fate, pack_outcodes(codes));
}

fn foreseen_size(examined: Examined) -> vec2<u32> {
    let outside = dot(vec3<u32>(unpack_outcodes(examined.packed_outcodes) != vec3(0u)), vec3(1u));
    let corners_kept = select(3u - outside, outside, params.part == PART_OUTSIDE);
    return vec2(select(corners_kept, 1u, params.part == PART_RIM), 2u);
}

fn report_dropped(range: MeshRange, first: u32, members: u32) {
    for (var left = members; left != 0u; left &= left - 1u) {
        let primitive = first + countTrailingZeros(left);
        atomicAdd(&state.counters.dropped, 1u);
        if any(read_corners(range, primitive) - range.bias >= vec3(range.vertex_count)) {
            atomicMax(&state.counters.bad_index, ~(GROUP * range.first_group + primitive));
        }
    }
}

// One thread takes the room for its whole workgroup. If the work list cannot hold all of their
// items, it takes none of them, so that the easy ones and the hard ones never meet. The start of
// the easy ones is then NONE.
fn take_room(total: vec3<u32>) {
    var starts = vec3(atomicAdd(&state.counters.primitives, total.x), NONE, 0u);
    let items = total.y + total.z;
    if items != 0u && atomicAdd(&state.counters.items, items) + items <= params.item_capacity {
        starts.y = atomicAdd(&state.counters.easy_items, total.y);
        starts.z = atomicAdd(&state.counters.hard_items, total.z);
    }
    atomicStore(&granted[0], starts.x);
    atomicStore(&granted[1], starts.y);
    atomicStore(&granted[2], starts.z);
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
        // If the list of jobs overflowed, the last crossing ones are not in it.
        has_job = entry < state.counters.planned_crossing;
        job_number = lists[params.crossing_start + select(0u, entry, has_job)];
        has_job = has_job && job_number < job_count();
        job_number = select(0u, job_number, has_job);
    }
    let job = read_job(job_number);
    let range = read_range(job.pair);
    var count = select(0u, range.primitive_count, has_job);
    if !PREPARED && params.is_chained != 0u {
        count = min(count, state.counters.input_primitives);
    }
    let slot = CLUSTER * job_number + member;
    var first = CLUSTER * job.cluster + member;
    if ORDERED {
        first = source_in(job, slot);
    } else if is_sorted() && first < count {
        first = sorted_primitive(range, first);
    }

    let examined = examine(job, range, count, first);
    var second = Examined();
    if SHARE == 2u {
        second = examine(job, range, count, first + 1u);
    }
    let fates = examined.fate | (second.fate << 1u);
    let whole = fates & 0xfu;
    let easy = (fates / EASY) & 0xfu;
    let hard = fates / HARD;
    var crossing = easy | hard;
    report_dropped(range, first, (fates / DROPPED) & 0xfu);

    let own_masks = 2u * (entry % JOBS);
    if ORDERED && whole != 0u {
        atomicOr(&masks[own_masks], whole << member);
    }
    if ORDERED && crossing != 0u {
        atomicOr(&masks[own_masks + 1u], crossing << member);
    }
    let counts = countOneBits(vec3(whole, easy, hard));
    let before = atomicAdd(&wanted, counts.x | (counts.y << 10u) | (counts.z << 20u));
    workgroupBarrier();
    if lane == 0u {
        take_room(unpack_counts(atomicLoad(&wanted)));
    }
    workgroupBarrier();
    let starts = vec3(atomicLoad(&granted[0]), atomicLoad(&granted[1]), atomicLoad(&granted[2]));
    var place = starts + unpack_counts(before);
    let listed = select(NONE, 0u, starts.y == NONE);
    crossing &= listed;

    if !ORDERED {
        write_primitive(select(NONE, place.x, examined.fate == WHOLE), examined.corners, first);
        if second.fate == WHOLE {
            write_primitive(place.x + (whole & 1u), second.corners, first + 1u);
        }
    } else if has_job && member == 0u {
        state.tallies[job_number].whole = atomicLoad(&masks[own_masks]);
        state.tallies[job_number].crossing = atomicLoad(&masks[own_masks + 1u]) & listed;
    }

    if FORESEES && easy != 0u {
        write_size(slot, foreseen_size(examined));
    }
    for (; crossing != 0u; crossing &= crossing - 1u) {
        let which = countTrailingZeros(crossing);
        let packed_outcodes = select(examined.packed_outcodes, second.packed_outcodes, which == 1u);
        let is_for_end = (hard >> which) & 1u;
        let item = select(place.y, params.item_capacity - 1u - place.z, is_for_end != 0u);
        write_item(item, select(first, slot, ORDERED) + which, packed_outcodes);
        place += vec3(0u, 1u - is_for_end, is_for_end);
    }
}
