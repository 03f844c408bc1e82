// A prepared mesh's boxes: one for each cluster, then one for each 32 of those, and so on up.

struct Bounds {
    low: vec4<f32>,
    high: vec4<f32>,
}

@group(0) @binding(10) var<storage, read_write> bounds: array<Bounds>;

// An inverted box. It stands for primitives with a bad index or position, and decides nothing.
const UNKNOWN = Bounds(vec4(0x1.fffffep+127f), vec4(-0x1.fffffep+127f));

fn is_unknown(box: Bounds) -> bool {
    return box.low.x > box.high.x;
}
