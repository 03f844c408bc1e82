// Stage 4: gives the new vertices their attributes, after the source vertices in the same buffer.
// A thread takes one float, so any vertex format is read and written in runs.

#import variant
#import shared/new_vertex
#import shared/params
#import shared/state

@group(0) @binding(13) var<storage, read_write> attributes: array<f32>;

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
    var value = first + weights[1] * (second - first) + weights[2] * (third - first);

    // The position is the cut's own, which is watertight and snapped to the planes.
    let coordinate = column - params.attribute_position;
    if column >= params.attribute_position && coordinate < DIMENSION {
        value = (*vertex).position[coordinate];
    }
    attributes[place_of(params.vertex_count + number, column)] = value;
}
