//! Boxes in the caller's coordinates, each as its low corner and its high one.

use glam::DVec3;
use rayon::prelude::*;

use super::columns::TASK;

/// The box around those of `count` points that are finite, if any is.
pub(crate) fn box_around(
    count: usize,
    point: impl Fn(usize) -> DVec3 + Sync,
) -> Option<[DVec3; 2]> {
    let task = |first: usize| {
        let points = (first..count.min(first + TASK)).map(&point);
        let widen = |[low, high]: [DVec3; 2], point| [low.min(point), high.max(point)];
        let nothing = [DVec3::INFINITY, DVec3::NEG_INFINITY];
        let around = points
            .filter(|point| point.is_finite())
            .fold(nothing, widen);
        (around != nothing).then_some(around)
    };
    let tasks = (0..count).into_par_iter().step_by(TASK);
    tasks.map(task).reduce(|| None, united)
}

pub(crate) fn united(a: Option<[DVec3; 2]>, b: Option<[DVec3; 2]>) -> Option<[DVec3; 2]> {
    let both = a.into_iter().chain(b);
    both.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// For a message, with no more digits than the numbers need to be read back as they were stored.
#[cfg(feature = "formats")]
pub(crate) fn describe_bounds(bounds: Option<[DVec3; 2]>) -> String {
    let number = |value: f64| match value as f32 {
        _ if value.abs() >= 1e15 => format!("{value:e}"),
        single if f64::from(single) == value && value.abs() < 1e5 => single.to_string(),
        _ => value.to_string(),
    };
    let point = |point: DVec3| point.to_array().map(number).join(",");
    bounds.map_or("empty".into(), |corners| corners.map(point).join(" to "))
}
