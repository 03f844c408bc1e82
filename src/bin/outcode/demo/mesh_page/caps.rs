//! The caps over the cut. A closed mesh's are drawn from its outline on the device, and so are those of a file
//! of closed objects, each in a colour of its own. An open mesh's outlines must be mended first, which only the
//! host does.

use anyhow::Result;
use outcode::formats::Model;
use outcode::glam::{DMat4, DVec4, Mat4, Vec3};
use outcode::gpu::{DeviceMesh, DeviceScene, Instances};
use outcode::wgpu::{self, BufferUsages as Usage};
use outcode::{Clipper, Keep, Mesh, Plane, Primitive, Solid, Volume};

use crate::demo::camera::Viewpoint;
use crate::demo::canvas::{Depth, Frame};
use crate::demo::palette;
use crate::demo::section::Section;
use crate::demo::shapes::Shapes;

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
    Device(Box<Objects>),
    Host(Box<Solid>, Shapes),
}

/// The model as a scene, with an instance for each object.
struct Objects {
    scene: DeviceScene,
    numbers: Vec<u32>,
    transforms: Vec<Mat4>,
    section: Section,
    /// How many of them are not closed.
    open: usize,
}

type DrawCaps<'a> = Box<dyn FnOnce(&mut wgpu::RenderPass<'_>) + 'a>;

impl Caps {
    pub fn cut(
        &mut self,
        frame: &mut Frame<'_>,
        native: &Clipper,
        (model, world_from_object): (&Model, DMat4),
        planes: &[(usize, Plane)],
        cut: &(Volume, Keep),
    ) -> Result<()> {
        let method = match &mut self.method {
            Some(method) => method,
            none => none.insert(Method::new(frame, native, model)?),
        };
        let has_moved = self.cut.as_ref() != Some(cut);
        match method {
            Method::Device(objects) => {
                let instances = Instances::new(&objects.numbers, &objects.transforms);
                objects
                    .section
                    .cut(frame, &objects.scene, instances, &cut.0)?;
            }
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
        let section = match &self.method {
            Some(Method::Device(objects)) => &objects.section,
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
        let caps = section.for_view(frame, clip_from_object, colour)?;
        Ok(Box::new(move |pass| caps.draw(pass)))
    }

    fn objects(&self) -> Option<&Objects> {
        match &self.method {
            Some(Method::Device(objects)) => Some(objects),
            _ => None,
        }
    }

    /// Whether a report is still to come, so that another frame is needed.
    pub fn is_waiting(&self) -> bool {
        self.objects()
            .is_some_and(|objects| objects.section.watch.is_waiting())
    }

    /// Whether they have their objects' colours, and not their planes'.
    pub fn are_by_object(&self) -> bool {
        self.objects()
            .is_some_and(|objects| objects.section.is_hatched())
    }

    /// What to tell the user of caps that are missing.
    pub fn warning(&self) -> Option<String> {
        match self.method.as_ref()? {
            Method::Host(solid, _) => unclosed(solid.caps().unclosed()),
            Method::Device(objects) => (objects.open > 0)
                .then(|| format!("Objects that are open, and may lack caps: {}", objects.open)),
        }
    }
}

pub fn unclosed(outlines: usize) -> Option<String> {
    (outlines > 0).then(|| format!("The mesh is open. Outlines with no cap: {outlines}"))
}

impl Method {
    fn new(frame: &mut Frame<'_>, native: &Clipper, model: &Model) -> Result<Self> {
        let mut objects = objects(model);
        let mut open = 0;
        for triangles in &objects {
            open += usize::from(!is_closed(native, model, triangles)?);
        }
        // If most are open, they are likely the patches of one surface.
        if 2 * open > objects.len() {
            if objects.len() == 1 || !is_closed(native, model, model.triangles())? {
                return Ok(Self::Host(Box::default(), Shapes::default()));
            }
            (objects, open) = (vec![model.triangles().to_vec()], 0);
        }

        let upload = |contents| frame.painter.buffer(contents, Usage::STORAGE);
        let (triangles, mut end) = (objects.concat(), 0);
        let positions = upload(bytemuck::cast_slice(model.positions()));
        let indices = upload(bytemuck::cast_slice(&triangles));
        let meshes = Vec::from_iter(objects.iter().map(|triangles| {
            let start = end;
            end += 3 * triangles.len() as u32;
            DeviceMesh::new(
                Primitive::Triangles,
                &positions,
                model.positions().len() as u32,
            )
            .indexed(&indices, wgpu::IndexFormat::Uint32, start..end)
        }));
        let colours = palette::PLANES
            .iter()
            .cycle()
            .map(|&colour| palette::floats(colour, 1.0));
        let colours = colours.take(if objects.len() > 1 { objects.len() } else { 0 });
        Ok(Self::Device(Box::new(Objects {
            scene: frame.gpu.create_scene(frame.encoder, &meshes)?,
            numbers: (0..objects.len() as u32).collect(),
            transforms: vec![Mat4::IDENTITY; objects.len()],
            section: Section::new(frame.gpu, colours.collect())?,
            open,
        })))
    }
}

/// Each object's triangles.
fn objects(model: &Model) -> Vec<Vec<[u32; 3]>> {
    let mut objects = Vec::new();
    for (&triangle, object) in model.triangles().iter().zip(model.triangle_objects()) {
        objects.resize_with(objects.len().max(object as usize + 1), Vec::new);
        objects[object as usize].push(triangle);
    }
    objects
}

/// It looks only at the vertices between the lowest that the triangles use and the highest.
fn is_closed(native: &Clipper, model: &Model, triangles: &[[u32; 3]]) -> Result<bool> {
    let corners = triangles.as_flattened().iter().copied();
    let (low, high) = (
        corners.clone().min().unwrap_or(0),
        corners.clone().max().unwrap_or(0),
    );
    let corners = Vec::from_iter(corners.map(|vertex| vertex - low));
    let mesh = Mesh::triangles(&model.positions()[low as usize..=high as usize], &corners)?;
    Ok(native.inspect(&mesh)?.is_closed())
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
