//! MTL files: the materials of an OBJ file.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::NO_MATERIAL;
use crate::formats::encoding;
use crate::formats::input::{Input, Purpose};
use crate::formats::output::Output;
use crate::formats::text::{self, Scanner};
use crate::model::Model;
use crate::model::error::{Result, quoted};
use crate::model::material::{Library, Material, Original, Statement};

/// The Phong exponent of a mirror. `Ns` is taken to be this times (1 - roughness)².
const SHARPEST: f64 = 1000.0;

/// The options of a texture, and the most values that each takes.
const OPTIONS: [(&str, usize); 13] = [
    ("-blendu", 1),
    ("-blendv", 1),
    ("-bm", 1),
    ("-boost", 1),
    ("-cc", 1),
    ("-clamp", 1),
    ("-imfchan", 1),
    ("-mm", 2),
    ("-o", 3),
    ("-s", 3),
    ("-t", 3),
    ("-texres", 1),
    ("-type", 1),
];

/// Loads the files of an `mtllib` line, which is either one name with spaces in it or several names.
pub fn load(names: &str, library: &mut Library, input: &mut Input) {
    let several = input.locate(names).is_err() && names.to_ascii_lowercase().contains(".mtl ");
    for name in names
        .split(|c| several && c == ' ')
        .filter(|name| !name.is_empty())
    {
        match input.load_reference(name, Purpose::Materials) {
            Ok(bytes) => parse(&bytes, name, library, input),
            Err(failure) => input.warnings.add(format!(
                "material library {} is left out: {failure}",
                quoted(name)
            )),
        }
    }
}

