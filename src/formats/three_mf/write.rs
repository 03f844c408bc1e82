//! Writes a model as 3MF: an item of the build for each object, with a component for each of its groups.

use std::io::{BufWriter, Write};

use glam::DVec3;

use super::package::{self, PROLOGUE};
use super::palette::{BASES, COLOURS, Palette, levels};
use super::{CORE, MATERIALS};
use crate::formats::output::Output;
use crate::formats::warnings::Warnings;
use crate::geometry::{Primitive, position_key};
use crate::model::colour;
use crate::model::column::Role;
use crate::model::error::Result;
use crate::model::unit::Unit;
use crate::model::weld::{group, weld};
use crate::model::{GroupedRange, Model};
use crate::solid::edge_balance;

pub fn write(model: &Model, output: &mut Output) -> Result<()> {
    let palette = Palette::new(model, &mut output.warnings);
    let textures = Vec::from_iter(palette.textures.iter().map(|texture| {
        (
            texture.path.clone(),
            &*model.library.image_of(texture.number).bytes,
        )
    }));
    // A triangle's line, with its share of the vertices and the colours, is under 400 bytes.
    let may_be_large = model.triangles().len() > u32::MAX as usize / 400;
    let package = package::pack(&textures, may_be_large, |file| {
        let mut writer = Writer {
            model,
            file: BufWriter::with_capacity(1 << 16, file),
            next_id: COLOURS + 2 * palette.textures.len() + 1,
            palette: &palette,
            warnings: &mut output.warnings,
        };
        writer.model()?;
        Ok(writer.file.flush()?)
    })?;
    output.write(package)
}

/// Text that stays text in XML, which has no place for most control characters.
fn escaped(text: &str) -> String {
    let text = text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    quick_xml::escape::escape(text).into()
}

struct Writer<'a> {
    model: &'a Model,
    file: BufWriter<&'a mut dyn Write>,
    palette: &'a Palette,
    next_id: usize,
    warnings: &'a mut Warnings,
}

