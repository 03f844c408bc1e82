// For ordered output from a sorted mesh: deals each pair's primitives out to its slots again, in the
// input's order. The later stages then need not know that the clusters were sorted.
//
// A pair has a cell for each of its slots, which divide the mesh's primitives evenly. So a cell has
// about one primitive. At worst it has twice the square root of the mesh's number.

#import shared/cells
#import shared/lists
#import shared/outcodes
#import shared/params
#import shared/state

alias Counter = u32;

// One pair's slots.
struct Hand {
    start: u32,
    end: u32,
    // A cell takes the primitives that agree in all but this many low bits.
    shift: u32,
}

// Until `classify`, a job's tally holds its hand.
fn read_hand(slot: u32) -> Hand {
    let tally = &state.tallies[slot / CLUSTER];
    return Hand((*tally).whole, (*tally).crossing, (*tally).primitives);
}

@compute @workgroup_size(WORKGROUP)
fn find_hands(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let job = workgroup_number(workgroup) * WORKGROUP + lane;
    if job >= job_count() {
        return;
    } else if job == 0u {
        atomicStore(&cells[0], CLUSTER * job_count());
    }
    let pair = read_job(job).pair;
    let slots = CLUSTER * vec2(first_job_of(pair), first_job_of(pair + 1u));
    let bits = firstLeadingBit(vec2(2u * read_range(pair).primitive_count, slots.y - slots.x));
    state.tallies[job] = Tally(slots.x, slots.y, bits.x - min(bits.x, bits.y), 0u);
    clear_row(job);
}

// A slot that is past the end of the mesh gets the number after its last primitive.
@compute @workgroup_size(WORKGROUP)
fn count_sources(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let slot = workgroup_number(workgroup) * WORKGROUP + lane;
    if slot >= CLUSTER * job_count() {
        return;
    }
    let job = read_job(slot / CLUSTER);
    let range = read_range(job.pair);
    let place = CLUSTER * job.cluster + slot % CLUSTER;
    let source = min(sorted_primitive(range, place), range.primitive_count);
    lists[params.sources_start + slot] = source;
    let hand = read_hand(slot);
    count_in(hand.start + (source >> hand.shift));
}

// The list of sizes is free until `classify`, too.
@compute @workgroup_size(WORKGROUP)
fn place_sources(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let slot = workgroup_number(workgroup) * WORKGROUP + lane;
    if slot < CLUSTER * job_count() {
        let source = lists[params.sources_start + slot];
        let hand = read_hand(slot);
        lists[params.sizes_start + take_place(hand.start + (source >> hand.shift))] = source;
    }
}

// Each source moves past those of its cell that are on the wrong side of it.
@compute @workgroup_size(WORKGROUP)
fn order_sources(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let slot = workgroup_number(workgroup) * WORKGROUP + lane;
    if slot >= CLUSTER * job_count() {
        return;
    }
    let hand = read_hand(slot);
    let source = lists[params.sizes_start + slot];
    var place = slot;
    for (var before = slot; before > hand.start; before--) {
        let other = lists[params.sizes_start + before - 1u];
        if ((other ^ source) >> hand.shift) != 0u {
            break;
        }
        place -= u32(other > source);
    }
    for (var after = slot + 1u; after < hand.end; after++) {
        let other = lists[params.sizes_start + after];
        if ((other ^ source) >> hand.shift) != 0u {
            break;
        }
        place += u32(other < source);
    }
    lists[params.sources_start + place] = source;
}
