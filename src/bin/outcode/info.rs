//! `outcode info`.

use anyhow::Result;
use clap::Args;
use outcode::formats::Model;
use outcode::{Clipper, Inspection, Primitive};
use serde_json::{Value, json};

use crate::console;
use crate::figures;
use crate::models::Source;
use crate::words::grouped;

#[derive(Args)]
#[command(after_help = "Example:\n  outcode info sample:knot")]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (model, mut warnings) = arguments.source.open()?;
    let solids = model.without_modifiers();
    let found = Clipper::cpu().inspect(&solids.mesh(Primitive::Triangles))?;
    if solids.triangles().len() < model.triangles().len() {
        warnings.push(
            "negative parts and modifiers are listed, but neither measured nor subtracted".into(),
        );
    }
    if found.dropped > 0 {
        warnings.push(format!(
            "triangles left out for a position that is not finite: {}",
            found.dropped
        ));
    }
    warnings.iter().for_each(console::warn);
    match arguments.json {
        true => console::print(json(&model, &found, &warnings)),
        false => console::print(text(&model, &found)),
    }
}

fn json(model: &Model, found: &Inspection, warnings: &[String]) -> Value {
    json!({
        "bounds": figures::bounds_to_json(model.bounds()),
        "vertices": model.positions().len(),
        "triangles": model.triangles().len(),
        "lines": model.lines().len(),
        "points": model.points().len(),
        "vertex_properties": model.vertex_properties(),
        "face_properties": model.face_properties(),
        "objects": model.objects(),
        "materials": model.materials(),
        "bodies": found.bodies,
        "area": found.area,
        "volume": found.volume,
        "closed": found.is_closed(),
        "manifold": found.is_manifold(),
        "open_edges": found.open_edges,
        "crowded_edges": found.crowded_edges,
        "warnings": warnings,
    })
}

fn text(model: &Model, found: &Inspection) -> String {
    let count = |count: usize| Some(grouped(count as u64)).filter(|_| count > 0);
    let (bounds, has_faces) = (model.bounds(), !model.triangles().is_empty());
    let verdict = |count: usize, fault: &str| {
        has_faces.then(|| {
            if count == 0 {
                "yes".into()
            } else {
                format!("no. Edges {fault}: {}", grouped(count as u64))
            }
        })
    };
    let rows = [
        ("bounds", Some(figures::describe_bounds(bounds))),
        (
            "size",
            bounds.map(|[low, high]| figures::describe_point((high - low).as_vec3().as_dvec3())),
        ),
        ("vertices", count(model.positions().len())),
        ("triangles", count(model.triangles().len())),
        ("lines", count(model.lines().len())),
        ("points", count(model.points().len())),
        ("per vertex", list(model.vertex_properties(), usize::MAX)),
        ("per face", list(model.face_properties(), usize::MAX)),
        ("objects", list(model.objects(), NAMES)),
        ("materials", list(model.materials(), NAMES)),
        ("bodies", count(found.bodies)),
        ("area", has_faces.then(|| (found.area as f32).to_string())),
        (
            "volume",
            found.volume.map(|volume| (volume as f32).to_string()),
        ),
        ("closed", verdict(found.open_edges, "that are open")),
        (
            "manifold",
            verdict(found.crowded_edges, "on more than two faces"),
        ),
    ];
    console::table(
        rows.into_iter()
            .filter_map(|(label, value)| Some((label, value?))),
    )
}

/// About a line's worth. The JSON has them all.
const NAMES: usize = 6;

fn list(names: Vec<String>, most: usize) -> Option<String> {
    let shown = names
        .iter()
        .take(most)
        .map(|name| if name.is_empty() { "(no name)" } else { name });
    let more = if names.len() > most {
        format!(", and {} more", names.len() - most)
    } else {
        String::new()
    };
    (!names.is_empty()).then(|| Vec::from_iter(shown).join(", ") + &more)
}
