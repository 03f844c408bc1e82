//! Reads SVG through usvg, and flattens it, in the units of its `viewBox`.
//!
//! A path's fill becomes polygons and its stroke becomes lines. So a stroke stops at the window and
//! never runs along the cut, which a plotter or a laser would draw.

use std::collections::HashMap;

use geo_types::{Geometry, LineString, MultiLineString, MultiPoint};
use kurbo::{Affine, BezPath, PathEl};
use usvg::roxmltree::Node;
use usvg::tiny_skia_path::{self, PathSegment};

use super::feature::{Feature, Group};
use super::geometry::simplest;
use super::svg_document::{INKSCAPE, LENT_ID, is_hidden, parse, with_layer_ids};
use super::svg_page::page;
use super::svg_style::{colour, stroke_attributes};
use super::{Drawing, crossings, svg_size};
use crate::formats::limits::Budget;
use crate::formats::warnings::Warnings;
use crate::model::error::{Failure, Result};
use crate::planar::{self, FillRule};

/// Of the page's longer side: 0.015 mm on A4, which is finer than a pen or a laser's kerf.
const TOLERANCE: f64 = 1.0 / 20_000.0;

/// Of a path's own size. usvg works in f32, so anything finer adds points and no accuracy.
const FINEST: f64 = 1e-7;

const UNSEEN: &str = "hidden layers, and shapes that draw nothing, are left out";

pub fn read(
    text: &str,
    tolerance: Option<f64>,
    budget: &mut Budget,
    warnings: &mut Warnings,
) -> Result<Drawing> {
    svg_size::charge_entities(text, budget)?;
    let document = parse(text)?;
    let amended = with_layer_ids(&document);
    let document = amended.as_deref().map_or(Ok(document), parse)?;
    let by_id = document
        .descendants()
        .filter_map(|node| Some((node.attribute("id")?, node)))
        .collect();
    svg_size::charge_copies(document.root_element(), &by_id, budget)?;

    let fonts = usvg::FontdbResolver::new(system_fonts);
    // No image is opened, so a drawing cannot make us read another file.
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let resolvers = usvg::Resolvers {
        image_href,
        font: &fonts,
    };
    let tree = usvg::Tree::from_xmltree(&document, &usvg::Options::default(), &resolvers)
        .map_err(|error| Failure::new(error.to_string()))?;

    let page = page(&document, tree.size())?;
    let pixels_from_page = page.pixels_from_page;
    let tolerance =
        tolerance.unwrap_or(TOLERANCE * page.view_box.width().max(page.view_box.height()));
    svg_size::charge_paths(
        tree.root(),
        tolerance * pixels_from_page.determinant().abs().sqrt(),
        FINEST,
        budget,
    )?;
    let mut reader = Reader {
        tolerance,
        budget,
        drawing: Drawing {
            page: Some(page),
            ..Drawing::default()
        },
        by_id,
        groups: Vec::new(),
        group_count: 0,
        has_glyphs: false,
        warnings,
    };
    reader.group(tree.root(), pixels_from_page.inverse())?;

    let has = |name: &str| document.descendants().any(|node| node.has_tag_name(name));
    for (is_there, warning) in [
        (
            text.contains("non-scaling-stroke"),
            "non-scaling strokes become ordinary ones, whose width scales with the drawing",
        ),
        (has("image"), "images are left out"),
        (document.descendants().any(is_hidden), UNSEEN),
        (
            has("foreignObject") || has("flowRoot"),
            "foreign objects and flowed text are left out",
        ),
        (
            has("animate") || has("animateTransform") || has("script"),
            "animations and scripts are left out",
        ),
        (
            has("text") && !reader.has_glyphs,
            "text is left out, because no font was found for it",
        ),
    ] {
        reader.warnings.add_if(is_there, warning);
    }
    Ok(reader.drawing)
}

/// Where a generic family's usual font is missing, any other is better than no text.
fn system_fonts() -> usvg::fontdb::Database {
    use usvg::fontdb::{Database, Family, Query};
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    let any = fonts
        .faces()
        .find_map(|face| Some(face.families.first()?.0.clone()));
    if let (None, Some(any)) = (
        fonts.query(&Query {
            families: &[Family::Serif],
            ..Query::default()
        }),
        any,
    ) {
        fonts.set_serif_family(any);
    }
    fonts
}

struct Reader<'a> {
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    tolerance: f64,
    budget: &'a mut Budget,
    drawing: Drawing,
    groups: Vec<Group>,
    group_count: usize,
    has_glyphs: bool,
    warnings: &'a mut Warnings,
}

