//! Translucent shapes that cross and overlap in a cycle, drawn in three orders.

use egui::{Color32, Key, Ui};
use outcode::glam::{Quat, Vec3, vec3};
use outcode::{Bsp, BspOptions, Indices, Mesh, Order, Viewer};

use super::camera::Orbit;
use super::canvas::{Canvas, Depth, Frame};
use super::palette::{self, floats};
use super::shapes::Shapes;
use super::widgets::{self, Page};

/// One for each rectangle.
const COLOURS: [Color32; 6] = [
    palette::ORANGE,
    palette::SKY,
    palette::GREEN,
    palette::VERMILION,
    palette::YELLOW,
    palette::PURPLE,
];

#[derive(Clone, Copy, PartialEq)]
enum Method {
    DepthBuffer,
    Painter,
    Bsp,
}

pub struct OrderPage {
    triangles: Vec<[Vec3; 3]>,
    bsp: Bsp,
    method: Method,
    opacity: f32,
    show_splits: bool,
    orbit: Orbit,
    canvas: Canvas,
}

/// On the left, three planks that each lie over the next. On the right, three cards through each other.
fn rectangles() -> impl Iterator<Item = [Vec3; 4]> {
    let plank = |k: i32| {
        let turn = Quat::from_rotation_y(k as f32 * std::f32::consts::TAU / 3.0);
        let corners = [
            [-0.85, 0.16, -0.42],
            [0.85, -0.16, -0.42],
            [0.85, -0.16, -0.17],
            [-0.85, 0.16, -0.17],
        ];
        corners.map(|corner| turn * Vec3::from(corner) - 0.9 * Vec3::X)
    };
    let card = |k: usize| {
        let [u, v] = [k, k + 1].map(|axis| {
            Quat::from_rotation_x(0.45) * Quat::from_rotation_z(0.6) * Vec3::AXES[axis % 3]
        });
        [-u - 0.7 * v, u - 0.7 * v, u + 0.7 * v, 0.7 * v - u]
            .map(|corner| 0.68 * corner + vec3(0.95, 0.0, 0.0))
    };
    (0..3).map(plank).chain((0..3).map(card))
}

impl OrderPage {
    pub fn new() -> Result<Self, outcode::Error> {
        let triangles =
            Vec::from_iter(rectangles().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
        Ok(Self {
            bsp: Bsp::new(
                &Mesh::triangles(triangles.as_flattened(), Indices::SOUP)?,
                BspOptions::new(),
            )?,
            triangles,
            method: Method::Bsp,
            opacity: 0.8,
            show_splits: false,
            orbit: Orbit::new(Vec3::ZERO, -1.57, 0.08, 5.4),
            canvas: Canvas::default(),
        })
    }

    /// Each triangle to draw, with the number of the input's that it is from.
    fn ordered(&self, eye: Vec3) -> Vec<(usize, [Vec3; 3])> {
        let mut whole = Vec::from_iter(self.triangles.iter().copied().enumerate());
        match self.method {
            Method::DepthBuffer => whole,
            Method::Painter => {
                let distance = |[a, b, c]: [Vec3; 3]| eye.distance((a + b + c) / 3.0);
                whole.sort_by(|a, b| distance(b.1).total_cmp(&distance(a.1)));
                whole
            }
            Method::Bsp => {
                let pieces = self.bsp.pieces();
                let piece = |piece: u32| {
                    let corners = pieces.triangles()[piece as usize]
                        .map(|vertex| pieces.positions()[vertex as usize].into());
                    (pieces.sources()[piece as usize] as usize, corners)
                };
                self.bsp
                    .order(Viewer::At(eye), Order::BackToFront)
                    .into_iter()
                    .map(piece)
                    .collect()
            }
        }
    }
}

impl Page for OrderPage {
    fn panel(&mut self, ui: &mut Ui) {
        widgets::heading(ui, "Drawn with");
        let methods = [
            (Method::DepthBuffer, "Depth buffer", Key::Num1),
            (Method::Painter, "Sort by depth", Key::Num2),
            (Method::Bsp, "BSP order", Key::Num3),
        ];
        widgets::choice(ui, &mut self.method, &methods);
        ui.label(match self.method {
            Method::DepthBuffer => "The nearest surface always wins. But whatever is drawn after it cannot show through, so some overlaps look solid.",
            Method::Painter => "Far triangles first, by their centres. Each plank lies over the next, in a cycle, and the cards cross: no order of whole triangles is right.",
            Method::Bsp => "The triangles are split once. Then a walk of the tree gives a true back-to-front order from any eye, with no depth test.",
        });
        widgets::heading(ui, "View");
        ui.add(
            egui::Slider::new(&mut self.opacity, 0.2..=1.0)
                .fixed_decimals(2)
                .text("opacity"),
        );
        widgets::toggle(ui, &mut self.show_splits, "Show the triangles", Key::T);
        ui.label(format!(
            "{} triangles, split into {}",
            self.triangles.len(),
            self.bsp.pieces().len()
        ));
    }

    fn picture(&mut self, ui: &mut Ui, frame: &mut Frame<'_>) {
        self.orbit.steer(&ui.interact(
            ui.max_rect(),
            ui.scope_id().with("shapes"),
            egui::Sense::drag(),
        ));
        let viewpoint = self.orbit.viewpoint(ui.max_rect());
        let mut shapes = Shapes::default();
        for (source, corners) in self.ordered(viewpoint.eye()) {
            shapes.triangle(
                corners,
                Vec3::ZERO,
                floats(COLOURS[source / 2], self.opacity),
            );
            for k in (0..3).filter(|_| self.show_splits) {
                shapes.rod(
                    corners[k],
                    corners[(k + 1) % 3],
                    floats(palette::BACKGROUND, 0.6),
                );
            }
        }
        let depth = if self.method == Method::DepthBuffer {
            Depth::Write
        } else {
            Depth::Ignore
        };
        let painter = frame.painter;
        self.canvas.paint(ui, frame, &viewpoint, |pass, _| {
            painter.draw_shapes(pass, &shapes, depth)
        });
        widgets::hint(ui, "Drag to orbit. Press 1, 2 and 3 to compare.");
    }
}
