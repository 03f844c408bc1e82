// Stage 4: gives the new vertices their attributes, in the caller's vertex buffer.
// A thread takes one word, so any vertex is read and written in runs.

#import variant
#import shared/formats
#import shared/mesh
#import shared/new_vertex
#import shared/params
#import shared/state
#import shared/strict

alias Counter = u32;

@group(0) @binding(13) var<storage, read_write> attributes: array<u32>;
// The same buffer again, if the new vertices are too far from the old for one binding.
@group(0) @binding(20) var<storage, read_write> far_attributes: array<u32>;
// For each word of a vertex, a `FORMAT_` for each of its bytes.
@group(0) @binding(21) var<storage, read> formats: array<u32>;

fn read_word(vertex: u32, column: u32) -> u32 {
    return attributes[params.attribute_offset + vertex * params.attribute_width + column];
}

// A vertex's w in clip space. A buffer cannot be bound twice, so its positions may be in
// `attributes`.
fn clip_w(vertex: u32) -> f32 {
    var bits = vec4(0u, 0u, 0u, bitcast<u32>(1.0f));
    if params.attribute_position == NONE {
        bits = read_position_bits(vertex);
    } else {
        let start = params.attribute_position;
        bits = vec4(
            read_word(vertex, start),
            read_word(vertex, start + 1u),
            read_word(vertex, start + 2u),
            bits.w,
        );
        if DIMENSION == 4u {
            bits.w = read_word(vertex, start + 3u);
        }
    }
    let terms = product4(params.screen_row, flushed4(bits));
    return sum(terms.x, total(terms.yzw));
}

// The weights of a vertex's second and third sources as they appear on the screen.
fn screen_weights(sources: vec3<u32>, weights: vec3<f32>) -> vec2<f32> {
    let terms = product3(weights, vec3(clip_w(sources.x), clip_w(sources.y), clip_w(sources.z)));
    let w = total(terms);
    // A vertex in the plane of the eye has no place on the screen.
    if abs(w) <= product(0x1p-24f, total(abs(terms))) {
        return weights.yz;
    }
    let sizes = vec2(quotient(abs(terms.y), abs(w)), quotient(abs(terms.z), abs(w)));
    return select(sizes, -sizes, (terms.yz < vec2(0.0)) != vec2(w < 0.0));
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
    let sources = vec3((*vertex).vertices[0], (*vertex).vertices[1], (*vertex).vertices[2]);
    let weights = vec3((*vertex).weights[0], (*vertex).weights[1], (*vertex).weights[2]);
    let words = vec3(
        read_word(sources.x, column),
        read_word(sources.y, column),
        read_word(sources.z, column),
    );

    // Whatever is not mixed comes from the nearest vertex.
    var word = select(words.x, words.y, weights.y > weights.x);
    word = select(word, words.z, weights.z > max(weights.x, weights.y));
    var left = formats[column];
    for (var bit = 0u; left != 0u; bit += 8u) {
        let format = left & (FORMAT_ON_SCREEN - 1u);
        var shares = weights.yz;
        if (left & FORMAT_ON_SCREEN) != 0u {
            shares = screen_weights(sources, weights);
        }
        if format != FORMAT_NEAREST {
            word = mix_value(word, words, bit, format, shares);
        }
        left >>= 8u;
    }

    // The position is the cut's own, which is watertight and snapped to the planes.
    let coordinate = column - params.attribute_position;
    if column >= params.attribute_position && coordinate < DIMENSION {
        word = bitcast<u32>((*vertex).position[coordinate]);
    }
    if params.target_is_apart != 0u {
        far_attributes[params.target_offset + thread] = word;
    } else {
        attributes[params.target_offset + thread] = word;
    }
}
