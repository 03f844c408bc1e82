// For `outcode adapters --check`: strict arithmetic on its own, to hold against the host's.

#import shared/params
#import shared/strict

// Three operands and a spare word in, and four results out, all as bits.
@group(0) @binding(13) var<storage, read_write> trials: array<vec4<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let trial = workgroup_number(workgroup) * WORKGROUP + lane;
    if trial >= params.primitive_count {
        return;
    }
    let x = flushed4(trials[trial]);
    trials[trial] = bitcast<vec4<u32>>(vec4(
        sum(x.x, x.y),
        product(x.x, x.y),
        sum(product(x.x, x.y), x.z),
        quotient(min(abs(x.x), abs(x.y)), max(abs(x.x), abs(x.y))),
    ));
}
