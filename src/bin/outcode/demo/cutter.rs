//! The volume that does the clipping: its shape, its motion and its handles.

use egui::{Color32, Key, Slider, Ui};
use outcode::glam::camera::rh::proj::directx;
use outcode::glam::{Mat4, Quat, Vec3, vec3};
use outcode::{Frustum, Plane, Volume};

use crate::demo::camera::{Viewpoint, look_at};
use crate::demo::polygon::Polygon;
use crate::demo::shapes::Shapes;
use crate::demo::{palette, widgets};

/// The second camera's width over its height.
pub const ASPECT: f32 = 4.0 / 3.0;

/// Corner `k` is high on axis `a` if bit `a` of `k` is set. These are the faces, in plane order.
const FACES: [[usize; 4]; 6] = [
    [0, 2, 6, 4],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [0, 1, 3, 2],
    [4, 5, 7, 6],
];

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Frustum,
    Box,
    Plane,
    Footprint,
}

#[derive(Clone, PartialEq)]
pub struct Cutter {
    pub shape: Shape,
    pub enabled: [bool; 6],
    pub paused: bool,
    time: f32,

    eye: Vec3,
    aim: Vec3,
    orthographic: bool,
    field_of_view: f32,
    near: f32,
    far: f32,

    box_centre: Vec3,
    box_reach: Vec3,
    box_turn: f32,

    plane_point: Vec3,
    plane_normal: Vec3,

    pub polygon: Polygon,
}

impl Default for Cutter {
    fn default() -> Self {
        Self {
            shape: Shape::Frustum,
            enabled: [true; 6],
            paused: false,
            time: 0.0,
            eye: vec3(-1.5, -0.6, 0.75),
            aim: vec3(0.0, 0.0, 0.0),
            orthographic: false,
            field_of_view: 27.0,
            near: 0.55,
            far: 2.35,
            box_centre: vec3(0.45, -0.55, 0.28),
            box_reach: vec3(0.6, 0.55, 0.36),
            box_turn: 0.0,
            plane_point: Vec3::ZERO,
            plane_normal: vec3(-0.25, 0.9, -0.36).normalize(),
            polygon: Polygon::default(),
        }
    }
}

impl Cutter {
    pub fn advance(&mut self, seconds: f32) {
        self.time += seconds;
    }

    /// How far the sweep has carried the aim, the box or the plane from where it was put.
    fn sway(&self) -> Vec3 {
        let [slow, quick] = [0.45, 0.7].map(|speed: f32| (speed * self.time).sin());
        match self.shape {
            Shape::Frustum => vec3(-0.3 * slow, 0.6 * slow, 0.2 * quick),
            Shape::Box => vec3(-0.45 * slow, 0.25 * quick, 0.0),
            Shape::Plane => 0.6 * slow * self.plane_normal,
            Shape::Footprint => Vec3::ZERO,
        }
    }

