//! What a transform does to directions.

use glam::{DMat3, DVec3};

/// -1 for a transform that mirrors, and otherwise 1.
pub fn handedness(matrix: DMat3) -> f64 {
    if matrix.determinant() < 0.0 {
        -1.0
    } else {
        1.0
    }
}

pub fn normal(matrix: DMat3, normal: [f64; 3]) -> [f64; 3] {
    let DMat3 {
        x_axis: x,
        y_axis: y,
        z_axis: z,
    } = matrix;
    // The inverse transpose but for a positive factor, and it exists for a flattened mesh too.
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness(matrix);
    (cofactors * DVec3::from(normal)).normalize_or_zero().into()
}

pub fn tangent(matrix: DMat3, [x, y, z, sign]: [f64; 4]) -> [f64; 4] {
    (matrix * DVec3::new(x, y, z))
        .normalize_or_zero()
        .extend(sign * handedness(matrix))
        .into()
}

/// Reverses triangles if their transform mirrors, so that they still face outwards.
pub fn triangles(matrix: DMat3, indices: &mut [u32]) {
    if handedness(matrix) < 0.0 {
        indices
            .chunks_exact_mut(3)
            .for_each(|triangle| triangle.swap(1, 2));
    }
}
