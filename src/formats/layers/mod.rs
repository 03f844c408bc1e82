//! A model's parallel sections as 2D shapes, for a printer, a laser or a map.

mod dxf;
mod geojson;
mod project;
mod svg;

use std::io::{self, Write};
use std::path::Path;

use geo_types::{Coord, LineString, MultiLineString, MultiPolygon};
use glam::DVec3;
use rayon::prelude::*;

use super::file::{OUTPUT, write_stream};
use super::{Format, write_whole};
use crate::geometry::direction;
use crate::model::coordinates::Coordinates;
use crate::model::error::{Error, Failure};
use crate::model::{Grouping, Model};
use crate::planar::{FillRule, Window, double_area, fill, fill_in_groups, rings_of};
use crate::{Bridges, Clipper, Outline, Primitive};

/// A model's sections at some heights. [`Model::layers`] makes them.
#[derive(Clone, Debug)]
pub struct Layers {
    axes: [DVec3; 3],
    layers: Vec<Layer>,
}

/// One section, on the [axes](Layers::axes) of its plane and in the file's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// How far along the normal it is.
    pub height: f64,
    /// Valid polygons with their holes. Bodies that overlap are united.
    pub polygons: MultiPolygon,
    /// The outlines that bound nothing, because the mesh is open there.
    pub lines: MultiLineString,
    /// The polygons' area.
    pub area: f64,
    /// The gaps that were bridged to close them.
    pub bridges: Bridges,
}

impl Model {
    /// The sections of the model's triangles, as [`Clipper::sections`] finds them. The heights are in the
    /// file's coordinates. In a slicer's project, negative parts are subtracted from their own objects, and other modifiers
    /// are left out.
    ///
    /// ```
    /// use outcode::{Clipper, formats::Model, samples};
    ///
    /// let torus = samples::torus(48, 24);
    /// let layers = Model::from_triangles(torus.positions, torus.triangles)?.layers(&Clipper::cpu(), [0.0, 0.0, 1.0], &[0.5])?;
    /// assert_eq!(layers.as_slice()[0].polygons.0[0].interiors().len(), 1);
    /// # Ok::<(), outcode::formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Clipper::sections`].
    pub fn layers(
        &self,
        clipper: &Clipper,
        normal: impl Into<DVec3>,
        heights: &[f64],
    ) -> Result<Layers, Error> {
        let normal = normal.into();
        let axes = Layers::axes_along(normal);

        let layers_of = |model: &Self| {
            let sections = model.source().sections(clipper, normal, heights)?;
            let flatten = |&point: &[f64; 3]| Coord {
                x: axes[0].dot(point.into()),
                y: axes[1].dot(point.into()),
            };
            let layers = sections.into_par_iter().zip(heights);
            layers
                .map(|(outlines, &height)| Layer::new(height, &outlines, flatten))
                .collect()
        };
        let layers = match self.modifiers().next() {
            Some(_) => project::layers(self, layers_of),
            None => layers_of(self),
        };
        Ok(Layers {
            axes,
            layers: layers.map_err(Error::of_clip)?,
        })
    }
}

impl Layer {
    fn new(
        height: f64,
        outlines: &[Outline<f64>],
        flatten: impl Fn(&[f64; 3]) -> Coord,
    ) -> Result<Self, crate::Error> {
        let line = |outline: &Outline<f64>| {
            let repeat = outline.points.first().filter(|_| outline.closed);
            LineString::from_iter(outline.points.iter().chain(repeat).map(&flatten))
        };
        Ok(Self {
            bridges: outlines.iter().map(|outline| outline.bridges).sum(),
            ..Self::from_lines(height, outlines.iter().map(line))?
        })
    }

    /// Fills the outlines of a section, on its plane's axes. A closed line runs anticlockwise around a solid, and
    /// clockwise around a hole.
    ///
    /// # Errors
    /// [`BadCoordinate`](crate::Error::BadCoordinate).
    pub fn from_lines(
        height: f64,
        lines: impl IntoIterator<Item = LineString>,
    ) -> Result<Self, crate::Error> {
        let lines = lines.into_iter().filter(|line| !line.0.is_empty());
        let (mut rings, mut lines): (Vec<_>, Vec<_>) = lines.partition(LineString::is_closed);
        if !lines.is_empty() {
            // A hole whose outer outline stayed open is no solid.
            let is_hole = |ring: &LineString| double_area(&ring.0) < 0.0;
            let outers = Vec::from_iter(rings.iter().filter(|ring| !is_hole(ring)).cloned());
            let solid = Window::new(fill(&outers, FillRule::NonZero)?).ok();
            let is_within = |ring: &LineString| {
                solid
                    .as_ref()
                    .is_some_and(|solid| solid.contains(ring.0[0]))
            };
            lines.extend(rings.extract_if(.., |ring| is_hole(ring) && !is_within(ring)));
        }
        let mut layer = Self {
            height,
            polygons: fill_in_groups(rings, FillRule::NonZero)?,
            lines: MultiLineString(lines),
            area: 0.0,
            bridges: Bridges::default(),
        };
        layer.measure();
        Ok(layer)
    }

    fn measure(&mut self) {
        self.area = self
            .rings()
            .fold(0.0, |area, ring| area + double_area(&ring.0) / 2.0);
    }

