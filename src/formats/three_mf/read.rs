//! Copies each object of a 3MF build into one model, with its components and their transforms.

use std::collections::btree_map::{BTreeMap, Entry};

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::package::Package;
use super::parse::{self, Component, Object, Paint, Part, Properties};
use crate::formats::input::Input;
use crate::formats::limits;
use crate::geometry::Primitive;
use crate::model::colour;
use crate::model::column::{Column, Role};
use crate::model::coordinates::Coordinates;
use crate::model::error::{Failure, Result, quoted};
use crate::model::material::Material;
use crate::model::scalar::Scalar;
use crate::model::unit::Unit;
use crate::model::weld::Splitter;
use crate::model::{Grouping, Model};

/// Components within components, at most. It is also how an object that holds itself is found.
const DEEPEST: usize = 64;

const WHITE: [u8; 4] = [255; 4];

/// By their keys.
type Parts = BTreeMap<String, Part>;

/// An object: the key of its part, and its id there.
type Name<'a> = (&'a str, u32);

pub fn read(bytes: &[u8], input: &mut Input) -> Result<Model> {
    let mut package = Package::open(bytes)?;
    let root = package.root(&mut input.budget)?;
    let parts = load_parts(&mut package, &root, input)?;
    let main = &parts[&root];
    input.warnings.add_if(package.has_settings(), "the slicer's settings are left out: a modifier or a negative part is now a body like any other");
    input.warnings.add_if(
        main.build.is_empty() && !main.objects.is_empty(),
        "its build lists no object, so the model is empty",
    );

    let mut sizes = FxHashMap::default();
    let size = main
        .build
        .iter()
        .map(|item| size_of_copy(&parts, name_of(&root, item), 0, &mut sizes))
        .sum::<Result<f64>>()?;
    input.budget.spend(size, "with its components copied out")?;

    let mut builder = Builder {
        parts: &parts,
        package,
        input,
        model: Model {
            unit: main.unit,
            copyright: main.copyright.clone(),
            ..Model::default()
        },
        world: Vec::new(),
        looks: Vec::new(),
        materials: FxHashMap::default(),
    };
    for (instance, item) in main.build.iter().enumerate() {
        let name = name_of(&root, item);
        let grouping = Grouping {
            name: object(&parts, name)?.name.clone(),
            instance,
            ..Grouping::default()
        };
        builder.add(name, item.transform, &grouping, 0)?;
    }
    Ok(builder.finish())
}

/// The root, and every part that it leads to.
fn load_parts(package: &mut Package, root: &str, input: &mut Input) -> Result<Parts> {
    let (mut parts, mut pending) = (Parts::new(), vec![root.to_owned()]);
    while let Some(key) = pending.pop() {
        if let Entry::Vacant(place) = parts.entry(key) {
            let text = package.text(place.key(), &mut input.budget)?;
            let part = parse::part(&text, &mut input.warnings)
                .map_err(|failure| failure.within(quoted(place.key())))?;
            let components = part
                .objects
                .values()
                .flat_map(|object| &object.components)
                .chain(&part.build);
            pending.extend(components.filter_map(|component| component.part.clone()));
            place.insert(part);
        }
    }
    Ok(parts)
}

fn name_of<'a>(part: &'a str, component: &'a Component) -> Name<'a> {
    (component.part.as_deref().unwrap_or(part), component.object)
}

fn object<'a>(parts: &'a Parts, (part, id): Name<'_>) -> Result<&'a Object> {
    parts[part]
        .objects
        .get(&id)
        .ok_or_else(|| Failure::new(format!("{} has no object {id}", quoted(part))))
}

