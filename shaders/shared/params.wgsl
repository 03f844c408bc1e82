// What the host tells one dispatch.
//
// The host also puts these constants before every stage, and compiles it once for each set:
//
//   CORNERS      1, 2 or 3: points, lines or triangles
//   DIMENSION    3, or 4 for homogeneous positions
//   INDEX_BITS   16 or 32, or 0 for a soup
//   MAX_PLANES   1, 6 or 32
//   MANY_VOLUMES whether there is more than one volume
//   PREPARED     whether the mesh has bounds, and the work is a list of its clusters
//   ORDERED      whether output is counted, scanned and then written, rather than appended
//   SOURCES      whether each output primitive's source is written

const PART_INSIDE = 0u;
const PART_OUTSIDE = 1u;
const PART_RIM = 2u;
const PART_MEETING = 3u;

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
    // Whether whole primitives take room in the output. For a batch, their bits are enough.
    room_for_whole: u32,

    // In floats: the size of a vertex to interpolate, and its position's place or NONE.
    attribute_width: u32,
    attribute_position: u32,
}

const NONE = 0xffffffffu;

@group(0) @binding(0) var<uniform> params: Params;

fn workgroup_number(workgroup: vec3<u32>) -> u32 {
    return workgroup.y * params.row_width + workgroup.x;
}

fn divide_up(count: u32, divisor: u32) -> u32 {
    return (count + divisor - 1u) / divisor;
}