    /// Shells run anticlockwise, and holes clockwise.
    fn rings(&self) -> impl Iterator<Item = &LineString> {
        self.polygons.iter().flat_map(rings_of)
    }

    fn strokes(&self) -> impl Iterator<Item = &LineString> {
        self.rings().chain(&self.lines)
    }
}

/// A format that [`Layers`] can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LayerFormat {
    /// A feature for each height.
    GeoJson,
    /// A layer for each height.
    Svg,
    /// A layer for each height.
    Dxf,
    /// Polylines in 3D.
    Mesh(Format),
}

impl Layers {
    /// In the order of their heights as they were given.
    pub fn as_slice(&self) -> &[Layer] {
        &self.layers
    }

    /// The unit vectors of a layer's x, its y and the normal. For the normal +z, they are the model's own axes.
    /// For a normal that is not along z, y points as near to +z as it can.
    pub fn axes(&self) -> [DVec3; 3] {
        self.axes
    }

    /// The [`axes`](Self::axes) of any layers along a direction.
    pub fn axes_along(normal: impl Into<DVec3>) -> [DVec3; 3] {
        let up = direction(normal.into()).unwrap_or_default();
        let across = DVec3::Z.cross(up).normalize_or(DVec3::X);
        [across, up.cross(across), up]
    }

    /// Checks that [`write`](Self::write) knows a path's extension, before any work is done.
    ///
    /// # Errors
    /// If it does not.
    pub fn check_path(path: impl AsRef<Path>) -> Result<(), Error> {
        format_of(path.as_ref()).map(drop)
    }

    /// Writes them whole or not at all, and returns any warnings. `.geojson`, `.svg` and `.dxf` get a layer for
    /// each height, at true scale. A mesh format gets lines in 3D, with an object for each layer.
    ///
    /// # Errors
    /// If the extension is none of those, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        match format_of(path.as_ref())? {
            LayerFormat::Mesh(format) => self.to_model().write_as(path, format, |_| {}),
            flat => write_whole(path, |file| self.encode(flat, file)).map(|()| Vec::new()),
        }
    }

    /// As [`write`](Self::write), to a stream.
    ///
    /// # Errors
    /// If the format holds no lines, or the stream fails. It may then have a part of the layers.
    pub fn write_to(
        &self,
        stream: impl Write + Send,
        format: LayerFormat,
    ) -> Result<Vec<String>, Error> {
        match format {
            LayerFormat::Mesh(format) if holds_lines(format) => {
                self.to_model().write_to(stream, format)
            }
            LayerFormat::Mesh(_) => {
                let failure =
                    Failure::unsupported("layers are lines, which STL and 3MF cannot hold");
                Err(Error::new(Path::new(OUTPUT), failure))
            }
            flat => write_stream(stream, |file| self.encode(flat, file)).map(|()| Vec::new()),
        }
    }

    /// For the flat formats.
    fn encode(&self, format: LayerFormat, file: &mut dyn Write) -> io::Result<()> {
        match format {
            LayerFormat::Svg => svg::write(&self.layers, file),
            LayerFormat::Dxf => dxf::write(&self.layers, file),
            _ => geojson::write(&self.layers, file),
        }
    }

    /// The layers' outlines as lines in 3D, with an object for each layer.
    fn to_model(&self) -> Model {
        let (mut model, mut points, mut indices) = (Model::default(), Vec::new(), Vec::new());
        for (number, layer) in self
            .layers
            .iter()
            .enumerate()
            .filter(|(_, layer)| layer.strokes().next().is_some())
        {
            let grouping = model.add_grouping(Grouping {
                name: format!("layer_{number}"),
                ..Grouping::default()
            });
            model
                .of_mut(Primitive::Lines)
                .begin_run(indices.len() / 2, Some(grouping));
            for stroke in layer.strokes() {
                let (first, corners) = (points.len() as u32, corners(stroke));
                let [across, along, up] = self.axes;
                points.extend(corners.iter().map(|point| {
                    (across * point.x + along * point.y + up * layer.height).to_array()
                }));
                indices.extend(
                    (1..stroke.0.len() as u32)
                        .flat_map(|end| [first + end - 1, first + end % corners.len() as u32]),
                );
            }
        }
        model.coordinates = Coordinates::from_untyped(points);
        model.set_indices(Primitive::Lines, indices);
        model
    }
}

/// A stroke's points, without the repeat that closes a ring.
fn corners(stroke: &LineString) -> &[Coord] {
    &stroke.0[..stroke.0.len() - usize::from(stroke.is_closed())]
}

fn holds_lines(format: Format) -> bool {
    !matches!(format, Format::Stl | Format::StlText | Format::ThreeMf)
}

fn format_of(path: &Path) -> Result<LayerFormat, Error> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match (extension.to_str(), Format::from_path(path)) {
        (Some("geojson" | "json"), _) => Ok(LayerFormat::GeoJson),
        (Some("svg"), _) => Ok(LayerFormat::Svg),
        (Some("dxf"), _) => Ok(LayerFormat::Dxf),
        (_, Ok(format)) if holds_lines(format) => Ok(LayerFormat::Mesh(format)),
        _ => Err(Error::new(
            path,
            Failure::unsupported(
                "for layers, the name must end in .geojson, .json, .svg, .dxf, .ply, .obj, .glb or .gltf",
            ),
        )),
    }
}
