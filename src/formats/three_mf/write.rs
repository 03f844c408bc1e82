//! Writes a model as 3MF: an item of the build for each object, with a component for each of its groups.

use std::io::{BufWriter, Write};

use glam::DVec3;

use super::package::{self, PROLOGUE};
use super::palette::{BASES, COLOURS, Palette, levels};
use super::settings::{self, ListedPart, WrittenItem, value};
use super::xml::escaped;
use super::{CORE, MATERIALS, SLICERS};
use crate::formats::output::Output;
use crate::formats::warnings::Warnings;
use crate::geometry::{Primitive, position_key};
use crate::model::colour;
use crate::model::column::Role;
use crate::model::error::Result;
use crate::model::project::{Project, Slicer};
use crate::model::unit::Unit;
use crate::model::weld::{group, weld};
use crate::model::{GroupedRange, Grouping, Model};
use crate::slices::starts;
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
    let painted: usize = model
        .paint
        .marks
        .iter()
        .map(|mark| mark.kind.len() + mark.code.len())
        .sum();
    let may_be_large = model.triangles().len() + painted / 200 > u32::MAX as usize / 400;
    let doubts = [
        (
            model.paint.approximate,
            "pieces of triangles with several colours of paint, which get the nearest",
        ),
        (
            model.paint.lost,
            "triangles that lose their paint, because they changed and its code is not known",
        ),
    ];
    for (count, what) in doubts.into_iter().filter(|doubt| doubt.0 > 0) {
        output.warnings.add(format!("{what}: {count}"));
    }
    let plain = Project::default();
    let project = model.project.as_deref().unwrap_or(&plain);
    let package = package::pack(&textures, may_be_large, |file| {
        let mut writer = Writer {
            model,
            project,
            file: BufWriter::with_capacity(1 << 16, file),
            next_id: COLOURS + 2 * palette.textures.len() + 1,
            palette: &palette,
            warnings: &mut output.warnings,
        };
        let items = writer.model()?;
        writer.file.flush()?;
        Ok(settings::write(project, &items))
    })?;
    output.write(package)
}

struct Writer<'a> {
    model: &'a Model,
    project: &'a Project,
    file: BufWriter<&'a mut dyn Write>,
    palette: &'a Palette,
    next_id: usize,
    warnings: &'a mut Warnings,
}

/// The triangles of one part that can be written.
struct Mesh<'a> {
    grouping: &'a Grouping,
    vertices: Vec<u32>,
    /// Each one's corners among those vertices, its row in the model, and its material.
    triangles: Vec<([u32; 3], usize, Option<usize>)>,
}

