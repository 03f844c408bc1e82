//! `outcode info`.

use anyhow::Result;
use clap::Args;
use outcode::formats::Model;
use outcode::glam::DVec3;
use outcode::{Clipper, Inspection};
use serde_json::{Value, json};

use crate::console;
use crate::figures;
use crate::models::{self, Source};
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

/// What is known of a cloud without holding it.
struct Vertices {
    bounds: Option<[DVec3; 2]>,
    count: u64,
    points: u64,
    properties: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut inputs = arguments.source.inputs()?;
    let (model, vertices, mut warnings) = match inputs.cloud()? {
        Some((count, properties)) => {
            let vertices = Vertices {
                bounds: models::to_the_end("reading", |progress| inputs.bounds(progress))?,
                count,
                points: count,
                properties,
            };
            (Model::default(), vertices, inputs.warnings().to_vec())
        }
        None => {
            let (model, warnings) = models::read_whole(inputs)?;
            let vertices = Vertices {
                bounds: model.bounds(),
                count: model.positions().len() as u64,
                points: model.points().len() as u64,
                properties: model.vertex_properties(),
            };
            (model, vertices, warnings)
        }
    };
    let solids = model.without_modifiers();
    let found = solids.source().inspect(&Clipper::cpu())?;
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
        true => console::print(json(&model, vertices, &found, &warnings)),
        false => console::print(text(&model, vertices, &found)),
    }
}

fn json(model: &Model, vertices: Vertices, found: &Inspection, warnings: &[String]) -> Value {
    json!({
        "bounds": figures::bounds_to_json(vertices.bounds),
        "vertices": vertices.count,
        "triangles": model.triangles().len(),
        "lines": model.lines().len(),
        "points": vertices.points,
        "vertex_properties": vertices.properties,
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

fn text(model: &Model, vertices: Vertices, found: &Inspection) -> String {
    let many = |count: u64| Some(grouped(count)).filter(|_| count > 0);
    let count = |count: usize| many(count as u64);
    let (bounds, has_faces) = (vertices.bounds, !model.triangles().is_empty());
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
        ("vertices", many(vertices.count)),
        ("triangles", count(model.triangles().len())),
        ("lines", count(model.lines().len())),
        ("points", many(vertices.points)),
        ("per vertex", list(vertices.properties, usize::MAX)),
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
