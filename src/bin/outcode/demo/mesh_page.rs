//! The main page: a volume sweeps through a mesh, which the compute shaders clip every frame.

mod actions;
mod caps;
mod paints;
mod panel;
mod picture;
mod scene;
mod selection;
mod style;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use outcode::formats::Format;
use outcode::glam::vec3;
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Keep, Volume};

use self::scene::Scene;
use self::style::Look;
use super::camera::Orbit;
use super::canvas::{Canvas, Frame};
use super::cutter::Cutter;
use super::widgets::Page;
use crate::models::Source;

pub struct MeshPage {
    gpu: DeviceClipper,
    native: Clipper,
    /// What the command line asked for.
    source: Source,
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
    /// How the latest action went.
    notice: Option<Result<String, String>>,
}

impl MeshPage {
    pub fn new(gpu: &DeviceClipper, source: &Source) -> Result<Self> {
        let sample = Path::new("sample:knot");
        let mut page = Self {
            gpu: gpu.clone(),
            native: Clipper::cpu(),
            source: source.clone(),
            input: sample.into(),
            scene: Scene::new(gpu, source.with_input(sample).open()?.0, true)?,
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
            notice: None,
        };
        if source.input != sample {
            page.open(&source.input);
        }
        Ok(page)
    }

    /// Shows another mesh; or if that fails, the reason, over the mesh that was there.
    pub fn open(&mut self, input: &Path) {
        let opened = self
            .source
            .with_input(input)
            .open()
            .and_then(|(model, mut warnings)| {
                // Samples and parts for printing stand on z, and most other files on y.
                let z_is_up = matches!(model.format(), None | Some(Format::Stl | Format::ThreeMf));
                let scene = Scene::new(&self.gpu, model, z_is_up)
                    .with_context(|| input.display().to_string())?;
                warnings.extend(scene.paints.warning.clone());
                self.show(scene);
                (self.input, self.z_is_up) = (input.into(), z_is_up);
                Ok(warnings.join("\n"))
            });
        self.note(opened);
    }

    fn show(&mut self, scene: Scene) {
        (self.scene, self.clipped_by, self.selection.count) = (scene, None, 0);
    }

    fn note(&mut self, outcome: Result<String>) {
        let notice = outcome.map_err(|error| format!("{error:#}"));
        self.notice = Some(notice).filter(|notice| *notice != Ok(String::new()));
    }
}

impl Page for MeshPage {
    fn panel(&mut self, ui: &mut egui::Ui) {
        self.controls(ui);
    }

    fn picture(&mut self, ui: &mut egui::Ui, frame: &mut Frame<'_>) {
        if let Err(error) = self.views(ui, frame) {
            self.note(Err(error));
        }
        self.notice(ui);
    }
}
