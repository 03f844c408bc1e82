// What the host tells one dispatch.

const PART_INSIDE = 0u;
const PART_OUTSIDE = 1u;
const PART_RIM = 2u;
const PART_MEETING = 3u;
const PART_WITHIN = 4u;

// What a clip leaves in the caller's index buffer, and does not copy: see `cull/runs.wgsl`.
const STAY_NOTHING = 0u;
const STAY_INSTANCES = 1u;
const STAY_RUNS = 2u;

// Primitives in a cluster, and children of a node above the clusters: the bits of one mask.
const CLUSTER = 32u;

// The primitives under a box of the next level, and of the top one.
const GROUP = CLUSTER * CLUSTER;
const TOP = GROUP * CLUSTER;

// The most that WebGPU's default limits allow, for the fewest global atomics.
const WORKGROUP = 256u;

// The threads of the cut that share a pool of polygons: a whole subgroup, on any GPU.
const CUT_WORKGROUP = 64u;

// Vertices or whole primitives for each thread, where there is little to do for one.
const QUAD = 4u;

struct Params {
    // For screen-linear attributes: the row that gives a position's w in clip space.
    screen_row: vec4<f32>,

    // The mesh, unless it is a scene. `MeshRange` explains these four.
    vertex_count: u32,
    primitive_count: u32,
    index_offset: u32,
    index_bias: u32,
    // In floats. The offset is that of vertex 0, and wraps around if that is before the binding.
    position_offset: u32,
    position_stride: u32,
    // For a cut by values: how far the value is from where a position's w would be.
    w_shift: u32,
    // The bits that the size of an infinite w is read as. They are finite for a cut by values.
    infinite_w: u32,
    // Whether the mesh is an earlier result, whose true size is in the counters.
    is_chained: u32,

    // A *pair* is one instance against one volume, and gets one draw.
    pair_count: u32,
    instance_count: u32,
    // One of the `PART_` constants.
    part: u32,
    // Workgroups in a row: a dispatch that would pass the limit on one dimension has several rows.
    row_width: u32,

    primitive_capacity: u32,
    vertex_capacity: u32,
    job_capacity: u32,
    item_capacity: u32,
    run_capacity: u32,

    // Indices for each output primitive, and where the first goes in the binding.
    output_corners: u32,
    output_offset: u32,
    // The index of new vertex 0.
    first_new_vertex: u32,
    // What the draws start from, and whether they may name their instance.
    draw_first_index: u32,
    draw_base_vertex: u32,
    draws_name_instances: u32,
    // Whether a result that overflows is drawn as far as it goes.
    draws_what_fits: u32,
    // One of the `STAY_` constants, and how many indices of the caller's buffer come before the binding.
    staying: u32,
    run_first_index: u32,

    // Where each list starts in `lists`.
    jobs_start: u32,
    next_jobs_start: u32,
    items_start: u32,
    sizes_start: u32,
    crossing_start: u32,
    ranges_start: u32,
    sources_start: u32,

    // While sorting: where the cells start in `cells`, and whether the mesh is being judged for the
    // first time.
    cells_start: u32,
    may_become_sorted: u32,
    // Whether the mesh may be sorted, so that ordered output has to deal its primitives out again.
    may_be_sorted: u32,

    // Where the upper levels start in `bounds`, and where they end.
    groups_start: u32,
    tops_start: u32,
    tops_end: u32,
    // While culling or fitting: the primitives under each box of the level in hand. Otherwise zero.
    child_span: u32,
    // The top boxes of all pairs.
    top_jobs: u32,

    // For a section: how many faces there is room for. Otherwise zero.
    face_capacity: u32,

    // For a scene: where its transforms and planes are, in floats, and how many planes a volume
    // has.
    transform_offset: u32,
    transform_stride: u32,
    plane_offset: u32,
    planes_each: u32,
    // Whether each instance has a volume of its own.
    volume_for_each: u32,

    // Whether `cut` only counts what it would write.
    counting: u32,
    // Whether whole primitives are copied to the output. A batch reads back a bit for each instead.
    room_for_whole: u32,

    // In words: the size of a vertex to interpolate, and its position's place or NONE.
    attribute_width: u32,
    attribute_position: u32,
    // Where vertex 0 is, as for positions, and where new vertex 0 goes.
    attribute_offset: u32,
    target_offset: u32,
    // Whether the new vertices are too far from the old to share their binding.
    target_is_apart: u32,

    // Always zero, which the compiler cannot know: see `fence` in `shared/strict.wgsl`.
    zero: u32,
}

const NONE = 0xffffffffu;

@group(0) @binding(0) var<uniform> params: Params;

fn workgroup_number(workgroup: vec3<u32>) -> u32 {
    return workgroup.y * params.row_width + workgroup.x;
}

// The top boxes of one volume's pairs.
fn top_jobs_each() -> u32 {
    return params.top_jobs / (params.pair_count / params.instance_count);
}

fn divide_up(count: u32, divisor: u32) -> u32 {
    return (count + divisor - 1u) / divisor;
}
