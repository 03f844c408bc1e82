//! Plain coloured triangles, made on the host: the volume's outline, caps and the like.

use bytemuck::{Pod, Zeroable};
use outcode::glam::Vec3;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    position: [f32; 3],
    /// Zero for a colour that is not lit.
    normal: [f32; 3],
    colour: [f32; 4],
}

#[derive(Clone, Default)]
pub struct Shapes(pub Vec<Vertex>);

impl Shapes {
    pub fn triangle(&mut self, corners: [Vec3; 3], normal: Vec3, colour: [f32; 4]) {
        self.0.extend(corners.map(|corner| Vertex {
            position: corner.into(),
            normal: normal.into(),
            colour,
        }));
    }

    pub fn quad(&mut self, [a, b, c, d]: [Vec3; 4], colour: [f32; 4]) {
        self.triangle([a, b, c], Vec3::ZERO, colour);
        self.triangle([a, c, d], Vec3::ZERO, colour);
    }

    /// A line with some width, which a line list cannot have.
    pub fn rod(&mut self, from: Vec3, to: Vec3, colour: [f32; 4]) {
        const RADIUS: f32 = 0.0035;
        let (u, v) = (to - from).normalize_or(Vec3::X).any_orthonormal_pair();
        for [first, second] in
            [[u, v], [v, -u], [-u, -v], [-v, u]].map(|sides| sides.map(|side| side * RADIUS))
        {
            self.quad(
                [from + first, from + second, to + second, to + first],
                colour,
            );
        }
    }
}