impl Reader<'_> {
    fn group(&mut self, group: &usvg::Group, page_from_parent: Affine) -> Result<()> {
        let usvg::Transform {
            sx,
            kx,
            ky,
            sy,
            tx,
            ty,
        } = group.transform();
        let page_from_group =
            page_from_parent * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
        for (is_there, warning) in [
            (
                group.clip_path().is_some(),
                "clip paths are ignored, so what they hid is shown",
            ),
            (
                group.mask().is_some(),
                "masks are ignored, so what they hid is shown",
            ),
            (!group.filters().is_empty(), "filters are ignored"),
            (
                group.blend_mode() != usvg::BlendMode::Normal,
                "blend modes are ignored",
            ),
        ] {
            self.warnings.add_if(is_there, warning);
        }

        let (depth, attributes) = (self.groups.len(), self.group_attributes(group));
        if !attributes.is_empty() {
            self.group_count += 1;
            self.groups.push(Group {
                number: self.group_count,
                attributes,
            });
        }
        for child in group.children() {
            match child {
                usvg::Node::Group(inner) => self.group(inner, page_from_group)?,
                usvg::Node::Path(path) if path.is_visible() => self.path(path, page_from_group)?,
                usvg::Node::Text(text) => {
                    self.has_glyphs |= text.flattened().has_children();
                    self.group(text.flattened(), page_from_group)?;
                }
                usvg::Node::Path(_) => self.warnings.add(UNSEEN),
                usvg::Node::Image(_) => {}
            }
        }
        self.groups.truncate(depth);
        Ok(())
    }

    /// Plotters' tools take pens from layers, so those are kept.
    fn group_attributes(&self, group: &usvg::Group) -> Vec<(&'static str, String)> {
        let mut attributes = Vec::from_iter(
            (group.opacity().get() < 1.0).then(|| ("opacity", group.opacity().get().to_string())),
        );
        if !group.id().is_empty() {
            attributes
                .extend((!group.id().starts_with(LENT_ID)).then(|| ("id", group.id().into())));
            let layer = self.by_id.get(group.id());
            for (name, qualified) in [
                ("groupmode", "inkscape:groupmode"),
                ("label", "inkscape:label"),
            ] {
                attributes.extend(
                    layer
                        .and_then(|layer| layer.attribute((INKSCAPE, name)))
                        .map(|value| (qualified, value.into())),
                );
            }
        }
        attributes
    }

    fn path(&mut self, path: &usvg::Path, page_from_path: Affine) -> Result<()> {
        let place = format!("shape {}", self.drawing.features.len() + 1);
        let mut parts: Vec<(Geometry, Vec<_>)> = Vec::new();
        if let Some(fill) = path.fill() {
            let rule = if fill.rule() == usvg::FillRule::EvenOdd {
                FillRule::EvenOdd
            } else {
                FillRule::NonZero
            };
            let mut outlines = self.flatten(path.data(), page_from_path);
            outlines.iter_mut().for_each(LineString::close);
            let polygons = crossings::charge(&outlines, self.budget)
                .and_then(|()| Ok(planar::fill(&outlines, rule)?));
            let polygons = polygons.map_err(|failure| failure.within(&place))?;
            let mut attributes = vec![("fill", colour(fill.paint(), self.warnings))];
            attributes.extend(
                (fill.opacity().get() < 1.0)
                    .then(|| ("fill-opacity", fill.opacity().get().to_string())),
            );
            parts.extend((!polygons.0.is_empty()).then(|| (polygons.into(), attributes)));
        }
        if let Some(stroke) = path.stroke() {
            // Dashes are drawn out first, so that a cut does not shift them.
            let dashed = stroke
                .to_tiny_skia()
                .dash
                .map(|dash| path.data().dash(&dash, 1.0));
            self.warnings.add_if(
                matches!(dashed, Some(None)),
                "a stroke with no whole dash, or over a million, is drawn solid",
            );
            let lines = self.flatten(
                dashed.flatten().as_ref().unwrap_or(path.data()),
                page_from_path,
            );
            let lines = lines.into_iter().filter(|line| line.0.len() > 1);
            let (dots, lines): (Vec<_>, Vec<_>) =
                lines.partition(|line| line.coords().all(|&point| point == line[0]));
            let attributes = stroke_attributes(stroke, page_from_path, self.warnings);
            match stroke.linecap() {
                _ if dots.is_empty() => {}
                usvg::LineCap::Butt => self.warnings.add(UNSEEN),
                _ => parts.push((
                    MultiPoint::from_iter(dots.iter().map(|dot| dot[0])).into(),
                    attributes.clone(),
                )),
            }
            parts.extend((!lines.is_empty()).then(|| (MultiLineString(lines).into(), attributes)));
        }
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            parts.reverse();
        }
        let mut id = Some(("id", path.id().to_owned())).filter(|(_, id)| !id.is_empty());
        for (geometry, mut attributes) in parts {
            attributes.extend(id.take());
            let feature = Feature {
                place: place.clone(),
                attributes,
                groups: self.groups.clone(),
                ..Feature::default()
            };
            self.drawing.add(simplest(geometry), feature);
        }
        Ok(())
    }

    fn flatten(&self, path: &tiny_skia_path::Path, page_from_path: Affine) -> Vec<LineString> {
        let point = |point: tiny_skia_path::Point| {
            page_from_path * kurbo::Point::new(point.x.into(), point.y.into())
        };
        let element = |segment| match segment {
            PathSegment::MoveTo(to) => PathEl::MoveTo(point(to)),
            PathSegment::LineTo(to) => PathEl::LineTo(point(to)),
            PathSegment::QuadTo(control, to) => PathEl::QuadTo(point(control), point(to)),
            PathSegment::CubicTo(first, second, to) => {
                PathEl::CurveTo(point(first), point(second), point(to))
            }
            PathSegment::Close => PathEl::ClosePath,
        };
        let curves: BezPath = path.segments().map(element).collect();
        let tolerance = self
            .tolerance
            .max(FINEST * curves.control_box().size().max_side());
        let mut lines: Vec<LineString> = Vec::new();
        kurbo::flatten(&curves, tolerance, |element| {
            match (element, lines.last_mut()) {
                (PathEl::MoveTo(to), _) => lines.push(vec![(to.x, to.y)].into()),
                (PathEl::LineTo(to), Some(line)) => line.0.push((to.x, to.y).into()),
                (PathEl::ClosePath, Some(line)) if line.0.len() == 1 => line.0.push(line[0]),
                (PathEl::ClosePath, Some(line)) => line.close(),
                _ => {}
            }
        });
        lines
    }
}
