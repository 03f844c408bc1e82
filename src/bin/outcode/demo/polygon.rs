//! The footprint that does the clipping: a polygon that floats over the mesh, and is drawn out up and down.

use egui::{Color32, Sense, Ui};
use outcode::glam::{Vec2, Vec3};

use crate::demo::camera::Viewpoint;
use crate::demo::shapes::Shapes;
use crate::demo::{palette, widgets};

/// How far above and below the middle its creases are shown. The handles are on top.
const HEIGHT: f32 = 0.55;

/// Its corners, in the world's x and y.
#[derive(Clone, PartialEq)]
pub struct Polygon(pub Vec<Vec2>);

impl Default for Polygon {
    /// A dovetail.
    fn default() -> Self {
        let corners = [
            [-1.05, -0.15],
            [-0.2, -0.15],
            [-0.45, -0.65],
            [0.45, -0.65],
            [0.2, -0.15],
            [1.05, -0.15],
            [1.05, 1.05],
            [-1.05, 1.05],
        ];
        Self(corners.map(Vec2::from).into())
    }
}

impl Polygon {
    fn sides(&self) -> impl Iterator<Item = [Vec2; 2]> {
        let following = self.0.iter().cycle().skip(1);
        self.0.iter().zip(following).map(|(&from, &to)| [from, to])
    }

    /// Adds its edges. Translucent walls would flicker over the caps.
    pub fn outline(&self, edges: &mut Shapes) {
        for [from, to] in self.sides() {
            let [a, b] = [from, to].map(|corner| corner.extend(HEIGHT));
            edges.rod(a, b, palette::floats(palette::GREY, 1.0));
            edges.rod(
                a,
                from.extend(-HEIGHT),
                palette::floats(palette::GHOST, 1.0),
            );
        }
    }

    /// Shows a handle on each corner and in the middle of each side, and follows the one that is used.
    pub fn handles(&mut self, ui: &Ui, viewpoint: &Viewpoint) {
        let dot = |id, spot: Vec2, style| {
            let at = viewpoint.project(spot.extend(HEIGHT))?;
            Some(widgets::dot(ui, id, at, style, ""))
        };
        let mut corners = Vec::new();
        for (number, [mut corner, next]) in self.sides().enumerate() {
            let middle = corner.midpoint(next);
            let adding = dot(("side", number), middle, (palette::SKY, Sense::click()));
            let own = dot(
                ("corner", number),
                corner,
                (Color32::WHITE, Sense::click_and_drag()),
            );
            let dragged = own.as_ref().filter(|own| own.dragged());
            if let Some(to) = dragged.and_then(egui::Response::interact_pointer_pos) {
                let (eye, through) = (
                    viewpoint.eye(),
                    viewpoint.unproject(to, corner.extend(HEIGHT)),
                );
                corner = level_point(eye, through).unwrap_or(corner);
            }
            let is_removed = self.0.len() > 3 && own.is_some_and(|own| own.secondary_clicked());
            corners.extend((!is_removed).then_some(corner));
            corners.extend(adding.is_some_and(|own| own.clicked()).then_some(middle));
        }
        if corners != std::mem::replace(&mut self.0, corners.clone()) {
            ui.request_repaint();
        }
    }
}

/// Where a ray from the eye meets the level of the handles, if it does.
fn level_point(eye: Vec3, through: Vec3) -> Option<Vec2> {
    let share = (HEIGHT - eye.z) / (through.z - eye.z);
    (share > 0.0 && share.is_finite())
        .then(|| eye.lerp(through, share).truncate().clamp_length_max(8.0))
}