/// The bytes that one copy of an object takes. `sizes` keeps those, for each depth that it is met at.
fn size_of_copy<'a>(
    parts: &'a Parts,
    name: Name<'a>,
    depth: usize,
    sizes: &mut FxHashMap<(Name<'a>, usize), f64>,
) -> Result<f64> {
    if depth > DEEPEST {
        return Err(Failure::new(format!(
            "object {} holds itself, or is more than {DEEPEST} components deep",
            name.1
        )));
    } else if let Some(&size) = sizes.get(&(name, depth)) {
        return Ok(size);
    }
    let own = object(parts, name)?;
    let corners = own.vertices.len() as f64 + 3.0 * own.paints.len() as f64;
    let grouping = 2.0 * (size_of::<Grouping>() + own.name.len()) as f64;
    let mut size = 48.0 * corners + 12.0 * own.triangles.len() as f64 + grouping;
    for component in &own.components {
        size += size_of_copy(parts, name_of(name.0, component), depth + 1, sizes)?;
    }
    sizes.insert((name, depth), size);
    Ok(size)
}

/// A corner's colour, and the bits of its texture coordinates.
type Look = (Option<[u8; 4]>, Option<[u32; 2]>);

struct Builder<'a, 'b> {
    parts: &'a Parts,
    package: Package<'a>,
    input: &'a mut Input<'b>,
    model: Model,
    world: Vec<[f64; 3]>,
    looks: Vec<Look>,
    /// The material of each part's properties, and of each entry of those.
    materials: FxHashMap<(Name<'a>, u32), usize>,
}

impl<'a> Builder<'a, '_> {
    fn add(
        &mut self,
        name: Name<'a>,
        world_from_object: DAffine3,
        grouping: &Grouping,
        depth: usize,
    ) -> Result<()> {
        let own = object(self.parts, name)?;
        if !own.triangles.is_empty() {
            // Each component is a body of its own, whether or not it has a name.
            let group = match (depth, &*own.name) {
                (0, _) => String::new(),
                (_, "") => format!("part {}", self.model.groupings.len() + 1),
                (_, name) => name.into(),
            };
            let added = self.add_mesh(
                name.0,
                own,
                world_from_object,
                Grouping {
                    group,
                    ..grouping.clone()
                },
            );
            added.map_err(|failure| failure.within(format_args!("object {}", name.1)))?;
        }
        for component in &own.components {
            self.add(
                name_of(name.0, component),
                world_from_object * component.transform,
                grouping,
                depth + 1,
            )?;
        }
        Ok(())
    }

    fn add_mesh(
        &mut self,
        part: &'a str,
        object: &Object,
        world_from_object: DAffine3,
        grouping: Grouping,
    ) -> Result<()> {
        let [own_unit, unit] = [self.parts[part].unit, self.model.unit]
            .map(|unit| unit.unwrap_or(Unit::MILLIMETRE).millimetres);
        let transform = world_from_object * DAffine3::from_scale(DVec3::splat(own_unit / unit));
        let order = if transform.matrix3.determinant() < 0.0 {
            [0, 2, 1]
        } else {
            [0, 1, 2]
        };
        let (first, mut splitter, mut groupings) = (
            self.world.len() as u32,
            Splitter::new(object.vertices.len()),
            FxHashMap::default(),
        );
        limits::reserve(
            &mut self.model.of_mut(Primitive::Triangles).indices,
            3 * object.triangles.len(),
        )?;
        for (number, triangle) in object.triangles.iter().enumerate() {
            let (material, looks) =
                self.paint(part, object.paints.get(number).copied().flatten())?;
            let new = self.model.groupings.len();
            let number = *groupings.entry(material).or_insert(new);
            if number == new {
                self.input
                    .budget
                    .spend_on_names([&grouping.name, &grouping.group])?;
                self.model.add_grouping(Grouping {
                    material,
                    ..grouping.clone()
                });
            }
            let faces = self.model.of_mut(Primitive::Triangles);
            faces.begin_run(faces.indices.len() / 3, Some(number));
            faces.indices.extend(
                order.map(|corner| first + splitter.vertex_for(triangle[corner], looks[corner])),
            );
        }
        limits::check(
            self.world.len() + splitter.originals.len(),
            limits::ITEMS,
            "vertices",
        )?;
        limits::reserve(&mut self.world, splitter.originals.len())?;
        self.world.extend(splitter.originals.iter().map(|&vertex| {
            match object.vertices[vertex as usize] {
                position if transform == DAffine3::IDENTITY => position,
                position => transform.transform_point3(position.into()).into(),
            }
        }));
        self.looks.extend(
            splitter
                .attributes
                .into_iter()
                .map(Option::unwrap_or_default),
        );
        Ok(())
    }

