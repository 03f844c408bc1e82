//! A model's coordinates, as the command prints them.

use outcode::glam::DVec3;
use serde_json::{Value, json};

/// A number with no more digits than it needs to be read back as it was stored.
pub fn number(value: f64) -> String {
    match value as f32 {
        _ if value.abs() >= 1e15 => format!("{value:e}"),
        single if f64::from(single) == value && value.abs() < 1e5 => single.to_string(),
        _ => value.to_string(),
    }
}

pub fn describe_point(point: DVec3) -> String {
    point.to_array().map(number).join(",")
}

pub fn describe_bounds(bounds: Option<[DVec3; 2]>) -> String {
    bounds.map_or("empty".into(), |corners| {
        corners.map(describe_point).join(" to ")
    })
}

pub fn bounds_to_json(bounds: Option<[DVec3; 2]>) -> Value {
    bounds.map_or(
        Value::Null,
        |[low, high]| json!({ "low": low.to_array(), "high": high.to_array() }),
    )
}
