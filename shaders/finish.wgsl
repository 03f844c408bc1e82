// The last stage of a clip: the arguments of an indirect draw for each pair.

#import variant
#import shared/draws
#import shared/lists
#import shared/overflow
#import shared/params
#import shared/prefix
#import shared/state

alias Counter = u32;

// Where a pair's output starts.
fn pair_start(pair: u32) -> u32 {
    let job = first_job_of(pair);
    if job == job_count() {
        return state.counters.primitives;
    }
    return job_start(job).x;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let pair = workgroup_number(workgroup) * WORKGROUP + lane;
    if pair < params.run_capacity && is_abandoned() {
        draws[params.pair_count + pair] = Draw();
    }
    if pair >= params.pair_count {
        return;
    }
    var range = vec2(0u, state.counters.primitives);
    if ORDERED {
        range = vec2(pair_start(pair), pair_start(pair + 1u));
    }
    let drawn = written().x;
    let indices = params.output_corners * min(range, vec2(drawn));
    draws[pair] = Draw(
        indices.y - indices.x,
        1u,
        params.draw_first_index + indices.x,
        i32(params.draw_base_vertex),
        first_instance_of(pair),
    );
    if pair == 0u {
        state.counters.drawn_primitives = drawn;
        state.counters.finished = 1u;
    }
}

// One in `x` for a pair's draw that has anything to draw, and in `y` for a run's.
fn count_draw(number: u32) -> vec2<u32> {
    let is_run = number >= params.pair_count;
    return u32(draws[number].index_count != 0u) * vec2(u32(!is_run), u32(is_run));
}

// For a device that can take a count of draws from a buffer: copies both lists without their empty
// draws, and then writes how long the copies are. It keeps the order, so that coincident faces do not
// flicker. One workgroup: each thread takes some neighbouring draws.
@compute @workgroup_size(WORKGROUP)
fn compact(@builtin(local_invocation_index) lane: u32) {
    let all = params.pair_count + params.run_capacity;
    // Most of the room for runs is spare.
    let runs = select(NONE, state.counters.runs, params.staying == STAY_RUNS);
    let used = params.pair_count + min(runs, params.run_capacity);
    let each = divide_up(used, WORKGROUP);
    let end = min((lane + 1u) * each, used);
    var counts = vec2(0u);
    for (var number = lane * each; number < end; number++) {
        counts += count_draw(number);
    }
    let totals = scan_workgroup(lane, counts);
    var places = vec2(all, all + params.pair_count) + totals - counts;
    for (var number = lane * each; number < end; number++) {
        let count = count_draw(number);
        if any(count != vec2(0u)) {
            draws[dot(count, places)] = draws[number];
        }
        places += count;
    }
    if lane == WORKGROUP - 1u {
        draws[2u * all] = Draw(totals.x, totals.y, 0u, 0, 0u);
    }
}
