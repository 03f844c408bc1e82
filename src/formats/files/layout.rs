//! Whether the contents of two files can share an output.

use crate::model::column::{Column, Role};
use crate::model::unit::Unit;
use crate::model::{Format, KINDS, Model, names};

/// In a PLY file's comment, one of these shows that it tells the reference system.
const SYSTEM_WORDS: [&str; 7] = ["crs", "srs", "epsg", "utm", "+proj", "projcs", "geogcs"];

/// What keeps them apart, if anything does.
pub(super) fn difference(a: &Model, b: &Model) -> Option<String> {
    let both = [a, b];
    let differs = |of: fn(&Model) -> bool| of(a) != of(b);
    let units = both.map(|model| {
        model
            .unit
            .unwrap_or(Unit::usual_in(model.format.unwrap_or(Format::Ply)))
    });
    let are_ply = both
        .iter()
        .all(|model| model.format.is_some_and(Format::is_ply));
    Some(match (&a.scan, &b.scan) {
        (Some(a), Some(b)) => a.difference(b)?,
        (Some(_), _) | (_, Some(_)) => "only one is a LAS or LAZ file".into(),
        _ if differs(Model::has_linear_colours) => "only one is a glTF file".into(),
        _ if both.into_iter().any(is_project) => "one is a slicer's project".into(),
        _ if units[0] != units[1] => format!(
            "their units are the {} and the {}",
            units[0].name, units[1].name
        ),
        _ if reference_system(a) != reference_system(b) => {
            "their comments give different reference systems".into()
        }
        _ if are_ply && differs(|model| model.coordinates.double) => {
            "only one has its positions as doubles".into()
        }
        _ => {
            let kinds = KINDS
                .into_iter()
                .filter(|&kind| both.iter().all(|model| model.count(kind) > 0));
            let of_kinds =
                kinds.map(|kind| ("primitives", both.map(|model| &model.of(kind).columns)));
            let all = [("vertices", both.map(|model| &model.columns))]
                .into_iter()
                .chain(of_kinds);
            let mut all =
                all.map(|(what, columns)| (what, columns.map(|columns| describe(columns))));
            let (what, [a, b]) = all.find(|(_, [a, b])| a != b)?;
            format!("the properties of their {what} are [{a}] and [{b}]")
        }
    })
}

fn describe(columns: &[Column]) -> String {
    let named = columns.iter().filter(|column| column.role != Role::Record);
    let named = named.map(|column| {
        format!(
            "{:?} {}",
            column.scalar,
            names::of_components(column).join(" ")
        )
    });
    Vec::from_iter(named).join(", ")
}

fn is_project(model: &Model) -> bool {
    let says_more = model.project.as_ref().is_some_and(|project| {
        project.slicer.is_some()
            || !project.files.is_empty()
            || project
                .parts
                .iter()
                .any(|part| part.kind.is_some_and(|kind| kind != "model"))
            || project.items.iter().any(|item| !item.is_printable)
    });
    says_more || !model.paint.marks.is_empty()
}

fn reference_system(model: &Model) -> Vec<String> {
    let comments = model.comments.iter().map(|comment| comment.to_lowercase());
    let tells = |comment: &String| {
        let mut words = comment.split(|letter: char| !letter.is_alphabetic() && letter != '+');
        words.any(|word| SYSTEM_WORDS.contains(&word))
    };
    comments.filter(tells).collect()
}
