//! The cut by a footprint. The host makes it whenever the polygon changes, and hands both sides to the device.

use anyhow::Result;
use outcode::glam::{DVec3, Vec2, Vec3};
use outcode::planar::geo_types::{self, LineString};
use outcode::wgpu::{self, util::DeviceExt};
use outcode::{Clipped, Clipper, Footprint, Job, Keep, Part, Primitive};

use super::caps::triangles;
use super::scene::Scene;
use super::side::Vertex;
use crate::demo::polygon::Polygon;
use crate::demo::shapes::Shapes;

/// All that the cut depends on.
#[derive(Clone, PartialEq)]
pub struct Stamp {
    pub polygon: Polygon,
    pub keep: Keep,
    pub capped: bool,
}

pub struct Stamped {
    pub stamp: Stamp,
    /// The polygon in the file's coordinates, and the name of the axis that it is drawn out along.
    outline: (LineString, char),
    /// It has both sides, the kept one first.
    pub job: Job,
    pub parts: Vec<Part>,
    /// For each side: its vertices, its indices and its sources, and how many indices there are.
    pub sides: Vec<([wgpu::Buffer; 3], u32)>,
    pub caps: Shapes,
}

impl Stamped {
    pub fn new(
        stamp: Stamp,
        scene: &Scene,
        native: &Clipper,
        device: &wgpu::Device,
    ) -> Result<Self> {
        let object_from_world = scene.world_from_object.inverse();
        let up = object_from_world.transform_vector3(DVec3::Z).max_position();
        let in_file = |corner: &Vec2| {
            let point = object_from_world.transform_point3(corner.extend(0.0).as_dvec3());
            let point = point + scene.model.origin();
            if up == 2 {
                [point.x, point.y]
            } else {
                [-point.x, point.z]
            }
        };
        let polygon =
            geo_types::Polygon::new(stamp.polygon.0.iter().map(in_file).collect(), Vec::new());
        let outline = (polygon.exterior().clone(), ['x', 'y', 'z'][up]);
        let job = Job::new(Footprint::new(polygon, DVec3::AXES[up])?)
            .keep(stamp.keep)
            .with_rest();
        let job = if stamp.capped { job.capped() } else { job };
        let parts = native
            .run(&scene.model.source(), &job)
            .collect::<Result<Vec<_>, _>>()?;
        let caps = parts[0]
            .caps()
            .map(|caps| triangles(caps, scene.world_from_object, |_| 0));
        let surfaces = parts.iter().filter_map(surface);
        Ok(Self {
            sides: surfaces
                .map(|surface| upload(surface, &scene.vertices, device))
                .collect(),
            caps: caps.unwrap_or_default(),
            stamp,
            outline,
            job,
            parts,
        })
    }

    /// The polygon as WKT, and the flags that read it from standard input.
    pub fn input_and_flags(&self) -> (String, String) {
        let (ring, along) = &self.outline;
        let corners = Vec::from_iter(ring.coords().map(|at| format!("{:?} {:?}", at.x, at.y)));
        (
            format!("POLYGON(({}))", corners.join(",")),
            format!(" --footprint - --along {along}"),
        )
    }
}

pub fn surface(part: &Part) -> Option<&Clipped> {
    let mut surfaces = part.surfaces().iter();
    surfaces.find(|surface| surface.primitive() == Primitive::Triangles)
}

/// As the device's own clips leave it: the mesh's vertices, and then the new ones.
fn upload(surface: &Clipped, own: &[Vertex], device: &wgpu::Device) -> ([wgpu::Buffer; 3], u32) {
    let kept = surface.kept_vertices();
    let new = surface.blends().iter().map(|blend| {
        [0, 1, 2, 3].map(|field| {
            let values = blend
                .vertices
                .map(|vertex| Vec3::from(own[vertex as usize][field]));
            let terms = values.into_iter().zip(blend.weights);
            terms
                .map(|(value, weight)| weight * value)
                .sum::<Vec3>()
                .to_array()
        })
    });
    let vertices = Vec::from_iter(own.iter().copied().chain(new));
    let index = |&index: &u32| match kept.get(index as usize) {
        Some(&vertex) => vertex,
        None => index + (own.len() - kept.len()) as u32,
    };
    let indices = Vec::from_iter(surface.indices().iter().map(index));
    let buffers = [
        bytemuck::cast_slice(&vertices),
        &indices[..],
        surface.sources(),
    ]
    .map(|words| {
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            // A binding may not be empty.
            contents: bytemuck::cast_slice(if words.is_empty() { &[0] } else { words }),
            usage: wgpu::BufferUsages::STORAGE,
        })
    });
    (buffers, indices.len() as u32)
}
