//! Makes a model of a PLY file's elements.

use super::body::{Body, Field, interleave};
use super::header::{self, Element, Header};
use super::names;
use crate::formats::encoding;
use crate::formats::input::Input;
use crate::formats::limits::{self, Budget};
use crate::formats::polygon::{self, Triangulator};
use crate::geometry::Primitive;
use crate::model::column::{self, Column, Role};
use crate::model::coordinates::Coordinates;
use crate::model::error::{Failure, Result, quoted};
use crate::model::material::Material;
use crate::model::scalar::Scalar;
use crate::model::weld::Splitter;
use crate::model::{Grouping, Model, first_bad_index};

pub fn read(bytes: &[u8], input: &mut Input) -> Result<Model> {
    let bytes = &*encoding::decode(bytes);
    let header = read_header(bytes, input)?;
    for element in &header.elements {
        limits::check(
            element.count,
            limits::ITEMS,
            &format!("of {}", quoted(&element.name)),
        )?;
    }
    let body = Body::new(bytes, header.size, header.encoding);
    read_body(body, &header.elements, &header, input)
}

pub fn read_header(bytes: &[u8], input: &mut Input) -> Result<Header> {
    let mut header = header::parse(bytes).map_err(|failure| failure.on_line_of(bytes))?;
    input.note_encoding(&bytes[..header.size]);
    if let Some(stray) = header.stray.take() {
        input.warnings.add(format!(
            "{}; such lines are ignored",
            stray.on_line_of(bytes)
        ));
    }
    Ok(header)
}

/// `elements` are the header's, or the same with the counts of a part of the file.
pub fn read_body<'a>(
    mut body: Body<'a>,
    elements: &'a [Element],
    header: &Header,
    input: &mut Input,
) -> Result<Model> {
    let table = |element| Table::read(&mut body, element, input);
    let mut tables = elements.iter().map(table).collect::<Result<Vec<_>>>()?;
    body.end(input);
    let mut take = |name: &str| {
        let at = tables.iter().position(|table| table.element.name == name)?;
        Some(tables.remove(at))
    };

    let mut vertices =
        take("vertex").ok_or_else(|| Failure::new("the header has no `vertex` element"))?;
    let mut model = Model::new(read_positions(&mut vertices)?);
    model.columns = vertices.into_columns(input);
    for kind in [Primitive::Lines, Primitive::Points] {
        if let Some(table) = take(names::of_element(kind)) {
            read_ends(table, kind, &mut model, input)?;
        }
    }
    match (take("face"), take("tristrips")) {
        (Some(faces), None) => read_faces(faces, &mut model, input)?,
        (Some(faces), Some(strips)) if faces.element.count > 0 => {
            tables.push(strips);
            read_faces(faces, &mut model, input)?;
        }
        (_, Some(strips)) => read_strips(strips, &mut model, input)?,
        (None, None) => {}
    }
    for table in tables.iter().filter(|table| table.element.count > 0) {
        input.warnings.add(format!(
            "element {} is left out",
            quoted(&table.element.name)
        ));
    }
    model.default_to_points();
    read_textures(&header.texture_files, &mut model, input);
    model.comments.clone_from(&header.comments);
    Ok(model)
}

/// An element, with the fields that have not yet been taken.
struct Table<'a> {
    element: &'a Element,
    fields: Vec<Field<'a>>,
}

/// The corners and the properties of some faces, if all are triangles and have no other list.
pub fn read_triangles<'a>(
    mut body: Body<'a>,
    faces: &'a Element,
    input: &mut Input,
) -> Option<(Vec<u32>, Vec<Column>)> {
    let mut table = Table::read(&mut body, faces, input).ok()?;
    let list = table.take_corners().ok()?;
    let is_plain = table
        .fields
        .iter()
        .all(|field| field.property.length.is_none());
    (is_plain && list.all_have_length(3)).then(|| (list.indices(), table.into_columns(input)))
}

impl<'a> Table<'a> {
    fn read(body: &mut Body<'a>, element: &'a Element, input: &mut Input) -> Result<Self> {
        let fields = body.read(element, input)?;
        Ok(Self { element, fields })
    }

