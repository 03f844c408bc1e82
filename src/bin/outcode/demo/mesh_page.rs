//! The main page: a volume sweeps through a mesh, which the compute shaders clip every frame.

mod actions;
mod caps;
mod notice;
mod paints;
mod panel;
mod picture;
mod scene;
mod selection;
mod side;
mod stamped;
mod style;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};
use outcode::formats::{Format, Model};
use outcode::glam::vec3;
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Keep, Volume};

use self::notice::Notice;
use self::scene::Scene;
use self::style::Look;
use super::camera::Orbit;
use super::canvas::{Canvas, Frame};
use super::cutter::Cutter;
use super::host::Host;
use super::widgets::Page;
use crate::sample;

pub struct MeshPage {
    gpu: DeviceClipper,
    native: Clipper,
    host: Rc<dyn Host>,
    input: PathBuf,
    scene: Scene,
    z_is_up: bool,

    cutter: Cutter,
    cut_away: bool,
    capped: bool,
    look: Look,
    ghost: bool,

    orbit: Orbit,
    /// Whether the second camera's view is the large one.
    swapped: bool,
    canvases: [Canvas; 2],

    /// What the latest frame was clipped by, in the mesh's space.
    clipped_by: Option<(Volume, Keep)>,
    selection: selection::Selection,
    export_path: String,
    notice: Notice,
}

impl MeshPage {
    pub fn new(gpu: &DeviceClipper, host: Rc<dyn Host>) -> Result<Self> {
        let input = PathBuf::from(format!("{}knot", sample::PREFIX));
        Ok(Self {
            gpu: gpu.clone(),
            native: Clipper::cpu(),
            scene: Scene::new(gpu, read(&*host, &input)?.0.into(), true)?,
            host,
            input,
            z_is_up: true,
            cutter: Cutter::default(),
            cut_away: false,
            capped: false,
            look: Look::Fates,
            ghost: true,
            orbit: Orbit::new(vec3(-0.3, -0.1, 0.08), -1.45, 0.6, 4.7),
            swapped: false,
            canvases: Default::default(),
            clipped_by: None,
            selection: Default::default(),
            export_path: "clipped.glb".into(),
            notice: Notice::default(),
        })
    }

    /// Shows another mesh; or if that fails, the reason, over the mesh that was there.
    pub fn open(&mut self, input: &Path) {
        let opened = read(&*self.host, input).and_then(|(model, mut warnings)| {
            // Samples and parts for printing stand on z, and most other files on y.
            let z_is_up = matches!(
                model.format(),
                None | Some(Format::Stl | Format::ThreeMf | Format::Las | Format::Laz)
            );
            let scene = Scene::new(&self.gpu, model.into(), z_is_up)
                .with_context(|| input.display().to_string())?;
            warnings.extend(scene.paints.warning.clone());
            // An assembly cannot be read without its caps.
            self.capped |= scene.model.objects().len() > 1;
            self.show(scene);
            (self.input, self.z_is_up) = (input.into(), z_is_up);
            Ok(warnings.join("\n"))
        });
        self.notice.post(opened);
    }

    fn show(&mut self, scene: Scene) {
        (self.scene, self.clipped_by, self.selection.count) = (scene, None, 0);
    }
}

/// A generated mesh, or else the host's model of this name.
fn read(host: &dyn Host, input: &Path) -> Result<(Model, Vec<String>)> {
    match sample::open(input) {
        Some(model) => Ok((model?, Vec::new())),
        None => host.read(input),
    }
}

impl Page for MeshPage {
    fn panel(&mut self, ui: &mut egui::Ui) {
        self.controls(ui);
    }

    fn picture(&mut self, ui: &mut egui::Ui, frame: &mut Frame<'_>) {
        if let Err(error) = self.views(ui, frame) {
            self.notice.post(Err(error));
        }
        self.notice.show(ui);
    }
}
