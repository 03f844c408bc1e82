//! Between sRGB and linear light (IEC 61966-2-1), for channels from 0 to 1.

pub fn to_linear(srgb: f64) -> f64 {
    if srgb <= 0.04045 {
        srgb / 12.92
    } else {
        ((srgb + 0.055) / 1.055).powf(2.4)
    }
}

pub fn to_srgb(linear: f64) -> f64 {
    match linear {
        ..=0.003_130_8 => 12.92 * linear,
        // The formula is a rounding below white there.
        1.0 => 1.0,
        _ => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
    }
}

/// Opacity is linear already.
pub fn to_linear_rgba([red, green, blue, opacity]: [f64; 4]) -> [f64; 4] {
    [to_linear(red), to_linear(green), to_linear(blue), opacity]
}

pub fn to_srgb_rgba([red, green, blue, opacity]: [f64; 4]) -> [f64; 4] {
    [to_srgb(red), to_srgb(green), to_srgb(blue), opacity]
}
