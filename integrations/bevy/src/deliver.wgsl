// Copies the results of one clip into their stand-ins. A thread takes one of a stand-in's triangles.

struct Parcel {
    first_workgroup: u32,
    // In the pool: the mesh's first vertex.
    source_vertex: u32,
    // The stand-in's own vertices, and what it has room for.
    vertex_count: u32,
    vertex_capacity: u32,
    triangle_capacity: u32,
    // In words, within the bindings: where its vertices start, and its indices.
    vertices_start: u32,
    indices_start: u32,
}

struct Batch {
    // In the pool.
    first_new_vertex: u32,
    vertex_words: u32,
    parcels: array<Parcel>,
}

struct Draw {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

// What a result needs. Its new vertices are consecutive, so the first and the last tell how many.
struct Need {
    triangles: atomic<u32>,
    // The complement, so that zero is none.
    first_vertex: atomic<u32>,
    end_vertex: atomic<u32>,
}

@group(0) @binding(0) var<storage, read> batch: Batch;
@group(0) @binding(1) var<storage, read> draws: array<Draw>;
@group(0) @binding(2) var<storage, read> indices: array<u32>;
@group(0) @binding(3) var<storage, read_write> needs: array<Need>;
@group(0) @binding(4) var<storage, read> vertices: array<u32>;
@group(0) @binding(5) var<storage, read_write> target_vertices: array<u32>;
@group(0) @binding(6) var<storage, read_write> target_indices: array<u32>;

// As in `deliver.rs`.
const WORKGROUP = 256u;

// The number of a thread's parcel, and that of its triangle.
fn find_work(workgroup: vec3<u32>, workgroups: vec3<u32>, lane: u32) -> vec2<u32> {
    let number = workgroup.y * workgroups.x + workgroup.x;
    var low = 0u;
    var high = arrayLength(&batch.parcels);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if batch.parcels[middle].first_workgroup <= number {
            low = middle;
        } else {
            high = middle;
        }
    }
    return vec2(low, (number - batch.parcels[low].first_workgroup) * WORKGROUP + lane);
}

fn read_corners(draw: Draw, triangle: u32) -> vec3<u32> {
    let start = draw.first_index + 3u * triangle;
    return u32(draw.base_vertex) + vec3(indices[start], indices[start + 1u], indices[start + 2u]);
}

@compute @workgroup_size(WORKGROUP)
fn measure(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let work = find_work(workgroup, workgroups, lane);
    let draw = draws[work.x];
    if work.y == 0u {
        atomicStore(&needs[work.x].triangles, draw.index_count / 3u);
    }
    // A result may have more triangles than its stand-in has threads.
    let step = batch.parcels[work.x].triangle_capacity;
    for (var triangle = work.y; triangle < draw.index_count / 3u && work.y < step; triangle += step) {
        let corners = read_corners(draw, triangle);
        for (var corner = 0u; corner < 3u; corner++) {
            if corners[corner] >= batch.first_new_vertex {
                atomicMax(&needs[work.x].first_vertex, ~corners[corner]);
                atomicMax(&needs[work.x].end_vertex, corners[corner] + 1u);
            }
        }
    }
}

// A triangle past the result, or with a vertex that does not fit, has no size.
@compute @workgroup_size(WORKGROUP)
fn copy(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let work = find_work(workgroup, workgroups, lane);
    let parcel = batch.parcels[work.x];
    if work.y >= parcel.triangle_capacity {
        return;
    }
    let draw = draws[work.x];
    var own = vec3(0u);
    if work.y < draw.index_count / 3u {
        let corners = read_corners(draw, work.y);
        own = corners - parcel.source_vertex;
        for (var corner = 0u; corner < 3u; corner++) {
            if corners[corner] >= batch.first_new_vertex {
                let number = corners[corner] - ~atomicLoad(&needs[work.x].first_vertex);
                own[corner] = parcel.vertex_count + number;
                if number < parcel.vertex_capacity {
                    copy_vertex(corners[corner], parcel.vertices_start + batch.vertex_words * own[corner]);
                }
            }
        }
        own = select(own, vec3(0u), any(own >= vec3(parcel.vertex_count + parcel.vertex_capacity)));
    }
    for (var corner = 0u; corner < 3u; corner++) {
        target_indices[parcel.indices_start + 3u * work.y + corner] = own[corner];
    }
}

// Triangles that share the vertex all write the same words.
fn copy_vertex(vertex: u32, start: u32) {
    for (var word = 0u; word < batch.vertex_words; word++) {
        target_vertices[start + word] = vertices[batch.vertex_words * vertex + word];
    }
}
