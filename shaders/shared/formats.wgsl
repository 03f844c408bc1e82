// Mixes the values in one word of three vertices, whatever their format.

#import shared/strict

// What starts at each byte of a word. `src/gpu/vertex_layout.rs` makes these.
const FORMAT_NEAREST = 0u;
const FORMAT_FLOAT = 1u;
const FORMAT_HALF = 2u;
const FORMAT_UNORM8 = 3u;
const FORMAT_SNORM8 = 4u;
const FORMAT_UNORM16 = 5u;
const FORMAT_SNORM16 = 6u;
const FORMAT_UNORM10 = 7u;
// Added to any of those: the value is linear on the screen.
const FORMAT_ON_SCREEN = 8u;

fn mix_finite(floats: vec3<f32>, weights: vec2<f32>) -> f32 {
    return within(floats.xxxx, floats.yyyy, floats.zzzz, weights).x;
}

// Mixes one float from each of three vertices. The twin of `Blend::mix` in `src/geometry/blend.rs`.
fn mix_floats(values: vec3<u32>, weights: vec2<f32>) -> u32 {
    // Processors disagree on the bits of a NaN that they make, so we name one.
    const NOT_A_NUMBER = 0x7fc00000u;
    if all(values == values.xxx) {
        return values.x;
    } else if !is_finite(values.xyzz) {
        return NOT_A_NUMBER;
    }
    return bitcast<u32>(mix_finite(flushed3(values), weights));
}

// Halves are converted by their bits, because devices round `pack2x16float` differently.
fn mix_halves(values: vec3<u32>, weights: vec2<f32>) -> u32 {
    const NOT_A_NUMBER = 0x7e00u;
    const LARGEST = 0x7bffu;
    // The difference of the two exponents' biases.
    const REBIAS = 112u << 23u;
    let sizes = values & vec3(0x7fffu);
    if all(values == values.xxx) {
        return values.x;
    } else if any(sizes > vec3(LARGEST)) {
        return NOT_A_NUMBER;
    }
    let normal = bitcast<vec3<f32>>((sizes << vec3(13u)) + REBIAS);
    let floats = select(normal, product3(vec3<f32>(sizes), vec3(0x1p-24f)), sizes < vec3(0x400u));
    let signed = select(floats, -floats, values != sizes);
    let mixed = mix_finite(flushed3(bitcast<vec3<u32>>(signed)), weights);

    var size = min((bitcast<u32>(abs(mixed)) - REBIAS + 0x1000u) >> 13u, LARGEST);
    if abs(mixed) < 0x1p-14f {
        size = u32(sum(product(abs(mixed), 0x1p24f), 0.5));
    }
    return size | select(0u, 0x8000u, mixed < 0.0 && size != 0u);
}

// A normalised integer of this many bits, rounded to nearest.
fn mix_levels(values: vec3<u32>, weights: vec2<f32>, bits: u32, is_signed: bool) -> u32 {
    // With its top bit flipped, a signed number sorts as an unsigned one. Its least two levels are
    // both −1.
    let flip = select(0u, 1u << (bits - 1u), is_signed);
    let levels = max(values ^ vec3(flip), vec3(u32(is_signed)));
    let highest = f32((1u << bits) - 1u);
    let mixed = clamp(mix_finite(vec3<f32>(levels), weights), f32(is_signed), highest);
    return select(u32(sum(mixed, 0.5)) ^ flip, values.x, all(values == values.xxx));
}

// Replaces the value that starts at `bit` of `result` with the mix of those in `words`.
fn mix_value(result: u32, words: vec3<u32>, bit: u32, format: u32, weights: vec2<f32>) -> u32 {
    if format == FORMAT_FLOAT {
        return mix_floats(words, weights);
    } else if format == FORMAT_HALF {
        return insertBits(result, mix_halves(extractBits(words, bit, 16u), weights), bit, 16u);
    }
    let is_signed = format == FORMAT_SNORM8 || format == FORMAT_SNORM16;
    let size = select(select(16u, 8u, format < FORMAT_UNORM16), 10u, format == FORMAT_UNORM10);
    // Three values of ten bits and one of two count as starting at the four bytes.
    let start = select(bit, bit / 8u * 10u, format == FORMAT_UNORM10);
    let bits = min(size, 32u - start);
    let level = mix_levels(extractBits(words, start, bits), weights, bits, is_signed);
    return insertBits(result, level, start, bits);
}
