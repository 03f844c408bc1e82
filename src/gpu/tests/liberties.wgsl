// What `liberties.rs` puts in the place of a product and a sum, and of a division.

fn rounded(value: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(value) ^ params.zero);
}

// A rounded sum, and exactly what the rounding lost (Knuth).
fn two_sum(a: f32, b: f32) -> vec2<f32> {
    let high = rounded(a + b);
    let from_b = rounded(high - a);
    return vec2(high, rounded(rounded(a - rounded(high - from_b)) + rounded(b - from_b)));
}

// The same for a product (Dekker). Halves of 12 bits multiply exactly.
fn two_product(a: f32, b: f32) -> vec2<f32> {
    let upper = bitcast<vec2<f32>>(bitcast<vec2<u32>>(vec2(a, b)) & vec2(0xfffff000u));
    let lower = vec2(rounded(a - upper.x), rounded(b - upper.y));
    let high = rounded(a * b);
    var low = rounded(rounded(upper.x * upper.y) - high);
    low = rounded(low + rounded(upper.x * lower.y));
    low = rounded(low + rounded(lower.x * upper.y));
    return vec2(high, rounded(low + rounded(lower.x * lower.y)));
}

// a·b + c with one rounding, whatever the driver does with `fma`. The method is Boldo and
// Melquiond's: the two small parts are added with rounding to odd.
fn fused(a: f32, b: f32, c: f32) -> f32 {
    let multiplied = two_product(a, b);
    let added = two_sum(c, multiplied.x);
    let small = two_sum(added.y, multiplied.y);
    var odd = bitcast<u32>(small.x);
    if small.y != 0.0 && odd % 2u == 0u {
        odd = select(odd - 1u, odd + 1u, (small.x < 0.0) == (small.y < 0.0));
    }
    return rounded(added.x + bitcast<f32>(odd));
}

fn fused3(a: vec3<f32>, b: vec3<f32>, c: vec3<f32>) -> vec3<f32> {
    return vec3(fused(a.x, b.x, c.x), fused(a.y, b.y, c.y), fused(a.z, b.z, c.z));
}

fn fused4(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>) -> vec4<f32> {
    return vec4(fused3(a.xyz, b.xyz, c.xyz), fused(a.w, b.w, c.w));
}

// Up to 3 ULP off, either way.
fn inexact(value: f32) -> f32 {
    let bits = bitcast<u32>(value);
    return select(bitcast<f32>(bits + bits % 7u - 3u), value, value == 0.0);
}

fn inexact2(value: vec2<f32>) -> vec2<f32> {
    return vec2(inexact(value.x), inexact(value.y));
}

fn inexact3(value: vec3<f32>) -> vec3<f32> {
    return vec3(inexact2(value.xy), inexact(value.z));
}