impl<'a> Writer<'a> {
    fn model(&mut self) -> Result<Vec<WrittenItem<'a>>> {
        let (model, metadata) = (self.model, &self.project.metadata);
        let usual = model.format.map_or(Unit::MILLIMETRE, Unit::usual_in);
        let unit = model.unit.unwrap_or(usual).name;
        write!(
            self.file,
            r#"{PROLOGUE}<model unit="{unit}" xmlns="{CORE}" xmlns:m="{MATERIALS}""#
        )?;
        for (prefix, namespace) in SLICERS {
            let kinds = model.paint.marks.iter().map(|mark| mark.kind);
            if metadata
                .iter()
                .map(|(name, _)| &**name)
                .chain(kinds)
                .any(|name| name.starts_with(prefix))
            {
                write!(self.file, r#" xmlns:{prefix}="{namespace}""#)?;
            }
        }
        writeln!(self.file, ">")?;
        // A slicer reads its settings only from a file that it is named in.
        if value(metadata, "Application").is_none() {
            writeln!(
                self.file,
                r#"<metadata name="Application">outcode</metadata>"#
            )?;
        }
        for (name, value) in metadata {
            writeln!(
                self.file,
                r#"<metadata name="{}">{}</metadata>"#,
                escaped(name),
                escaped(value)
            )?;
        }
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
        for WrittenItem { id, item, .. } in &items {
            let is_printable = item.is_none_or(|item| item.is_printable);
            let flag = if is_printable {
                ""
            } else {
                r#" printable="0""#
            };
            writeln!(self.file, r#"<item objectid="{id}"{flag}/>"#)?;
        }
        writeln!(self.file, "</build>\n</model>")?;
        Ok(items)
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

    /// None if it has no triangle that can be written.
    fn object(&mut self, ranges: Vec<GroupedRange<'a>>) -> Result<Option<WrittenItem<'a>>> {
        let Grouping { name, instance, .. } = ranges[0].grouping;
        let mut groups = group(ranges.into_iter(), |range| {
            (&range.grouping.group, range.grouping.part)
        });
        // A slicer lets each part change those before it.
        groups.sort_by_key(|ranges| ranges[0].grouping.part);
        let meshes = Vec::from_iter(groups.iter().filter_map(|ranges| self.gather(ranges)));
        let mut places = Vec::new();
        let id = match (&meshes[..], self.project.slicer) {
            ([], _) => return Ok(None),
            ([only], None) if only.grouping.group.is_empty() => self.mesh(name, &meshes)?,
            (_, Some(Slicer::Prusa)) => {
                let starts = starts(meshes.iter().map(|mesh| mesh.triangles.len()));
                places.extend(starts.array_windows().map(|&[start, end]| start..end));
                self.mesh(name, &meshes)?
            }
            _ => {
                for mesh in meshes.chunks(1) {
                    let id = self.mesh(&mesh[0].grouping.group, mesh)?;
                    places.push(id..id + 1);
                }
                let id = self.open_object(name, None, None)?;
                writeln!(self.file, "<components>")?;
                for place in &places {
                    writeln!(self.file, r#"<component objectid="{}"/>"#, place.start)?;
                }
                writeln!(self.file, "</components></object>")?;
                id
            }
        };
        let listed = |(mesh, place): (&Mesh, _)| ListedPart {
            place,
            part: self
                .model
                .printed_part(mesh.grouping)
                .cloned()
                .unwrap_or_default(),
        };
        let listed = meshes
            .iter()
            .zip(places)
            .filter(|_| self.project.slicer.is_some())
            .map(listed);
        Ok(Some(WrittenItem {
            id,
            item: self.project.items.get(*instance),
            parts: listed.collect(),
        }))
    }

    fn open_object(
        &mut self,
        name: &str,
        kind: Option<&str>,
        paint: Option<(usize, [u32; 3])>,
    ) -> Result<usize> {
        write!(
            self.file,
            r#"<object id="{}" type="{}""#,
            self.next_id,
            kind.unwrap_or("model")
        )?;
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

    /// None if no triangle can be written.
    fn gather(&mut self, ranges: &[GroupedRange<'a>]) -> Option<Mesh<'a>> {
        let model = self.model;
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
        let triangles =
            Vec::from_iter(triangles.map(|(&corners, &(row, material))| (corners, row, material)));
        (!triangles.is_empty()).then_some(Mesh {
            grouping: ranges[0].grouping,
            vertices,
            triangles,
        })
    }

    /// Writes one object of some meshes, and returns its id.
    fn mesh(&mut self, name: &str, meshes: &[Mesh]) -> Result<usize> {
        let (model, palette) = (self.model, self.palette);
        let firsts = starts(meshes.iter().map(|mesh| mesh.vertices.len()));
        let painted = meshes.iter().zip(&firsts).flat_map(|(mesh, &first)| {
            mesh.triangles.iter().map(move |&(corners, row, material)| {
                let paint = palette.paint(material, row, model.triangles()[row]);
                (corners.map(|corner| first + corner as usize), row, paint)
            })
        });
        let kind = model
            .printed_part(meshes[0].grouping)
            .and_then(|part| part.kind);
        let id = self.open_object(name, kind, painted.clone().find_map(|(.., paint)| paint))?;

        writeln!(self.file, "<mesh><vertices>")?;
        let mut line = Vec::new();
        for &vertex in meshes.iter().flat_map(|mesh| &mesh.vertices) {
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
        for ([a, b, c], row, paint) in painted {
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
            for mark in model.paint.on(row as u32) {
                write!(self.file, r#" {}="{}""#, mark.kind, mark.code)?;
            }
            writeln!(self.file, "/>")?;
        }
        writeln!(self.file, "</triangles></mesh></object>")?;
        Ok(id)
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