impl Writer<'_> {
    fn model(&mut self) -> Result<()> {
        let model = self.model;
        let usual = model.format.map_or(Unit::MILLIMETRE, Unit::usual_in);
        let unit = model.unit.unwrap_or(usual).name;
        writeln!(
            self.file,
            r#"{PROLOGUE}<model unit="{unit}" xmlns="{CORE}" xmlns:m="{MATERIALS}">"#
        )?;
        writeln!(
            self.file,
            r#"<metadata name="Application">outcode</metadata>"#
        )?;
        if let Some(copyright) = &model.copyright {
            writeln!(
                self.file,
                r#"<metadata name="Copyright">{}</metadata>"#,
                escaped(copyright)
            )?;
        }
        writeln!(self.file, "<resources>")?;
        self.properties()?;
        let faces = model
            .all_ranges()
            .filter(|range| range.kind == Primitive::Triangles);
        let mut items = Vec::new();
        for object in group(faces, |range| {
            (&range.grouping.name, range.grouping.instance)
        }) {
            items.extend(self.object(object)?);
        }
        writeln!(self.file, "</resources>\n<build>")?;
        items
            .iter()
            .try_for_each(|id| writeln!(self.file, r#"<item objectid="{id}"/>"#))?;
        Ok(writeln!(self.file, "</build>\n</model>")?)
    }

    fn properties(&mut self) -> Result<()> {
        let Self {
            model,
            file,
            palette,
            ..
        } = self;
        if !palette.materials.is_empty() {
            writeln!(file, r#"<basematerials id="{BASES}">"#)?;
            for &material in &palette.materials {
                let material = &model.library.materials[material];
                let colour =
                    levels(colour::to_srgb_rgba(material.colour).map(|channel| channel as f32));
                writeln!(
                    file,
                    r##"<base name="{}" displaycolor="#{colour:08X}"/>"##,
                    escaped(&material.name)
                )?;
            }
            writeln!(file, "</basematerials>")?;
        }
        if !palette.colours.is_empty() {
            writeln!(file, r#"<m:colorgroup id="{COLOURS}">"#)?;
            palette
                .colours
                .iter()
                .try_for_each(|colour| writeln!(file, r##"<m:color color="#{colour:08X}"/>"##))?;
            writeln!(file, "</m:colorgroup>")?;
        }
        for ((texture, id), uvs) in palette
            .textures
            .iter()
            .zip((COLOURS + 1..).step_by(2))
            .zip(model.column(&Role::Uv(0)).into_iter().cycle())
        {
            let kind = if texture.path.ends_with("png") {
                "png"
            } else {
                "jpeg"
            };
            writeln!(
                file,
                r#"<m:texture2d id="{id}" path="{}" contenttype="image/{kind}"/>"#,
                texture.path
            )?;
            writeln!(file, r#"<m:texture2dgroup id="{}" texid="{id}">"#, id + 1)?;
            for &vertex in &texture.vertices {
                let [u, v] = model
                    .bottom_up(uvs.floats(vertex as usize))
                    .map(|value| if value.is_finite() { value } else { 0.0 });
                writeln!(file, r#"<m:tex2coord u="{u}" v="{v}"/>"#)?;
            }
            writeln!(file, "</m:texture2dgroup>")?;
        }
        Ok(())
    }

    /// Returns its id, unless it has no triangle that can be written.
    fn object(&mut self, ranges: Vec<GroupedRange>) -> Result<Option<usize>> {
        let name = &ranges[0].grouping.name;
        let groups = group(ranges.into_iter(), |range| &range.grouping.group);
        if let [ranges] = &groups[..]
            && ranges[0].grouping.group.is_empty()
        {
            return self.mesh(name, ranges);
        }
        let mut parts = Vec::new();
        for ranges in &groups {
            parts.extend(self.mesh(&ranges[0].grouping.group, ranges)?);
        }
        if parts.is_empty() {
            return Ok(None);
        }
        let id = self.open_object(name, None)?;
        writeln!(self.file, "<components>")?;
        parts
            .iter()
            .try_for_each(|part| writeln!(self.file, r#"<component objectid="{part}"/>"#))?;
        writeln!(self.file, "</components></object>")?;
        Ok(Some(id))
    }

    fn open_object(&mut self, name: &str, paint: Option<(usize, [u32; 3])>) -> Result<usize> {
        write!(self.file, r#"<object id="{}" type="model""#, self.next_id)?;
        if !name.is_empty() {
            write!(self.file, r#" name="{}""#, escaped(name))?;
        }
        if let Some((list, [first, ..])) = paint {
            write!(self.file, r#" pid="{list}" pindex="{first}""#)?;
        }
        writeln!(self.file, ">")?;
        self.next_id += 1;
        Ok(self.next_id - 1)
    }

    fn mesh(&mut self, name: &str, ranges: &[GroupedRange]) -> Result<Option<usize>> {
        let (model, palette) = (self.model, self.palette);
        let is_finite = |row: usize| {
            model.triangles()[row]
                .iter()
                .all(|&vertex| DVec3::from(model.coordinates.world(vertex as usize)).is_finite())
        };
        let all = ranges
            .iter()
            .flat_map(|range| range.rows.clone().map(|row| (row, range.grouping.material)));
        let rows = Vec::from_iter(all.clone().filter(|&(row, _)| is_finite(row)));
        self.warnings.add_if(
            rows.len() < all.count(),
            "3MF cannot hold positions that are not finite: their triangles are left out",
        );
        let (indices, vertices) = joined(
            model,
            Vec::from_iter(rows.iter().flat_map(|&(row, _)| model.triangles()[row])),
        );
        // 3MF allows no corner twice. Such a triangle has no area, and its neighbours meet without it.
        let triangles = indices
            .as_chunks()
            .0
            .iter()
            .zip(&rows)
            .filter(|([a, b, c], _)| a != b && b != c && c != a);
        let painted = triangles.map(|(corners, &(row, material))| {
            (
                corners,
                palette.paint(material, row, model.triangles()[row]),
            )
        });
        if painted.clone().next().is_none() {
            return Ok(None);
        }
        let id = self.open_object(name, painted.clone().find_map(|(_, paint)| paint))?;

        writeln!(self.file, "<mesh><vertices>")?;
        let mut line = Vec::new();
        for &vertex in &vertices {
            line.clear();
            model.coordinates.print(vertex as usize, &mut line);
            let numbers = line.split(|&byte| byte == b' ').skip(1);
            for (start, number) in [&br#"<vertex x=""#[..], br#"" y=""#, br#"" z=""#]
                .into_iter()
                .zip(numbers)
            {
                self.file.write_all(start)?;
                self.file.write_all(number)?;
            }
            self.file.write_all(b"\"/>\n")?;
        }
        writeln!(self.file, "</vertices><triangles>")?;
        for ([a, b, c], paint) in painted {
            write!(self.file, r#"<triangle v1="{a}" v2="{b}" v3="{c}""#)?;
            match paint {
                Some((list, [first, second, third])) if first == second && first == third => {
                    write!(self.file, r#" pid="{list}" p1="{first}""#)?
                }
                Some((list, [first, second, third])) => write!(
                    self.file,
                    r#" pid="{list}" p1="{first}" p2="{second}" p3="{third}""#
                )?,
                None => {}
            }
            writeln!(self.file, "/>")?;
        }
        writeln!(self.file, "</triangles></mesh></object>")?;
        Ok(Some(id))
    }
}

/// Some corners as indices into the vertices that they use, and those vertices.
///
/// A 3MF mesh must be closed by index, so seams are joined by position. Vertices that have faces all
/// around are left alone, which keeps two bodies that touch apart.
fn joined(model: &Model, corners: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
    let (own, firsts) = weld(corners.iter());
    let mut balances = vec![0u64; firsts.len()];
    for &[a, b, c] in own.as_chunks().0 {
        for [before, vertex, after] in [[c, a, b], [a, b, c], [b, c, a]] {
            let balance = &mut balances[vertex as usize];
            *balance = balance
                .wrapping_add(edge_balance(before, vertex))
                .wrapping_add(edge_balance(vertex, after));
        }
    }
    let vertex = |number: usize| corners[firsts[number] as usize];
    let key = |(number, &balance): (usize, &u64)| match balance {
        0 => Ok(number),
        _ => Err(position_key(
            model.coordinates.world(vertex(number) as usize),
        )),
    };
    let (numbers, distinct) = weld(balances.iter().enumerate().map(key));
    (
        own.iter().map(|&number| numbers[number as usize]).collect(),
        distinct
            .iter()
            .map(|&number| vertex(number as usize))
            .collect(),
    )
}
