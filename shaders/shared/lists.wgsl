// The work that one stage leaves for the next, in one buffer to save bindings.
//
// A *job* is one cluster of one pair. A *slot* is one primitive of a job: 32·job + member.

#import variant
#import shared/params
#import shared/range
#import shared/state
#import shared/volume

@group(0) @binding(6) var<storage, read_write> lists: array<u32>;

struct Job {
    // It is the number of the volume too, since a scene has one for each pair.
    pair: u32,
    // Within the mesh. While culling, a box of a higher level.
    cluster: u32,
    // The planes to test its vertices against. With none, it is kept whole.
    planes: u32,
}

fn read_job(job: u32) -> Job {
    if !PREPARED {
        return Job(0u, job, ALL_PLANES);
    }
    let start = params.jobs_start + 3u * job;
    return Job(select(0u, lists[start], MANY_VOLUMES), lists[start + 1u], lists[start + 2u]);
}

fn write_next_job(place: u32, job: Job) {
    if place < params.job_capacity {
        let start = params.next_jobs_start + 3u * place;
        lists[start] = job.pair;
        lists[start + 1u] = job.cluster;
        lists[start + 2u] = job.planes;
    }
}

// The first job whose pair is not before this one. Ordered jobs are in order of pair.
fn first_job_of(pair: u32) -> u32 {
    var low = 0u;
    var high = job_count();
    while low < high {
        let middle = (low + high) / 2u;
        if read_job(middle).pair < pair {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
}

// For ordered output: the primitive in one of a job's slots.
fn source_in(job: Job, slot: u32) -> u32 {
    if is_sorted() {
        return lists[params.sources_start + slot];
    }
    return CLUSTER * job.cluster + slot % CLUSTER;
}

const RANGE_WORDS = 7u;

fn read_range(pair: u32) -> MeshRange {
    if !SCENE {
        return only_range();
    }
    let start = params.ranges_start + RANGE_WORDS * pair;
    return MeshRange(
        lists[start],
        lists[start + 1u],
        lists[start + 2u],
        lists[start + 3u],
        lists[start + 4u],
        lists[start + 5u],
        lists[start + 6u],
    );
}

fn write_range(pair: u32, range: MeshRange) {
    let start = params.ranges_start + RANGE_WORDS * pair;
    lists[start] = range.first_index;
    lists[start + 1u] = range.primitive_count;
    lists[start + 2u] = range.vertex_count;
    lists[start + 3u] = range.bias;
    lists[start + 4u] = range.first_group;
    lists[start + 5u] = range.first_top;
    lists[start + 6u] = range.first_job;
}

// A primitive to cut. It carries its outcodes, because a vertex's side is decided only once.
// *Easy* items, for `cut_once`, fill the list from its start, and *hard* ones from its end.
struct Item {
    // For appended output, the primitive itself.
    slot: u32,
    packed_outcodes: vec3<u32>,
}

const ITEM_WORDS = select(4u, 2u, NARROW);

fn read_item(item: u32) -> Item {
    let start = params.items_start + ITEM_WORDS * item;
    if NARROW {
        return Item(lists[start], vec3(lists[start + 1u], 0u, 0u));
    }
    return Item(lists[start], vec3(lists[start + 1u], lists[start + 2u], lists[start + 3u]));
}

// The words of an item that hold its outcodes. If NARROW, only the first counts.
fn pack_outcodes(codes: vec3<u32>) -> vec3<u32> {
    if NARROW {
        return vec3(codes.x | (codes.y << 8u) | (codes.z << 16u), 0u, 0u);
    }
    return codes;
}

fn unpack_outcodes(words: vec3<u32>) -> vec3<u32> {
    if NARROW {
        return (words.xxx >> vec3(0u, 8u, 16u)) & vec3(0xffu);
    }
    return words;
}

fn write_item(item: u32, slot: u32, packed_outcodes: vec3<u32>) {
    let start = params.items_start + ITEM_WORDS * item;
    lists[start] = slot;
    lists[start + 1u] = packed_outcodes.x;
    if !NARROW {
        lists[start + 2u] = packed_outcodes.y;
        lists[start + 3u] = packed_outcodes.z;
    }
}

// For ordered output: how many pieces and new vertices a crossing primitive gives.
fn write_size(slot: u32, size: vec2<u32>) {
    lists[params.sizes_start + slot] = size.x | (size.y << 16u);
}

fn read_size(slot: u32) -> vec2<u32> {
    let size = lists[params.sizes_start + slot];
    return vec2(size & 0xffffu, size >> 16u);
}

// After the scan: a slot's first output primitive and first new vertex.
fn slot_start(slot: u32) -> vec2<u32> {
    let job = slot / CLUSTER;
    let earlier = (1u << (slot % CLUSTER)) - 1u;
    var start = job_start(job);
    let whole = state.tallies[job].whole & earlier;
    start.x += params.room_for_whole * countOneBits(whole);
    var crossing = state.tallies[job].crossing & earlier;
    for (; crossing != 0u; crossing &= crossing - 1u) {
        start += read_size(CLUSTER * job + countTrailingZeros(crossing));
    }
    return start;
}
