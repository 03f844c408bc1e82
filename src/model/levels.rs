//! Keeps a property that a model was cut by at its level on the rim, and on the right side of that elsewhere.
//!
//! Carried over as any other, an integer would be its nearest source's, and a float would miss by its rounding.

use glam::DVec3;

use super::column::{Column, Role};
use super::data::Model;
use super::scalar::Scalar;
use crate::geometry::{Arrays, Blend, Keep, bounded};
use crate::job::Level;

/// A new vertex is on the rim if it misses the level by at most this share of the spread of its sources' values.
/// Its weights are singles, and each cut that it went through has rounded them a few times.
const ROUNDING: f64 = 16.0 * f32::EPSILON as f64;

impl Model {
    /// `part` was rebuilt from `kinds`, which are one side of a region with these levels.
    pub(super) fn keep_levels(
        &self,
        part: &mut Self,
        kinds: &[Arrays],
        levels: &[Level],
        keep: Keep,
    ) {
        for level in levels {
            let [number, component] = level.key;
            let (Some(source), Some(column)) =
                (self.columns.get(number), part.columns.get_mut(number))
            else {
                continue;
            };
            let mut row = 0;
            for kind in kinds.iter().filter(|_| component < source.width) {
                row += kind.kept_vertices.len();
                for blend in &kind.blends {
                    if let Some(value) =
                        mended(source, blend, column.get(row, component), level, keep)
                    {
                        set(column, row, component, value);
                    }
                    row += 1;
                }
            }
        }
    }
}

/// What a new vertex should have, if that is not the value that it was `given`.
fn mended(source: &Column, blend: &Blend, given: f64, level: &Level, keep: Keep) -> Option<f64> {
    let Level {
        key: [_, component],
        limit,
        sign,
    } = *level;
    let values = DVec3::from(
        blend
            .vertices
            .map(|vertex| source.get(vertex as usize, component)),
    );
    let (finite, linear) = (values.map(bounded), source.mixed(component, blend));
    let stored = if source.scalar == Scalar::F32 {
        limit.abs() * f64::from(f32::EPSILON)
    } else {
        0.0
    };
    let is_on_rim =
        (linear - limit).abs() <= ROUNDING * (finite.max_element() - finite.min_element()) + stored;
    // The outside of a region may be on either side of one of its levels.
    let (value, side) = match keep {
        Keep::Inside if is_on_rim || sign * (linear - limit) < 0.0 => (limit, sign),
        Keep::Outside if is_on_rim => (limit, -sign),
        _ => {
            let side = (linear - limit).signum();
            if side * (given - limit) >= 0.0 {
                return None;
            }
            let is_infinite = blend
                .terms()
                .any(|(vertex, _)| source.get(vertex, component).is_infinite());
            (
                if is_infinite {
                    side * f64::INFINITY
                } else {
                    linear
                },
                side,
            )
        }
    };
    Some(match source.scalar.is_float() {
        true => value,
        false => side * (side * value).ceil(),
    })
}

/// A direction keeps its length of one.
fn set(column: &mut Column, row: usize, component: usize, value: f64) {
    if matches!(column.role, Role::Normal | Role::Tangent) && component < 3 {
        let others = [1, 2].map(|step| (component + step) % 3);
        let [a, b] = others.map(|other| column.get(row, other));
        let scale = ((1.0 - value * value).max(0.0) / (a * a + b * b)).sqrt();
        for other in others.into_iter().filter(|_| scale.is_finite()) {
            column.set(row, other, scale * column.get(row, other));
        }
    }
    column.set(row, component, value);
}
