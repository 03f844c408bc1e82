// For output in place: what is kept whole *stays* in the caller's index buffer, and is drawn from there.
//
// A *run* is one such draw. With STAY_RUNS it is some neighbouring groups of one top box, or some
// neighbouring clusters of one group. With STAY_INSTANCES it is a whole mesh, and each pair has a
// place for one. The host has cleared all the places.

#import shared/draws
#import shared/lists
#import shared/outcodes
#import shared/params
#import shared/range
#import shared/state
#import cull/boxes

// Makes a run of `count` primitives from `first` on, or of as many as the mesh has.
fn write_run(place: u32, pair: u32, range: MeshRange, first: u32, count: u32) {
    let primitives = min(count, range.primitive_count - first);
    atomicAdd(&state.counters.accepted, primitives);
    if place < params.run_capacity {
        draws[params.pair_count + place] = Draw(
            params.output_corners * primitives,
            1u,
            params.run_first_index + range.first_index + params.output_corners * first,
            i32(params.draw_base_vertex + range.bias),
            first_instance_of(pair),
        );
    }
}

// Each of a pair's top jobs asks this, and all get the same answer.
fn is_kept_whole(pair: u32, range: MeshRange) -> bool {
    for (var top = 0u; top < divide_up(range.primitive_count, TOP); top++) {
        let culled = cull(pair, params.tops_start + range.first_top + top, NONE);
        if !culled.wanted || culled.planes != 0u {
            return false;
        }
    }
    return true;
}

// A bit for each child that stays, of those that are `wanted`.
fn children_that_stay(job: Job, range: MeshRange, wanted: u32, crossing: u32) -> u32 {
    // A scattered mesh's clusters are not neighbours in its index buffer, so all of it stays, or none.
    let is_scattered = is_sorted() && outcodes[scattered_word(range)] != 0u;
    if params.staying == STAY_RUNS && !is_scattered {
        return wanted & ~crossing;
    } else if params.child_span != GROUP || !is_kept_whole(job.pair, range) {
        return 0u;
    }
    if params.staying == STAY_INSTANCES && job.cluster == 0u {
        write_run(job.pair, job.pair, range, 0u, NONE);
    }
    return wanted;
}

fn count_runs(children: u32) -> u32 {
    return countOneBits(children & ~(children << 1u));
}

// Writes a job's runs, from this place on.
fn write_runs(first_place: u32, job: Job, range: MeshRange, children: u32) {
    var left = children;
    for (var place = first_place; left != 0u; place++) {
        let member = countTrailingZeros(left);
        // The carry runs through the lowest bits that are set in a row, and clears them.
        let later = left & (left + (1u << member));
        let first = params.child_span * (CLUSTER * job.cluster + member);
        write_run(place, job.pair, range, first, params.child_span * countOneBits(left ^ later));
        left = later;
    }
}