    fn position(&self, name: &str, list: bool) -> Option<usize> {
        let mut properties = self.fields.iter().map(|field| field.property);
        properties.position(|p| p.name.eq_ignore_ascii_case(name) && p.length.is_some() == list)
    }

    fn scalar(&self, name: &str) -> Option<Scalar> {
        Some(self.fields[self.position(name, false)?].property.scalar)
    }

    fn take(&mut self, name: &str, list: bool) -> Result<Field<'a>> {
        let missing = || {
            Failure::new(format!(
                "element {} has no property `{name}`",
                quoted(&self.element.name)
            ))
        };
        Ok(self
            .fields
            .remove(self.position(name, list).ok_or_else(missing)?))
    }

    fn take_scalars(&mut self, names: &[&str]) -> Result<Vec<Field<'a>>> {
        names.iter().map(|name| self.take(name, false)).collect()
    }

    fn take_corners(&mut self) -> Result<Field<'a>> {
        let [usual, other] = names::CORNER_LISTS;
        self.take(other, true).or_else(|_| self.take(usual, true))
    }

    /// The remaining scalars, in their order, with those that belong together in one column.
    fn into_columns(mut self, input: &mut Input) -> Vec<Column> {
        let mut columns = Vec::new();
        while let Some(first) = self.fields.first().map(|field| field.property) {
            if first.length.is_some() {
                input
                    .warnings
                    .add(format!("list property {} is left out", quoted(&first.name)));
                self.fields.remove(0);
                continue;
            }
            let group = names::GROUPS.iter().find(|(role, names)| {
                names
                    .iter()
                    .any(|name| first.name.eq_ignore_ascii_case(name))
                    && names
                        .iter()
                        .all(|name| self.scalar(name) == Some(first.scalar))
                    && self.type_for(role, names, first.scalar).is_some()
                    && column::find(&columns, role).is_none()
            });
            let group = group.and_then(|(role, names)| {
                Some((
                    role.clone(),
                    self.type_for(role, names, first.scalar)?,
                    self.take_scalars(names).ok()?,
                ))
            });
            let alone = || {
                (
                    Role::Custom(first.name.clone()),
                    first.scalar,
                    vec![self.fields.remove(0)],
                )
            };
            let (role, scalar, fields) = group.unwrap_or_else(alone);
            let mut column = Column::new(role, scalar, fields.len()).zeroed(self.element.count);
            column.ply_names = fields
                .iter()
                .map(|field| field.property.name.clone())
                .collect();
            interleave(&fields, scalar, &mut column.bytes);
            columns.push(column);
        }
        columns
    }

    /// The type to hold properties in, if they can have this role. Others have no agreed scale, and are
    /// carried as custom ones. A colour of a wider integer type has the scale that its values fit.
    fn type_for(&self, role: &Role, names: &[&str], scalar: Scalar) -> Option<Scalar> {
        let fits = |narrow: &Scalar| {
            let mut fields = names
                .iter()
                .filter_map(|name| self.position(name, false))
                .map(|at| &self.fields[at]);
            fields.all(|field| field.values().all(|value| narrow.holds(value)))
        };
        match (role, scalar) {
            (_, Scalar::F32 | Scalar::F64) | (Role::Colour(_), Scalar::U8 | Scalar::U16) => {
                Some(scalar)
            }
            (Role::Colour(_), _) => [Scalar::U8, Scalar::U16].into_iter().find(fits),
            (Role::Normal | Role::Tangent | Role::Uv(_), _) => None,
            _ => Some(scalar),
        }
    }

    /// Refuses an index that names no vertex. `length` gives the number of indices in a row.
    fn check(&self, indices: &[u32], model: &Model, length: impl Fn(usize) -> usize) -> Result<()> {
        let Some((at, failure)) = first_bad_index(indices, model.coordinates.len()) else {
            return Ok(());
        };
        let mut end = 0;
        let row = (0..self.element.count).take_while(|&row| {
            end += length(row);
            end <= at
        });
        Err(failure.within(format_args!("{} {}", self.element.name, row.count())))
    }
}