/// Reads the library at `path`. A line that makes no sense is a warning, since the mesh is still good.
pub fn parse(bytes: &[u8], path: &str, library: &mut Library, input: &mut Input) {
    let text = &*encoding::decode(bytes);
    input.note_encoding(text);
    let folder = &path[..path.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
    let (mut scanner, mut entries) = (Scanner::new(text, 0), Vec::new());
    let mut first_fault = None;
    while scanner.find_word() {
        let line = scanner.clone();
        let keyword = encoding::to_text(scanner.word()).to_ascii_lowercase();
        if keyword == "newmtl" {
            entries.push((Material::named(scanner.rest_of_line()), Vec::new()));
        } else if let Some((material, statements)) =
            entries.last_mut().filter(|_| !keyword.starts_with('#'))
        {
            if keyword.starts_with("map_")
                || ["bump", "decal", "disp", "norm", "refl"].contains(&&*keyword)
            {
                statements.extend(parse_texture(line, folder, material, library, input));
            } else if let Err(failure) = parse_setting(&keyword, &mut scanner.clone(), material) {
                first_fault.get_or_insert(failure);
            } else {
                statements.push(Statement {
                    text: line.clone().rest_of_line(),
                    texture: None,
                });
            }
        }
        scanner.skip_line();
    }
    if let Some(failure) = first_fault {
        input.warnings.add(format!(
            "{}: {}; such lines are ignored",
            quoted(path),
            failure.on_line_of(text)
        ));
    }
    let whole = |(material, statements)| Material {
        original: Original::Mtl(statements),
        ..material
    };
    library.materials.extend(entries.into_iter().map(whole));
}

fn parse_setting(keyword: &str, scanner: &mut Scanner, material: &mut Material) -> Result<()> {
    match keyword {
        "kd" => material.colour[..3].copy_from_slice(&parse_colour(scanner)?),
        "ke" => material.emission = parse_colour(scanner)?,
        "d" => material.colour[3] = scanner.number()?,
        // Exporters disagree on which end of `Tr` is opaque, and none means a material to be invisible.
        "tr" => match scanner.number()? {
            transparency if transparency > 0.0 && transparency < 1.0 => {
                material.colour[3] = 1.0 - transparency
            }
            _ => {}
        },
        "ns" => material.roughness = 1.0 - (scanner.number()? / SHARPEST).clamp(0.0, 1.0).sqrt(),
        "pr" => material.roughness = scanner.number()?,
        "pm" => material.metallic = scanner.number()?,
        // The lighting model is the viewer's choice in every other format.
        "illum" => {}
        _ => material.extras.push(keyword.into()),
    }
    Ok(())
}

/// Red, green and blue, or one number for a grey.
fn parse_colour(scanner: &mut Scanner) -> Result<[f64; 3]> {
    let red = scanner.number()?;
    Ok(if scanner.has_more() {
        [red, scanner.number()?, scanner.number()?]
    } else {
        [red; 3]
    })
}

/// A keyword, options, and a file name that may have spaces in it.
fn parse_texture(
    mut line: Scanner,
    folder: &str,
    material: &mut Material,
    library: &mut Library,
    input: &mut Input,
) -> Option<Statement> {
    let mut words = vec![encoding::to_text(line.word())];
    let keyword = words[0].to_ascii_lowercase();
    while let Some(&(option, most)) = OPTIONS
        .iter()
        .find(|(option, _)| line.clone().word() == option.as_bytes())
    {
        material.extras.push(format!("{keyword} {option}"));
        words.extend([line.word(), line.word()].map(encoding::to_text));
        for _ in 1..most {
            if line.clone().number().is_ok() {
                words.push(encoding::to_text(line.word()));
            }
        }
    }
    let file = line.rest_of_line();
    let beside_library = format!("{folder}{file}");
    let reference = if input.locate(&beside_library).is_ok() {
        beside_library
    } else {
        file
    };
    let texture = input
        .image(&reference, library)
        .map(|image| library.plain_texture(image))?;
    match &*keyword {
        "map_kd" => material.colour_texture = Some(texture),
        "map_ke" => material.emission_texture = Some(texture),
        "norm" => material.normal_texture = Some(texture),
        _ => material.extras.push(keyword),
    }
    Some(Statement {
        text: words.join(" "),
        texture: Some(texture),
    })
}

/// Names, by the number of their material.
pub type Names = BTreeMap<usize, String>;

/// A distinct name for each material that is listed, since OBJ knows them by name alone.
pub fn names(model: &Model) -> Names {
    let mut taken = FxHashSet::from_iter([String::new(), NO_MATERIAL.into()]);
    let distinct = |number: usize| {
        let mut name = text::safe_name(&model.library.materials[number].name);
        while !taken.insert(name.clone()) {
            name = format!(
                "{}_{number}",
                if name.is_empty() { "material" } else { &name }
            );
        }
        (number, name)
    };
    model.listed_materials().into_iter().map(distinct).collect()
}

/// Writes the library and its images beside the output. Returns the library's file name.
pub fn write(library: &Library, names: &Names, output: &mut Output) -> Result<String> {
    let mut text = String::new();
    for (&number, name) in names {
        let material = &library.materials[number];
        text += &format!("newmtl {name}\n");
        let statements = match &material.original {
            Original::Mtl(statements) => statements,
            _ => &describe(material),
        };
        for statement in statements {
            text += &text::safe_name(&statement.text);
            if let Some(texture) = statement.texture {
                text += &format!(" {}", output.image(library.image_of(texture))?);
            }
            text += "\n";
        }
        text += "\n";
    }
    output.companion("mtl", text.as_bytes())
}

fn describe(material: &Material) -> Vec<Statement> {
    let ([red, green, blue, opacity], [r, g, b]) = (material.colour, material.emission);
    let settings = [
        format!("Kd {red} {green} {blue}"),
        format!("Ke {r} {g} {b}"),
        format!("d {opacity}"),
        format!("Ns {:.0}", SHARPEST * (1.0 - material.roughness).powi(2)),
        format!("Pr {}", material.roughness),
        format!("Pm {}", material.metallic),
    ];
    let textures = [
        ("map_Kd", material.colour_texture),
        ("map_Ke", material.emission_texture),
        ("norm", material.normal_texture),
    ];
    let textures = textures
        .into_iter()
        .filter(|(_, texture)| texture.is_some());
    let settings = settings.into_iter().map(|text| Statement {
        text,
        texture: None,
    });
    settings
        .chain(textures.map(|(keyword, texture)| Statement {
            text: keyword.into(),
            texture,
        }))
        .collect()
}
