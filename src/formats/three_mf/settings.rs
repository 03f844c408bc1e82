//! The files that slicers add to a package, with the name, the role and the settings of each object and part.
//!
//! PrusaSlicer keeps an object as one mesh, and each part as a range of its triangles. Bambu Studio and OrcaSlicer keep
//! each part as a component.

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::package::{PROLOGUE, Package, key};
use super::xml::{Element, Elements, escaped};
use crate::formats::input::Input;
use crate::model::error::{Failure, Result, quoted};
use crate::model::project::{Duty, Item, PrintedPart, Project, Settings, Slicer};

const LISTS: [(Slicer, &str); 2] = [
    (Slicer::Prusa, "Metadata/Slic3r_PE_model.config"),
    (Slicer::Bambu, "Metadata/model_settings.config"),
];

/// Each one's word in PrusaSlicer's form, and in Bambu's.
const DUTIES: [(Duty, [&str; 2]); 5] = [
    (Duty::Solid, ["ModelPart", "normal_part"]),
    (Duty::Negative, ["NegativeVolume", "negative_part"]),
    (Duty::Settings, ["ParameterModifier", "modifier_part"]),
    (
        Duty::SupportEnforcer,
        ["SupportEnforcer", "support_enforcer"],
    ),
    (Duty::SupportBlocker, ["SupportBlocker", "support_blocker"]),
];

/// How the names of the files in `Metadata` start that hold for the whole project, and so still do after a cut.
const KEPT: [&str; 11] = [
    "slic3r_pe.config",
    "prusa_slicer_custom_gcode_per_print_z.",
    "prusa_slicer_wipe_tower_information.",
    "project_settings.",
    "print_profile.",
    "print_setting_",
    "process_settings_",
    "filament_settings_",
    "filament_sequence.",
    "machine_settings_",
    "custom_gcode_per_layer.",
];

/// The same for those that a slicer makes anew from the shapes. So it does with pictures.
const STALE: [&str; 3] = ["slice_info.", "plate_", "_rels/"];

const UNREAD: &str = "a modifier or a negative part is now a body like any other";

/// What a slicer has listed of the objects in the root part, by their ids.
#[derive(Default)]
pub struct Listing {
    pub objects: FxHashMap<u32, ListedObject>,
    /// The plate of each object's first instance, its second, and so on.
    pub plates: FxHashMap<(u32, usize), usize>,
}

#[derive(Default)]
pub struct ListedObject {
    pub settings: Arc<Settings>,
    pub parts: Vec<ListedPart>,
}

pub struct ListedPart {
    /// In PrusaSlicer's form, its triangles. In Bambu's, this starts at the id of its mesh.
    pub place: Range<usize>,
    pub part: PrintedPart,
}

pub fn value<'a>(settings: &'a Settings, key: &str) -> Option<&'a str> {
    let found = settings.iter().find(|setting| setting.0 == key);
    found.map(|setting| &*setting.1)
}

/// A project with no items or parts so far, and what is listed of those.
pub fn read(package: &mut Package, input: &mut Input) -> Result<(Project, Listing)> {
    let (mut project, mut listing) = Default::default();
    let list = LISTS.into_iter().find(|(_, name)| package.has(name));
    if let Some((slicer, name)) = list {
        match parse(&package.text(name, &mut input.budget)?, slicer) {
            Ok(parsed) => (project, listing) = parsed,
            Err(failure) => input.warnings.add(format!(
                "{} is left out, so {UNREAD}: {failure}",
                quoted(name)
            )),
        }
    }
    for name in package.names() {
        let lower = key(&name);
        let own = lower.strip_prefix("metadata/").unwrap_or_default();
        let starts = |start: &&str| own.starts_with(start);
        let is_plain = name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_./".contains(&byte));
        let is_read = list.is_some_and(|list| key(list.1) == lower);
        let is_picture = [".png", ".jpg", ".jpeg"]
            .iter()
            .any(|end| own.ends_with(end));
        if lower.starts_with("cura/") {
            input
                .warnings
                .add(format!("Cura's settings are left out: {UNREAD}"));
        } else if KEPT.iter().any(starts) && is_plain && !own.contains('/') {
            let bytes = package.bytes(&name, &mut input.budget)?;
            project.files.push((name, bytes));
        } else if list.is_some()
            && !(own.is_empty() || is_read || is_picture || STALE.iter().any(starts))
        {
            input
                .warnings
                .add(format!("the slicer's {} is left out", quoted(&name)));
        }
    }
    Ok((project, listing))
}

fn parse(text: &str, slicer: Slicer) -> Result<(Project, Listing)> {
    let mut project = Project {
        slicer: Some(slicer),
        ..Project::default()
    };
    let (mut listing, mut elements) = (Listing::default(), Elements::new(text));
    while let Some(element) = elements.next()? {
        match element.tag.local_name().as_ref() {
            "object" => {
                let inner = elements.skip(&element, text)?;
                let mut parts = Vec::new();
                let settings = settings_in(inner, |element, inner| {
                    let is_part = matches!(element.tag.local_name().as_ref(), "volume" | "part");
                    parts.extend(is_part.then(|| part(element, inner, slicer)).transpose()?);
                    Ok(())
                })?;
                let [id] = element.numbers(["id"])?;
                listing.objects.insert(
                    id,
                    ListedObject {
                        settings: settings.into(),
                        parts,
                    },
                );
            }
            "plate" => {
                let inner = elements.skip(&element, text)?;
                let mut settings = settings_in(inner, |_, inner| {
                    let own = settings_in(inner, |_, _| Ok(()))?;
                    let number = |key| value(&own, key)?.parse::<u32>().ok();
                    let instance = number("instance_id").unwrap_or(0) as usize;
                    listing.plates.extend(
                        number("object_id").map(|id| ((id, instance), project.plates.len())),
                    );
                    Ok(())
                })?;
                // Those are pictures and G-code of the uncut shapes.
                settings.retain(|(key, _)| !key.ends_with("_file"));
                project.plates.push(settings);
            }
            _ => {}
        }
    }
    Ok((project, listing))
}

