// For a prepared mesh: lists the clusters that have anything to give.
//
// One volume with appended output tests every cluster, in one dispatch. Otherwise, and for output in
// place, all pairs go down their boxes together, from tops to groups and from groups to clusters. At
// each level they test each job's children, scan, and spread the survivors into the next list. That
// keeps the jobs in order, and the work follows what is touched.

#import variant
#import shared/lists
#import shared/params
#import shared/range
#import shared/state
#import shared/sums
#import shared/volume
#import cull/boxes
#import cull/runs

alias Counter = atomic<u32>;

// Whole clusters in the low half, and jobs in the high half.
var<workgroup> wanted: atomic<u32>;
var<workgroup> granted: array<atomic<u32>, 2>;

// For each of the workgroup's groups: whether it has anything to give, and the planes that it crosses.
var<workgroup> are_groups_wanted: array<atomic<u32>, WORKGROUP / CLUSTER>;
var<workgroup> group_planes: array<atomic<u32>, WORKGROUP / CLUSTER>;

// Tests every cluster against one volume. A cluster that is kept whole reserves its room in the
// output here, and is listed for `emit_clusters`. A crossing one becomes a job. There are two job
// lists, and each kind goes on its own.
@compute @workgroup_size(WORKGROUP)
fn cull_clusters(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    if lane == 0u {
        atomicStore(&wanted, 0u);
    }
    let first = workgroup_number(workgroup) * WORKGROUP;
    let clusters = divide_up(params.primitive_count, CLUSTER);
    if lane < WORKGROUP / CLUSTER {
        let number = min(first / CLUSTER + lane, (clusters - 1u) / CLUSTER);
        let group = cull(0u, params.groups_start + number, ALL_PLANES);
        atomicStore(&are_groups_wanted[lane], u32(group.wanted));
        atomicStore(&group_planes[lane], select(0u, group.planes, group.wanted));
    }
    workgroupBarrier();
    let cluster = first + lane;
    let is_group_wanted = atomicLoad(&are_groups_wanted[lane / CLUSTER]) != 0u;
    let culled = cull(0u, min(cluster, clusters - 1u), atomicLoad(&group_planes[lane / CLUSTER]));
    let listed = is_group_wanted && culled.wanted && cluster < clusters;
    let whole = listed && culled.planes == 0u && cluster < params.primitive_count / CLUSTER;
    let before = atomicAdd(&wanted, select(u32(listed) << 16u, 1u, whole));
    workgroupBarrier();
    if lane == 0u {
        let total = atomicLoad(&wanted);
        let first_primitive = atomicAdd(&state.counters.primitives, CLUSTER * (total & 0xffffu));
        atomicStore(&granted[0], first_primitive / CLUSTER);
        atomicStore(&granted[1], atomicAdd(&state.counters.jobs, total >> 16u));
    }
    workgroupBarrier();
    if whole {
        lists[params.jobs_start + atomicLoad(&granted[0]) + (before & 0xffffu)] = cluster;
    } else if listed {
        write_next_job(atomicLoad(&granted[1]) + (before >> 16u), Job(0u, cluster, culled.planes));
    }
}