    pub fn plane_names(&self) -> &'static [&'static str] {
        match self.shape {
            Shape::Frustum => &["left", "right", "bottom", "top", "near", "far"],
            Shape::Box => &["low x", "high x", "low y", "high y", "low z", "high z"],
            Shape::Plane => &["plane"],
            Shape::Footprint => &[],
        }
    }

    fn view(&self) -> Mat4 {
        look_at(self.eye, self.aim + self.sway())
    }

    fn projection(&self, near: f32, far: f32) -> Mat4 {
        let angle = self.field_of_view.to_radians();
        if !self.orthographic {
            return directx::perspective(angle, ASPECT, near, far);
        }
        // As wide as the perspective one is at the aim.
        let top = (angle / 2.0).tan() * self.eye.distance(self.aim).max(0.1);
        directx::orthographic(-ASPECT * top, ASPECT * top, -top, top, near, far)
    }

    /// What the second camera sees. Its own depth range is wide, so that the cuts on show are ours.
    pub fn viewpoint(&self, rect: egui::Rect) -> Viewpoint {
        let fit = (rect.aspect_ratio() / ASPECT).clamp(0.01, 100.0);
        let letterbox = Mat4::from_scale(vec3(1.0 / fit.max(1.0), fit.min(1.0), 1.0));
        Viewpoint {
            clip_from_world: letterbox * self.projection(0.02, 30.0) * self.view(),
            view_from_world: self.view(),
            rect,
        }
    }

    /// Maps the shape to the clip-space box: ±1 across, and 0 to 1 deep. A plane is its near face.
    fn clip_from_world(&self) -> Mat4 {
        let (reach, rotation, start) = match self.shape {
            Shape::Frustum => return self.projection(self.near, self.far) * self.view(),
            Shape::Box | Shape::Footprint => (
                self.box_reach * vec3(1.0, 1.0, 2.0),
                Quat::from_rotation_z(self.box_turn.to_radians()),
                self.box_centre - self.box_reach.z * Vec3::Z,
            ),
            Shape::Plane => (
                vec3(1.1, 0.9, 1.0),
                Quat::from_mat4(&look_at(self.plane_normal, Vec3::ZERO)).inverse(),
                self.plane_point,
            ),
        };
        Mat4::from_scale_rotation_translation(reach, rotation, start + self.sway()).inverse()
    }

    /// The planes that are switched on, in the world's space, each with its number.
    pub fn planes(&self) -> Result<Vec<(usize, Plane)>, outcode::Error> {
        let all = Volume::from_frustum(Frustum::new(self.clip_from_world()))?;
        let planes = if self.shape == Shape::Plane {
            &all.planes()[4..5]
        } else {
            all.planes()
        };
        Ok(planes
            .iter()
            .copied()
            .enumerate()
            .filter(|&(number, _)| self.enabled[number])
            .collect())
    }

    /// Adds its edges, and its translucent walls.
    pub fn outline(&self, edges: &mut Shapes, walls: &mut Shapes) {
        if self.shape == Shape::Footprint {
            return self.polygon.outline(edges);
        }
        let world_from_clip = self.clip_from_world().inverse();
        let corner = |k: usize| {
            let [x, y, z] = [0, 1, 2].map(|axis| (k >> axis & 1) as f32);
            world_from_clip.project_point3(vec3(2.0 * x - 1.0, 2.0 * y - 1.0, z))
        };
        let faces = if self.shape == Shape::Plane {
            &FACES[4..5]
        } else {
            &FACES
        };
        for (face, _) in faces
            .iter()
            .zip(self.enabled)
            .filter(|&(_, enabled)| enabled)
        {
            let corners = face.map(corner);
            walls.quad(corners, palette::floats(palette::SKY, 0.025));
            (0..4).for_each(|k| {
                edges.rod(
                    corners[k],
                    corners[(k + 1) % 4],
                    palette::floats(palette::GREY, 1.0),
                )
            });
        }
        let faint = palette::floats(palette::GHOST, 1.0);
        match self.shape {
            Shape::Frustum => (0..4).for_each(|k| edges.rod(self.eye, corner(k), faint)),
            Shape::Plane => edges.rod(self.plane_point + self.sway(), self.plane_tip(), faint),
            Shape::Box | Shape::Footprint => {}
        }
    }

    fn plane_tip(&self) -> Vec3 {
        self.plane_point + self.sway() - 0.7 * self.plane_normal
    }

    /// Shows the handles, and follows one that is dragged.
    pub fn handles(&mut self, ui: &Ui, viewpoint: &Viewpoint) {
        let (sway, before) = (self.sway(), self.clone());
        let drag = |label: &str, point: Vec3| {
            let to = widgets::handle(ui, label, viewpoint.project(point)?, Color32::WHITE, label)?;
            Some(viewpoint.unproject(to, point).clamp_length_max(8.0))
        };
        match self.shape {
            Shape::Footprint => self.polygon.handles(ui, viewpoint),
            Shape::Frustum => {
                self.eye = drag("eye", self.eye).unwrap_or(self.eye);
                self.aim = drag("aim", self.aim + sway).map_or(self.aim, |to| to - sway);
            }
            Shape::Box => {
                let (centre, turn) = (
                    self.box_centre + sway,
                    Quat::from_rotation_z(self.box_turn.to_radians()),
                );
                self.box_centre = drag("move", centre).map_or(self.box_centre, |to| to - sway);
                if let Some(to) = drag("resize", centre + turn * self.box_reach) {
                    self.box_reach = (turn.inverse() * (to - centre)).max(Vec3::splat(0.02));
                }
            }
            Shape::Plane => {
                let mut point = self.plane_point + sway;
                point = drag("move", point).unwrap_or(point);
                if let Some(to) = drag("tilt", self.plane_tip()) {
                    self.plane_normal = (point - to).normalize_or(self.plane_normal);
                }
                if point != self.plane_point + sway || self.plane_normal != before.plane_normal {
                    self.plane_point = point - self.sway();
                }
            }
        }
        self.paused |= *self != before;
    }

    pub fn panel(&mut self, ui: &mut Ui) {
        let shapes = [
            (Shape::Frustum, "Frustum", Key::F),
            (Shape::Box, "Box", Key::B),
            (Shape::Plane, "Plane", Key::P),
            (Shape::Footprint, "Footprint", Key::U),
        ];
        widgets::choice(ui, &mut self.shape, &shapes);
        if self.shape == Shape::Footprint {
            ui.weak(
                "Drag a white corner, or right-click it to remove it. Click a blue dot to add one.",
            );
            return;
        }
        widgets::toggle(ui, &mut self.paused, "Pause", Key::Space);
        match self.shape {
            Shape::Frustum => {
                widgets::toggle(ui, &mut self.orthographic, "Orthographic", Key::R);
                ui.add(
                    Slider::new(&mut self.field_of_view, 5.0..=120.0)
                        .suffix("°")
                        .fixed_decimals(0)
                        .text("field of view"),
                );
                ui.add(
                    Slider::new(&mut self.near, 0.05..=4.0)
                        .fixed_decimals(2)
                        .text("near"),
                );
                self.far = self.far.max(self.near + 0.02);
                ui.add(
                    Slider::new(&mut self.far, 0.1..=6.0)
                        .fixed_decimals(2)
                        .text("far"),
                );
                self.near = self.near.min(self.far - 0.02);
            }
            Shape::Box => {
                _ = ui.add(
                    Slider::new(&mut self.box_turn, -90.0..=90.0)
                        .suffix("°")
                        .fixed_decimals(0)
                        .text("turn"),
                )
            }
            Shape::Plane | Shape::Footprint => {}
        }
        egui::Grid::new("planes")
            .min_col_width(78.0)
            .show(ui, |ui| {
                for (number, &name) in self.plane_names().iter().enumerate() {
                    ui.checkbox(&mut self.enabled[number], name);
                    if number % 3 == 2 {
                        ui.end_row();
                    }
                }
            });
    }
}
