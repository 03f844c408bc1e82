//! Counts what an SVG file will expand to, before each step that builds it.

use std::collections::HashMap;

use usvg::roxmltree::{Node, NodeId};
use usvg::tiny_skia_path::{PathSegment, Point};

use crate::formats::limits::Budget;
use crate::model::error::Result;

/// Bytes that are built for each of these.
const ELEMENT: f64 = 512.0;
const LETTER: f64 = 1024.0;
const DASH: f64 = 256.0;
const VERTEX: f64 = 64.0;

/// usvg refuses what is nested more deeply.
const DEEPEST: usize = 1024;

/// Before the XML is parsed.
pub fn charge_entities(text: &str, budget: &mut Budget) -> Result<()> {
    /// References that the parser follows from within one entity, at most.
    const NESTED: f64 = 255.0;
    let values = text.split("<!ENTITY").skip(1).filter_map(|declaration| {
        let start = declaration.find(['"', '\''])?;
        declaration[start + 1..]
            .split(&declaration[start..=start])
            .next()
    });
    let (longest, is_nested) = values.fold((0, false), |(longest, is_nested), value| {
        (value.len().max(longest), is_nested || value.contains('&'))
    });
    let bytes = text.matches('&').count() as f64 * longest as f64;
    budget.spend(
        if is_nested { NESTED * bytes } else { bytes },
        "with its entities written out",
    )
}

/// Before usvg copies what `use` and markers refer to.
pub fn charge_copies<'a>(
    root: Node<'a, 'a>,
    by_id: &HashMap<&str, Node<'a, 'a>>,
    budget: &mut Budget,
) -> Result<()> {
    let mut copies = Copies {
        by_id,
        known: HashMap::new(),
    };
    let mut size = copies.size(root, 0);
    for sheet in root.descendants().filter(|node| node.has_tag_name("style")) {
        size.bytes += copies.markers(sheet.text().unwrap_or_default(), size, 0);
    }
    budget.spend(size.bytes, "with its `use` elements and markers copied out")
}

#[derive(Clone, Copy, Default)]
struct Size {
    bytes: f64,
    elements: f64,
    vertices: f64,
}

struct Copies<'a, 'b> {
    by_id: &'b HashMap<&'b str, Node<'a, 'a>>,
    known: HashMap<NodeId, Size>,
}

impl<'a> Copies<'a, '_> {
    fn size(&mut self, node: Node<'a, 'a>, depth: usize) -> Size {
        if let Some(&known) = self.known.get(&node.id()) {
            return known;
        }
        // A loop is never drawn.
        self.known.insert(node.id(), Size::default());
        let outline = node
            .attribute("d")
            .or(node.attribute("points"))
            .unwrap_or_default()
            .len() as f64;
        let is_lettering =
            node.is_text() && node.ancestors().any(|outer| outer.has_tag_name("text"));
        let letters = node
            .text()
            .filter(|_| is_lettering)
            .map_or(0, |text| text.trim().len()) as f64;
        let elements = f64::from(node.is_element());
        let mut size = Size {
            bytes: ELEMENT * elements + 4.0 * outline + LETTER * letters,
            elements,
            vertices: 4.0 * elements + outline / 2.0,
        };

        let link = node
            .attributes()
            .find(|attribute| attribute.name() == "href" && node.has_tag_name("use"));
        let used = link.and_then(|link| {
            self.by_id
                .get(link.value().trim().strip_prefix('#')?)
                .copied()
        });
        for inner in node.children().chain(used).filter(|_| depth < DEEPEST) {
            let Size {
                bytes,
                elements,
                vertices,
            } = self.size(inner, depth + 1);
            size = Size {
                bytes: size.bytes + bytes,
                elements: size.elements + elements,
                vertices: size.vertices + vertices,
            };
        }
        for attribute in node
            .attributes()
            .filter(|attribute| attribute.value().contains("url(") && depth < DEEPEST)
        {
            size.bytes += self.markers(
                &format!("{}:{}", attribute.name(), attribute.value()),
                size,
                depth + 1,
            );
        }
        self.known.insert(node.id(), size);
        size
    }

    /// The bytes of the markers that some CSS puts on something of this size.
    fn markers(&mut self, style: &str, on: Size, depth: usize) -> f64 {
        let bytes = style.split([';', '{', '}']).filter_map(|declaration| {
            let (property, link) = declaration.split_once("url(")?;
            let id = link.split(')').next()?.trim_matches(['#', '"', '\'', ' ']);
            let marker = *self
                .by_id
                .get(id)
                .filter(|node| node.has_tag_name("marker"))?;
            let is_at_an_end = property.contains("-start") || property.contains("-end");
            Some(
                self.size(marker, depth).bytes
                    * if is_at_an_end {
                        on.elements
                    } else {
                        on.vertices
                    },
            )
        });
        bytes.sum()
    }
}

/// Before curves are flattened and dashes drawn. `tolerance` is in usvg's pixels.
pub fn charge_paths(
    group: &usvg::Group,
    tolerance: f64,
    finest: f64,
    budget: &mut Budget,
) -> Result<()> {
    group.children().iter().try_for_each(|child| match child {
        usvg::Node::Group(inner) => charge_paths(inner, tolerance, finest, budget),
        usvg::Node::Text(text) => charge_paths(text.flattened(), tolerance, finest, budget),
        usvg::Node::Path(path) if path.is_visible() => {
            let (x_scale, y_scale) = path.abs_transform().get_scale();
            let (length, vertices) =
                measure(path, tolerance / f64::from(x_scale.max(y_scale)), finest);
            let pattern = path.stroke().and_then(usvg::Stroke::dasharray);
            let dashes = pattern.map_or(0.0, |pattern| {
                length * pattern.len() as f64 / 2.0 / f64::from(pattern.iter().sum::<f32>())
            });
            budget.spend(DASH * dashes, "with its dashes drawn out")?;
            budget.spend(VERTEX * vertices, "with its curves flattened")
        }
        _ => Ok(()),
    })
}

/// A path's length at most, and about how many vertices it flattens to.
fn measure(path: &usvg::Path, tolerance: f64, finest: f64) -> (f64, f64) {
    let (mut start, mut at) = (Point::zero(), Point::zero());
    let (mut length, mut vertices) = (0.0, 0.0);
    for segment in path.data().segments() {
        let controls: &[Point] = match segment {
            PathSegment::MoveTo(to) => {
                (start, at) = (to, to);
                &[]
            }
            PathSegment::LineTo(to) => &[to],
            PathSegment::QuadTo(control, to) => &[control, to],
            PathSegment::CubicTo(first, second, to) => &[first, second, to],
            PathSegment::Close => &[start],
        };
        let steps = controls.iter().map(|&to| {
            let from = std::mem::replace(&mut at, to);
            (f64::from(to.x) - f64::from(from.x)).hypot(f64::from(to.y) - f64::from(from.y))
        });
        let span: f64 = steps.sum();
        length += span;
        vertices += if controls.len() > 1 {
            1.0 + (span / tolerance).min(1.0 / finest).sqrt() / 2.0
        } else {
            1.0
        };
    }
    (length, vertices)
}