// The pair that a top job belongs to: the last whose jobs start at it or before.
fn pair_of(top_job: u32) -> u32 {
    if !SCENE {
        return top_job / top_jobs_each();
    }
    var low = 0u;
    var high = params.pair_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if read_range(middle).first_job <= top_job {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

fn top_of(top_job: u32, pair: u32) -> u32 {
    return top_job - select(pair * top_jobs_each(), read_range(pair).first_job, SCENE);
}

// A job of the level in hand. The top jobs are in no list: each pair has one for each of its top
// boxes. Most meshes have just one, so this is where whole instances are culled. Then `cluster` is
// NONE.
fn read_parent(number: u32) -> Job {
    if params.child_span != GROUP {
        return read_job(number);
    }
    let pair = pair_of(number);
    let range = read_range(pair);
    let top = top_of(number, pair);
    let culled = cull(pair, params.tops_start + range.first_top + top, ALL_PLANES);
    return Job(pair, select(NONE, top, culled.wanted), culled.planes);
}

fn cull_child(job: Job, range: MeshRange, child: u32) -> Culled {
    let groups = params.groups_start + range.first_group;
    let level = select(CLUSTER * range.first_group, groups, params.child_span == GROUP);
    return cull(job.pair, level + child, job.planes);
}

// A bit for each child that has anything to give, and for each of those that has to be looked into;
// or, with STAY_RUNS, for each child to look into, and for each that stays.
fn children_to_visit(job: Job) -> vec2<u32> {
    let range = read_range(job.pair);
    let first = CLUSTER * job.cluster;
    let end = min(first + CLUSTER, divide_up(range.primitive_count, params.child_span));
    if job.cluster == NONE || end <= first {
        return vec2(0u);
    }
    var masks = vec2(NONE >> (CLUSTER - (end - first)), 0u);
    if job.planes != 0u {
        masks = vec2(0u);
        for (var child = first; child < end; child++) {
            let culled = cull_child(job, range, child);
            masks |= vec2(u32(culled.wanted), u32(culled.planes != 0u)) << vec2(child - first);
        }
    }
    if params.staying != STAY_NOTHING {
        let staying = children_that_stay(job, range, masks.x, masks.y);
        masks.x &= ~staying;
        if params.staying == STAY_RUNS {
            return vec2(masks.x, staying);
        }
    }
    // Only a full cluster can be kept whole unseen, and `deal` mixes those of a sorted mesh.
    if params.child_span == CLUSTER {
        let full = select(range.primitive_count / CLUSTER - first, 0u, is_sorted());
        masks.y |= select(NONE << full, 0u, full >= CLUSTER);
    }
    return vec2(masks.x, masks.x & masks.y);
}

@compute @workgroup_size(WORKGROUP)
fn test_children(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let number = workgroup_number(workgroup) * WORKGROUP + lane;
    var masks = vec2(0u);
    if number < job_count() {
        masks = children_to_visit(read_parent(number));
        state.tallies[number].whole = masks.x;
        state.tallies[number].crossing = masks.y;
    }
    let second = select(countOneBits(masks.y), count_runs(masks.y), params.staying == STAY_RUNS);
    scan_block(workgroup_number(workgroup), lane, vec2(countOneBits(masks.x), second));
}

@compute @workgroup_size(WORKGROUP)
fn spread_children(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let number = workgroup_number(workgroup) * WORKGROUP + lane;
    if number >= state.counters.planned_parents {
        return;
    }
    var children = state.tallies[number].whole;
    var crossing = state.tallies[number].crossing;
    if (children | crossing) == 0u {
        return;
    }
    // The masks are believed. Should a test round the other way now, the levels below decide.
    var job = read_parent(number);
    if job.cluster == NONE {
        job = Job(job.pair, top_of(number, job.pair), ALL_PLANES);
    }
    let range = read_range(job.pair);
    var start = job_start(number);
    if params.staying == STAY_RUNS {
        write_runs(state.counters.planned_earlier_runs + start.y, job, range, crossing);
        start.y = start.x;
        crossing = children;
    }
    var place = start;
    for (; children != 0u; children &= children - 1u) {
        let member = countTrailingZeros(children);
        var child = Job(job.pair, CLUSTER * job.cluster + member, 0u);
        if ((crossing >> member) & 1u) != 0u {
            let is_dealt = params.child_span == CLUSTER && is_sorted();
            let culled = cull_child(job, range, child.cluster);
            let is_sure = culled.wanted && culled.planes != 0u && !is_dealt;
            child.planes = select(ALL_PLANES, culled.planes, is_sure);
            // The clusters that cross are listed for `classify`.
            if ORDERED && params.child_span == CLUSTER && place.y < params.job_capacity {
                lists[params.crossing_start + place.y] = place.x;
            }
            place.y++;
        }
        write_next_job(place.x, child);
        place.x++;
    }
    if params.child_span == CLUSTER {
        let counts = place - start;
        atomicAdd(&state.counters.accepted, CLUSTER * (counts.x - counts.y));
    }
}
