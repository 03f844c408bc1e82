// What the host tells one dispatch.

#import variant

const PART_INSIDE = 0u;
const PART_OUTSIDE = 1u;
const PART_RIM = 2u;
const PART_MEETING = 3u;
const PART_WITHIN = 4u;

// Primitives in a cluster, and children of a node above the clusters: the bits of one mask.
const CLUSTER = 32u;

// The most that WebGPU's default limits allow, for the fewest global atomics.
const WORKGROUP = 256u;

// The cut keeps a polygon for each thread in 16 KiB of workgroup memory.
const CUT_WORKGROUP = select(64u, 16u, MAX_PLANES > 6u);

// Vertices, boxes or whole primitives for each thread, where there is little to do for one.
const QUAD = 4u;

struct Params {
    vertex_count: u32,
    // In floats.
    position_offset: u32,
    position_stride: u32,
    primitive_count: u32,
    // In indices.
    index_offset: u32,
    volume_count: u32,
    part: u32,
    // Workgroups in a row: a dispatch that would pass the limit on one dimension has several rows.
    row_width: u32,

    primitive_capacity: u32,
    vertex_capacity: u32,
    job_capacity: u32,
    item_capacity: u32,

    // Where each list starts in `lists`.
    jobs_start: u32,
    next_jobs_start: u32,
    items_start: u32,
    sizes_start: u32,

    // The level of the bounds tree in hand, and the one below it.
    level_start: u32,
    level_size: u32,
    children_start: u32,
    children_size: u32,

    // Whether `cut` only counts what it would write.
    counting: u32,
    // Whether whole primitives are copied to the output. A batch reads back a bit for each instead.
    room_for_whole: u32,

    // In floats: the size of a vertex to interpolate, and its position's place or NONE.
    attribute_width: u32,
    attribute_position: u32,

    // Always zero, which the compiler cannot know: see `fence` in `shared/strict.wgsl`.
    zero: u32,
}

const NONE = 0xffffffffu;

@group(0) @binding(0) var<uniform> params: Params;

fn workgroup_number(workgroup: vec3<u32>) -> u32 {
    return workgroup.y * params.row_width + workgroup.x;
}

fn divide_up(count: u32, divisor: u32) -> u32 {
    return (count + divisor - 1u) / divisor;
}
