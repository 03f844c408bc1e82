// Arithmetic that gives the same bits on every device. The twin of `src/geometry/strict.rs`.
//
// WGSL lets a compiler fuse a product into a sum, reorder sums, divide 2.5 ULP off, and treat tiny
// numbers as zero or not. Every float that can reach a result is therefore computed here, in a way
// that leaves it none of those choices. All that we assume is that one `+` or `*` rounds to
// nearest.

#import shared/params

// A float with none of these bits set is below 2⁻¹²⁵, and we count it as zero. That is twice the
// least normal number, so it does not matter whether a device flushes before it rounds or after.
const NOT_TINY = 0x7f000000u;

const SIGNIFICAND = 0x007fffffu;
const HIDDEN_ONE = 0x00800000u;

// The float that these bits stand for, with anything tiny, and −0, as 0.
fn flushed(bits: u32) -> f32 {
    return bitcast<f32>(select(bits, 0u, (bits & NOT_TINY) == 0u));
}

fn flushed3(bits: vec3<u32>) -> vec3<f32> {
    return bitcast<vec3<f32>>(select(bits, vec3(0u), (bits & vec3(NOT_TINY)) == vec3(0u)));
}

fn flushed4(bits: vec4<u32>) -> vec4<f32> {
    return bitcast<vec4<f32>>(select(bits, vec4(0u), (bits & vec4(NOT_TINY)) == vec4(0u)));
}

// A fence makes the compiler round `value` to an f32 here and now. It cannot know that
// `params.zero` is zero, so it cannot merge the operation before the fence with the one after it.
fn fence(value: f32) -> f32 {
    return flushed(bitcast<u32>(value) ^ params.zero);
}

fn fence3(value: vec3<f32>) -> vec3<f32> {
    return flushed3(bitcast<vec3<u32>>(value) ^ vec3(params.zero));
}

fn fence4(value: vec4<f32>) -> vec4<f32> {
    return flushed4(bitcast<vec4<u32>>(value) ^ vec4(params.zero));
}

fn sum(a: f32, b: f32) -> f32 {
    return fence(a + b);
}

fn sum3(a: vec3<f32>, b: vec3<f32>) -> vec3<f32> {
    return fence3(a + b);
}

fn sum4(a: vec4<f32>, b: vec4<f32>) -> vec4<f32> {
    return fence4(a + b);
}

fn product(a: f32, b: f32) -> f32 {
    return fence(a * b);
}

fn product3(a: vec3<f32>, b: vec3<f32>) -> vec3<f32> {
    return fence3(a * b);
}

fn product4(a: vec4<f32>, b: vec4<f32>) -> vec4<f32> {
    return fence4(a * b);
}

// x + (y + z).
fn total(terms: vec3<f32>) -> f32 {
    return sum(terms.x, sum(terms.y, terms.z));
}

// `a + t·(b − a)`.
fn between(a: vec4<f32>, b: vec4<f32>, t: f32) -> vec4<f32> {
    return sum4(a, product4(vec4(t), sum4(b, -a)));
}

// `a + weights.x·(b − a) + weights.y·(c − a)`.
fn within(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>, weights: vec2<f32>) -> vec4<f32> {
    return sum4(between(a, b, weights.x), product4(vec4(weights.y), sum4(c, -a)));
}

// Moves `step` divisors from a division's remainder, in `y`, to its quotient, in `x`, if they fit.
fn carry(division: vec2<u32>, divisor: u32, step: u32) -> vec2<u32> {
    let moved = vec2(division.x + step, division.y - step * divisor);
    return select(division, moved, division.y >= step * divisor);
}

// `part / whole`, rounded to nearest, for 0 ≤ part and 0 < whole. It must not overflow.
//
// The device's own division only estimates the quotient of the two 24-bit significands. The
// remainder that this estimate leaves is small, so it is exact in wrapping u32, and it tells how to
// mend it.
fn quotient(part: f32, whole: f32) -> f32 {
    let bits = vec2(bitcast<u32>(part), bitcast<u32>(whole));
    let divisor = (bits.y & SIGNIFICAND) | HIDDEN_ONE;
    var dividend = (bits.x & SIGNIFICAND) | HIDDEN_ONE;

    // Double a smaller dividend, so that the quotient is from 1 to 2.
    let doubling = u32(dividend < divisor);
    dividend <<= doubling;
    let exponent = i32(bits.x >> 23u) - i32(bits.y >> 23u) - i32(doubling) + 127;

    // Start eight too low, and climb by up to fifteen: the estimate may be 7 ULP off either way.
    // Half a divisor in the remainder makes it round to nearest. A quotient is never a tie.
    let start = estimate_quotient(dividend, divisor) - 8u;
    var division = vec2(start, (dividend << 23u) + divisor / 2u - start * divisor);
    division = carry(carry(division, divisor, 8u), divisor, 4u);
    division = carry(carry(division, divisor, 2u), divisor, 1u);

    // The significand's hidden one adds 1 to the exponent.
    let result = (u32(exponent - 1) << 23u) + division.x;
    return flushed(select(result, 0u, exponent < 1 || bits.x == 0u));
}

fn estimate_quotient(dividend: u32, divisor: u32) -> u32 {
    return u32(f32(dividend) * 0x1p23f / f32(divisor));
}

// How far along an edge a plane cuts it, given the distances of its ends on opposite sides.
fn crossing_share(start: f32, end: f32) -> f32 {
    return quotient(abs(start), sum(abs(start), abs(end)));
}

fn is_finite(bits: vec4<u32>) -> bool {
    const EXPONENT = vec4(0x7f800000u);
    return all((bits & EXPONENT) != EXPONENT);
}
