//! The caps over the cut. A closed mesh's are drawn from its outline on the device. An open mesh's
//! outlines must be mended first, which only the host does.

use anyhow::Result;
use outcode::formats::Model;
use outcode::glam::{DMat4, DVec4, Vec3};
use outcode::gpu::{CapPainter, DeviceClipper, DeviceMesh, DeviceSection};
use outcode::{Clipper, Keep, Plane, Primitive, Solid, Volume, wgpu};

use crate::demo::camera::Viewpoint;
use crate::demo::canvas::{COLOUR, DEPTH, Depth, Frame, SAMPLES};
use crate::demo::palette;
use crate::demo::shapes::Shapes;
use crate::demo::watch::Watch;

#[derive(Default)]
pub struct Caps {
    /// Chosen when caps are first asked for.
    method: Option<Method>,
    /// The latest cut, in the mesh's space.
    cut: Option<(Volume, Keep)>,
    /// Its planes in the world's space, each with its number.
    planes: Vec<(usize, Plane)>,
}

enum Method {
    Stencil(Box<Stencil>),
    Host(Box<Solid>, Shapes),
}

struct Stencil {
    painter: CapPainter,
    section: DeviceSection,
    watch: Watch,
}

type DrawCaps<'a> = Box<dyn FnOnce(&mut wgpu::RenderPass<'_>) + 'a>;

impl Caps {
    pub fn cut(
        &mut self,
        frame: &mut Frame<'_>,
        native: &Clipper,
        (model, mesh, world_from_object): (&Model, &DeviceMesh, DMat4),
        planes: &[(usize, Plane)],
        cut: &(Volume, Keep),
    ) -> Result<()> {
        let method = match &mut self.method {
            Some(method) => method,
            none => none.insert(Method::new(frame.gpu, native, model)?),
        };
        let has_moved = self.cut.as_ref() != Some(cut);
        match method {
            Method::Stencil(stencil) => stencil.record(frame, mesh, cut)?,
            Method::Host(solid, shapes) if has_moved => {
                native.clip_solid_into(&model.mesh(Primitive::Triangles), &cut.0, cut.1, solid)?;
                *shapes = triangles(solid.caps(), world_from_object, |plane| planes[plane].0);
            }
            Method::Host(..) => {}
        }
        (self.cut, self.planes) = (Some(cut.clone()), planes.to_vec());
        Ok(())
    }

    /// Call this before the view's pass begins, and what it returns within that pass.
    pub fn for_view<'a, 'frame: 'a>(
        &'a self,
        frame: &mut Frame<'frame>,
        viewpoint: &Viewpoint,
        world_from_object: DMat4,
    ) -> Result<DrawCaps<'a>> {
        let painter = frame.painter;
        let stencil = match &self.method {
            Some(Method::Stencil(stencil)) => stencil,
            Some(Method::Host(_, shapes)) => {
                return Ok(Box::new(|pass| {
                    painter.draw_shapes(pass, shapes, Depth::Write)
                }));
            }
            None => return Ok(Box::new(|_| {})),
        };
        // Lit from the eye.
        let colour = |wall: usize| {
            let (number, plane) = self.planes[wall];
            let normal = DVec4::from(plane.coefficients())
                .truncate()
                .normalize()
                .as_vec3();
            let light = 0.6 + 0.35 * viewpoint.view_from_world.transform_vector3(normal).z.abs();
            let [red, green, blue, _] =
                palette::floats(palette::PLANES[number], 1.0).map(|channel| light * channel);
            [red, green, blue, 1.0]
        };
        let clip_from_object = viewpoint.clip_from_world * world_from_object.as_mat4();
        let caps =
            stencil
                .painter
                .prepare(frame.encoder, &stencil.section, clip_from_object, colour)?;
        Ok(Box::new(move |pass| caps.draw(pass)))
    }

    /// Whether a report is still to come, so that another frame is needed.
    pub fn is_waiting(&self) -> bool {
        matches!(&self.method, Some(Method::Stencil(stencil)) if stencil.watch.is_waiting())
    }

    /// The outlines that got no cap.
    pub fn unclosed(&self) -> usize {
        match &self.method {
            Some(Method::Host(solid, _)) => solid.caps().unclosed(),
            _ => 0,
        }
    }
}

impl Method {
    fn new(gpu: &DeviceClipper, native: &Clipper, model: &Model) -> Result<Self> {
        if !native
            .inspect(&model.mesh(Primitive::Triangles))?
            .is_closed()
        {
            return Ok(Self::Host(Box::default(), Shapes::default()));
        }
        Ok(Self::Stencil(Box::new(Stencil {
            painter: CapPainter::new(gpu, COLOUR, DEPTH, wgpu::CompareFunction::Less, SAMPLES)?,
            section: gpu.create_section(model.triangles().len() as u32 / 16 + 4096)?,
            watch: Watch::default(),
        })))
    }
}

impl Stencil {
    fn record(
        &mut self,
        frame: &mut Frame<'_>,
        mesh: &DeviceMesh,
        (volume, keep): &(Volume, Keep),
    ) -> Result<()> {
        // A section grows by the reports that have been read.
        self.watch.take()?;
        frame
            .gpu
            .section(frame.encoder, mesh, volume, &mut self.section)?;
        Ok(self
            .watch
            .follow(volume, *keep, || self.section.report(frame.encoder))?)
    }
}

/// `colour` gives each plane's place in the palette.
pub fn triangles(
    caps: &outcode::Caps,
    world_from_object: DMat4,
    colour: impl Fn(usize) -> usize,
) -> Shapes {
    let mut shapes = Shapes::default();
    let read = |vectors: &[[f32; 3]], vertex: u32| Vec3::from(vectors[vertex as usize]).as_dvec3();
    for (triangle, &plane) in caps.triangles().iter().zip(caps.planes()) {
        let corners = triangle.map(|vertex| {
            world_from_object
                .transform_point3(read(caps.positions(), vertex))
                .as_vec3()
        });
        let normal = world_from_object
            .transform_vector3(read(caps.normals(), triangle[0]))
            .normalize_or_zero();
        let colour = palette::PLANES[colour(plane.into())];
        shapes.triangle(corners, normal.as_vec3(), palette::floats(colour, 1.0));
    }
    shapes
}