fn read_positions(vertices: &mut Table) -> Result<Coordinates> {
    let (axes, count) = (vertices.take_scalars(&names::AXES)?, vertices.element.count);
    if axes.iter().any(|axis| {
        matches!(
            axis.property.scalar,
            Scalar::F64 | Scalar::I32 | Scalar::U32 | Scalar::I64 | Scalar::U64
        )
    }) {
        return Ok(Coordinates::from_doubles(vectors(
            &axes,
            Scalar::F64,
            count,
        )));
    }
    Ok(Coordinates::from_singles(vectors(
        &axes,
        Scalar::F32,
        count,
    )))
}

fn vectors<T: bytemuck::Pod>(axes: &[Field], scalar: Scalar, count: usize) -> Vec<[T; 3]> {
    let mut vectors = bytemuck::zeroed_vec(count);
    let bytes = bytemuck::cast_slice_mut(&mut vectors);
    interleave(axes, scalar, bytes);
    if cfg!(target_endian = "big") {
        bytes
            .chunks_exact_mut(scalar.size())
            .for_each(<[u8]>::reverse);
    }
    vectors
}

/// Reads edges or points, which have a property for each vertex.
fn read_ends(
    mut table: Table,
    kind: Primitive,
    model: &mut Model,
    input: &mut Input,
) -> Result<()> {
    let Ok(ends) = table.take_scalars(&names::ENDS[..kind.corners()]) else {
        input.warnings.add(format!(
            "element `{}` is left out: it does not name its vertices",
            table.element.name
        ));
        return Ok(());
    };
    let ends: Vec<_> = ends.iter().map(Field::indices).collect();
    let rows = (0..table.element.count).flat_map(|row| ends.iter().map(move |end| end[row]));
    let indices: Vec<_> = rows.collect();
    table.check(&indices, model, |_| kind.corners())?;
    model.set_indices(kind, indices);
    model.of_mut(kind).columns = table.into_columns(input);
    Ok(())
}

fn read_faces(mut table: Table, model: &mut Model, input: &mut Input) -> Result<()> {
    let count = table.element.count;
    let list = match table.take_corners() {
        Err(_) if count == 0 => return Ok(()),
        list => list?,
    };
    let mut corners = list.indices();
    table.check(&corners, model, |face| list.length(face))?;
    if let Ok(uvs) = table.take("texcoord", true)
        && uvs.values().next().is_some()
    {
        if model.column(&Role::Uv(0)).is_some() {
            input
                .warnings
                .add("the vertices' texture coordinates are left out: the faces have their own");
        }
        split_by_uv(
            &mut corners,
            (0..count).map(|face| (list.length(face), uvs.length(face))),
            &uvs,
            model,
            &mut input.budget,
        )?;
    }
    let columns = table.into_columns(input);
    if list.all_have_length(3) {
        model.set_indices(Primitive::Triangles, corners);
        model.of_mut(Primitive::Triangles).columns = columns;
        return Ok(());
    }

    let (mut indices, mut sources) = (Vec::new(), Vec::new());
    let (mut triangulator, mut rest) = (Triangulator::default(), &corners[..]);
    for face in 0..count {
        let polygon;
        (polygon, rest) = rest.split_at(list.length(face));
        limits::check(polygon.len(), limits::CORNERS, "corners")
            .map_err(|failure| failure.within(format_args!("face {face}")))?;
        if polygon.len() < 3 {
            input
                .warnings
                .add("faces with fewer than three corners are left out");
        }
        triangulator.triangulate(&model.coordinates, polygon, &mut indices);
        sources.resize(indices.len() / 3, face as u32);
    }
    set_triangles(model, indices, &columns, &sources, &mut input.budget)
}

/// Each triangle takes the properties of the row that `sources` gives for it.
fn set_triangles(
    model: &mut Model,
    indices: Vec<u32>,
    columns: &[Column],
    sources: &[u32],
    budget: &mut Budget,
) -> Result<()> {
    pay_for_rows(sources.len(), columns, budget)?;
    model.set_indices(Primitive::Triangles, indices);
    model.of_mut(Primitive::Triangles).columns = columns
        .iter()
        .map(|column| column.gather(sources))
        .collect();
    Ok(())
}