    /// A triangle's material, and its corners' looks.
    fn paint(&mut self, part: &'a str, paint: Option<Paint>) -> Result<(Option<usize>, [Look; 3])> {
        let mut looks = [Look::default(); 3];
        // Properties that were left out have had their warning.
        let Some((id, entries, properties)) = paint
            .and_then(|(id, entries)| Some((id, entries, self.parts[part].properties.get(&id)?)))
        else {
            return Ok((None, looks));
        };
        let missing =
            |entry: u32| move || Failure::new(format!("resource {id} has no entry {entry}"));
        for (look, entry) in looks.iter_mut().zip(entries) {
            match properties {
                Properties::Colours(list) => {
                    look.0 = Some(*list.get(entry as usize).ok_or_else(missing(entry))?)
                }
                Properties::Uvs(_, list) => {
                    look.1 = Some(
                        list.get(entry as usize)
                            .ok_or_else(missing(entry))?
                            .map(f32::to_bits),
                    )
                }
                Properties::Materials(_) => {}
            }
        }
        let key = match properties {
            Properties::Colours(_) => return Ok((None, looks)),
            Properties::Uvs(texture, _) => ((part, *texture), u32::MAX),
            Properties::Materials(_) => ((part, id), entries[0]),
        };
        if !self.materials.contains_key(&key) {
            let material = match properties {
                Properties::Materials(list) => base_material(
                    list.get(entries[0] as usize)
                        .ok_or_else(missing(entries[0]))?,
                ),
                _ => self.textured(key.0),
            };
            self.materials
                .insert(key, self.model.library.materials.len());
            self.model.library_mut().materials.push(material);
        }
        Ok((Some(self.materials[&key]), looks))
    }

    fn textured(&mut self, (part, id): Name<'_>) -> Material {
        let library = self.model.library_mut();
        let path = self.parts[part]
            .textures
            .get(&id)
            .ok_or_else(|| Failure::new("there is no such resource"));
        let image = path.and_then(|path| {
            library.add_image(path, &self.package.bytes(path, &mut self.input.budget)?)
        });
        let image = image.map_err(|failure| {
            self.input
                .warnings
                .add(format!("texture {id} is left out: {failure}"))
        });
        Material {
            colour_texture: image.ok().map(|image| library.plain_texture(image)),
            ..Material::named(format!("texture_{id}"))
        }
    }

    fn finish(mut self) -> Model {
        if self.looks.iter().any(|look| look.0.is_some()) {
            let colours = self.looks.iter().map(|look| look.0.unwrap_or(WHITE));
            let width = if colours.clone().all(|colour| colour[3] == u8::MAX) {
                3
            } else {
                4
            };
            let bytes = colours
                .flat_map(|colour| colour.into_iter().take(width))
                .collect();
            self.model.columns.push(Column {
                bytes,
                ..Column::new(Role::Colour(0), Scalar::U8, width)
            });
        }
        if self.looks.iter().any(|look| look.1.is_some()) {
            let uvs = self
                .looks
                .iter()
                .map(|look| look.1.unwrap_or_default().map(f32::from_bits));
            self.model.columns.push(Column::of_floats(Role::Uv(0), uvs));
        }
        self.model.of_mut(Primitive::Triangles).declared = true;
        Model {
            coordinates: Coordinates::from_untyped(self.world),
            ..self.model
        }
    }
}

/// A material's factors are linear, as in glTF.
fn base_material((name, colour): &(String, [u8; 4])) -> Material {
    Material {
        colour: colour::to_linear_rgba(colour.map(|level| f64::from(level) / 255.0)),
        ..Material::named(name)
    }
}
