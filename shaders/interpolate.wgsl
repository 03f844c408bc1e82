// Stage 4: gives the new vertices their attributes, after the source vertices in the same buffer.
// A thread takes one float, so any vertex format is read and written in runs.

#import variant
#import shared/new_vertex
#import shared/params
#import shared/state
#import shared/strict

alias Counter = u32;

// Floats, as their bits.
@group(0) @binding(13) var<storage, read_write> attributes: array<u32>;

// Mixes one value from each of three vertices. The twin of `Blend::mix` in `src/geometry/blend.rs`.
fn mix_values(values: vec3<u32>, weights: vec2<f32>) -> u32 {
    // Processors disagree on the bits of a NaN that they make, so we name one.
    const NOT_A_NUMBER = 0x7fc00000u;
    if all(values == values.xxx) {
        return values.x;
    } else if !is_finite(values.xyzz) {
        return NOT_A_NUMBER;
    }
    let floats = flushed3(values);
    return bitcast<u32>(within(floats.xxxx, floats.yyyy, floats.zzzz, weights).x);
}

fn place_of(vertex: u32, column: u32) -> u32 {
    return vertex * params.attribute_width + column;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let thread = workgroup_number(workgroup) * WORKGROUP + lane;
    let number = thread / params.attribute_width;
    let column = thread % params.attribute_width;
    if number >= state.counters.planned_vertices {
        return;
    }
    let vertex = &new_vertices[number];
    let first = attributes[place_of((*vertex).vertices[0], column)];
    let second = attributes[place_of((*vertex).vertices[1], column)];
    let third = attributes[place_of((*vertex).vertices[2], column)];
    let weights = (*vertex).weights;
    var value = mix_values(vec3(first, second, third), vec2(weights[1], weights[2]));

    // The position is the cut's own, which is watertight and snapped to the planes.
    let coordinate = column - params.attribute_position;
    if column >= params.attribute_position && coordinate < DIMENSION {
        value = bitcast<u32>((*vertex).position[coordinate]);
    }
    attributes[place_of(params.vertex_count + number, column)] = value;
}
