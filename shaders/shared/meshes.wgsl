// While preparing: the mesh, or all the meshes of a scene.

#import shared/mesh
#import shared/params
#import shared/range

@group(0) @binding(16) var<storage, read> ranges: array<MeshRange>;

// Where a mesh's boxes start within the level in hand.
fn first_box(range: MeshRange) -> u32 {
    let below_tops = range.first_group * select(1u, CLUSTER, params.child_span == CLUSTER);
    return select(below_tops, range.first_top, params.child_span == TOP);
}

// The mesh that a box of the level belongs to. Here `instance_count` is the number of meshes.
fn range_of(box: u32) -> MeshRange {
    var low = 0u;
    var high = params.instance_count;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if first_box(ranges[middle]) <= box {
            low = middle;
        } else {
            high = middle;
        }
    }
    return ranges[low];
}

// The position that an index names. If there is no such vertex, it is not finite.
fn read_corner_bits(range: MeshRange, index: u32) -> vec4<u32> {
    let vertex = read_index(range, index) - range.bias;
    let bits = read_position_bits(range.bias + min(vertex, range.vertex_count - 1u));
    return select(bits, vec4(NONE), vertex >= range.vertex_count);
}