/// One row of the file is copied for each triangle of its face, or for each side of a seam.
fn pay_for_rows(rows: usize, columns: &[Column], budget: &mut Budget) -> Result<()> {
    let row_size: usize = columns.iter().map(Column::row_size).sum();
    budget.spend(
        rows as f64 * row_size as f64,
        "with its properties copied out",
    )
}

/// Moves texture coordinates from the corners to the vertices. `lengths` has the number of corners
/// and of coordinates in each face.
fn split_by_uv(
    corners: &mut [u32],
    lengths: impl Iterator<Item = (usize, usize)>,
    uvs: &Field,
    model: &mut Model,
    budget: &mut Budget,
) -> Result<()> {
    let mut splitter = Splitter::new(model.coordinates.len());
    let (mut corners, mut values) = (corners.iter_mut(), uvs.values());
    for (face, (length, numbers)) in lengths.enumerate() {
        if numbers != 0 && numbers != 2 * length {
            return Err(Failure::new(format!(
                "face {face}: {length} corners have {numbers} texture coordinates"
            )));
        }
        for corner in corners.by_ref().take(length) {
            let mut next = || {
                (numbers > 0)
                    .then(|| values.next())
                    .flatten()
                    .unwrap_or(0.0) as f32
            };
            *corner = splitter.vertex_for(*corner, [next(), next()].map(f32::to_bits));
        }
    }
    model.columns.retain(|column| column.role != Role::Uv(0));
    pay_for_rows(splitter.originals.len(), &model.columns, budget)?;
    model.gather_vertices(&splitter.originals);
    let uvs = splitter
        .attributes
        .iter()
        .map(|uv| uv.unwrap_or_default().map(f32::from_bits));
    model.columns.push(Column::of_floats(Role::Uv(0), uvs));
    Ok(())
}

/// Reads triangle strips, in which -1 starts a new strip.
fn read_strips(mut table: Table, model: &mut Model, input: &mut Input) -> Result<()> {
    let list = table.take_corners()?;
    let corners = list.indices();
    let (mut indices, mut sources, mut rest) = (Vec::new(), Vec::new(), &corners[..]);
    for row in 0..table.element.count {
        let strips;
        (strips, rest) = rest.split_at(list.length(row));
        for strip in strips.split(|&index| index == u32::MAX) {
            indices.extend(polygon::strip(strip).flatten());
        }
        sources.resize(indices.len() / 3, row as u32);
    }
    if let Some((at, failure)) = first_bad_index(&indices, model.coordinates.len()) {
        return Err(failure.within(format_args!("tristrips {}", sources[at / 3])));
    }
    let columns = table.into_columns(input);
    set_triangles(model, indices, &columns, &sources, &mut input.budget)
}

/// Makes a material and a grouping of each texture.
fn read_textures(files: &[String], model: &mut Model, input: &mut Input) {
    if files.is_empty() {
        return;
    }
    for (number, file) in files.iter().enumerate() {
        let library = model.library_mut();
        let colour_texture = input
            .image(file, library)
            .map(|image| library.plain_texture(image));
        library.materials.push(Material {
            colour_texture,
            ..Material::named(format!("texture_{number}"))
        });
        model.add_grouping(Grouping {
            material: Some(number),
            ..Grouping::default()
        });
    }
    let faces = model.of_mut(Primitive::Triangles);
    let role = Role::Custom(names::TEXTURE_NUMBER.into());
    let Some(at) = faces.columns.iter().position(|column| column.role == role) else {
        return faces.begin_run(0, Some(0));
    };
    let numbers = faces.columns.remove(at);
    for face in 0..numbers.len() {
        let number = numbers.get(face, 0);
        faces.begin_run(
            face,
            (0.0..files.len() as f64)
                .contains(&number)
                .then_some(number as usize),
        );
    }
}
