// A prepared mesh's boxes: one for each cluster, then one for each *group* of 32 clusters, and then
// one for each *top* of 32 groups. Each level has all the meshes of a scene, one after another.

struct Bounds {
    low: vec4<f32>,
    high: vec4<f32>,
}

@group(0) @binding(10) var<storage, read_write> bounds: array<Bounds>;

// The box of primitives that have a bad index or position. It is inverted, and counts as crossing
// every plane, so those primitives are always looked at one by one.
const UNKNOWN = Bounds(vec4(0x1.fffffep+127f), vec4(-0x1.fffffep+127f));

fn is_unknown(box: Bounds) -> bool {
    return box.low.x > box.high.x;
}
