//! How the mesh is coloured.

use bytemuck::{Pod, Zeroable};
use outcode::Plane;
use outcode::glam::{DVec4, Mat4};

use super::scene::Scene;
use crate::demo::palette::{self, floats};

pub const ACCEPTED: egui::Color32 = palette::SKY;
pub const CUT: egui::Color32 = palette::ORANGE;
pub const SELECTED: egui::Color32 = palette::YELLOW;

/// The values are those of `LOOK_…` in `draw.wgsl`.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Fates = 0,
    Shaded = 1,
    Wireframe = 2,
    Outcodes = 3,
}

/// The twin of `Style` in `draw.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Style {
    world_from_object: Mat4,
    planes: [[f32; 4]; 6],
    plane_colours: [[f32; 4]; 6],
    accepted: [f32; 4],
    cut: [f32; 4],
    plain: [f32; 4],
    selected: [f32; 4],
    look: u32,
    vertex_count: u32,
    padding: [u32; 2],
}

impl Style {
    pub fn new(scene: &Scene, look: Look, numbered_planes: &[(usize, Plane)]) -> Self {
        let mut planes = [[0.0; 4]; 6];
        for &(number, plane) in numbered_planes {
            let plane = DVec4::from(plane.coefficients());
            planes[number] = (plane / plane.truncate().length()).as_vec4().into();
        }
        Self {
            world_from_object: scene.world_from_object.as_mat4(),
            planes,
            plane_colours: palette::PLANES.map(|colour| floats(colour, 1.0)),
            accepted: floats(ACCEPTED, 1.0),
            cut: floats(CUT, 1.0),
            plain: floats(palette::GREY, 1.0),
            selected: floats(SELECTED, 1.0),
            look: look as u32,
            vertex_count: scene.model.positions().len() as u32,
            padding: [0; 2],
        }
    }
}