/// The settings that are listed in some XML, and not within another element there. `other` is given each of those, and what is in it.
fn settings_in(
    text: &str,
    mut other: impl FnMut(&Element, &str) -> Result<()>,
) -> Result<Settings> {
    let (mut settings, mut elements) = (Settings::new(), Elements::new(text));
    while let Some(element) = elements.next()? {
        let inner = elements.skip(&element, text)?;
        match element.values(["key", "value"])? {
            [Some(key), Some(value)] => settings.push((key.into(), value.into())),
            _ => other(&element, inner)?,
        }
    }
    Ok(settings)
}

fn part(element: &Element, inner: &str, slicer: Slicer) -> Result<ListedPart> {
    let mut settings = settings_in(inner, |_, _| Ok(()))?;
    let ([first, last], word) = match slicer {
        Slicer::Prusa => (
            element.numbers::<u32, 2>(["firstid", "lastid"])?,
            value(&settings, "volume_type").map(String::from),
        ),
        Slicer::Bambu => (
            element.numbers(["id"]).map(|[id]| [id; 2])?,
            element.text("subtype")?,
        ),
    };
    let duty = match word {
        Some(word) => {
            let known = DUTIES.iter().find(|duty| duty.1[slicer as usize] == word);
            known
                .ok_or_else(|| Failure::new(format!("there is no kind of part {}", quoted(&word))))?
                .0
        }
        // As the first projects said it.
        None if value(&settings, "modifier") == Some("1") => Duty::Settings,
        None => Duty::Solid,
    };
    // By its source, a slicer would load the uncut part again.
    settings.retain(|(key, _)| {
        !key.starts_with("source_") && !["matrix", "volume_type", "mesh_shared"].contains(&&**key)
    });
    Ok(ListedPart {
        place: first as usize..(last as usize).saturating_add(1),
        part: PrintedPart {
            duty,
            kind: None,
            settings: settings.into(),
        },
    })
}

/// An item that has been written: the id of its object, and its parts.
pub struct WrittenItem<'a> {
    pub id: usize,
    pub item: Option<&'a Item>,
    pub parts: Vec<ListedPart>,
}

/// The project's files, by their names.
pub fn write(project: &Project, items: &[WrittenItem]) -> Vec<(String, Vec<u8>)> {
    let list = LISTS
        .into_iter()
        .find(|list| Some(list.0) == project.slicer);
    let list = list.map(|(slicer, name)| {
        let mut text = String::new();
        // A string takes all that it is given.
        _ = write_list(project, slicer, items, &mut text);
        (name.into(), text.into_bytes())
    });
    project.files.iter().cloned().chain(list).collect()
}

fn write_list(
    project: &Project,
    slicer: Slicer,
    items: &[WrittenItem],
    text: &mut String,
) -> std::fmt::Result {
    let list = |text: &mut String, owner: &str, settings: &[(String, String)]| {
        let owner = if slicer == Slicer::Prusa {
            format!(r#" type="{owner}""#)
        } else {
            String::new()
        };
        settings.iter().try_for_each(|(key, value)| {
            writeln!(
                text,
                r#"<metadata{owner} key="{}" value="{}"/>"#,
                escaped(key),
                escaped(value)
            )
        })
    };
    writeln!(text, "{PROLOGUE}<config>")?;
    for WrittenItem { id, item, parts } in items {
        let count = if slicer == Slicer::Prusa {
            r#" instances_count="1""#
        } else {
            ""
        };
        writeln!(text, r#"<object id="{id}"{count}>"#)?;
        list(text, "object", item.map_or(&[], |item| &item.settings[..]))?;
        for ListedPart { place, part } in parts {
            let (first, word) = (place.start, DUTIES[part.duty as usize].1[slicer as usize]);
            if slicer == Slicer::Prusa {
                writeln!(
                    text,
                    r#"<volume firstid="{first}" lastid="{}">"#,
                    place.end - 1
                )?;
                list(text, "volume", &part.settings)?;
                list(text, "volume", &[("volume_type".into(), word.into())])?;
                writeln!(text, "</volume>")?;
            } else {
                writeln!(text, r#"<part id="{first}" subtype="{word}">"#)?;
                list(text, "part", &part.settings)?;
                writeln!(text, "</part>")?;
            }
        }
        writeln!(text, "</object>")?;
    }
    let mut on_plates = vec![Vec::new(); project.plates.len()];
    for written in items {
        let plate = written.item.and_then(|item| item.plate);
        plate
            .into_iter()
            .for_each(|plate| on_plates[plate].push(written.id));
    }
    for (settings, ids) in project.plates.iter().zip(on_plates) {
        writeln!(text, "<plate>")?;
        list(text, "plate", settings)?;
        for id in ids {
            let own = [("object_id", id), ("instance_id", 0)];
            writeln!(text, "<model_instance>")?;
            list(
                text,
                "plate",
                &own.map(|(key, number)| (key.into(), number.to_string())),
            )?;
            writeln!(text, "</model_instance>")?;
        }
        writeln!(text, "</plate>")?;
    }
    writeln!(text, "</config>")
}
