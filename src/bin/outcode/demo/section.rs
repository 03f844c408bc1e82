//! A scene's caps, cut and drawn on the device every frame.

use anyhow::Result;
use outcode::glam::Mat4;
use outcode::gpu::{
    CapDraw, CapPainter, CapStyle, DeviceClipper, DeviceScene, DeviceSection, Instances,
};
use outcode::{Keep, Volume, wgpu};

use super::canvas::{COLOUR, DEPTH, Frame, SAMPLES};
use super::palette;
use super::watch::Watch;

pub struct Section {
    painter: CapPainter,
    section: DeviceSection,
    /// Each instance's. With none, caps are plain, and take their planes' colours.
    colours: Vec<[f32; 4]>,
    pub watch: Watch,
}

impl Section {
    pub fn new(gpu: &DeviceClipper, colours: Vec<[f32; 4]>) -> Result<Self> {
        let mut painter =
            CapPainter::new(gpu, COLOUR, DEPTH, wgpu::CompareFunction::Less, SAMPLES)?;
        if !colours.is_empty() {
            painter = painter.with_shader(include_str!("hatch.wgsl"), &[])?;
        }
        Ok(Self {
            painter,
            section: gpu.create_section(0)?,
            colours,
            watch: Watch::default(),
        })
    }

    pub fn is_hatched(&self) -> bool {
        !self.colours.is_empty()
    }

    pub fn cut(
        &mut self,
        frame: &mut Frame<'_>,
        scene: &DeviceScene,
        instances: Instances<'_>,
        volume: &Volume,
    ) -> Result<()> {
        // A section grows by the reports that have been read.
        self.watch.take()?;
        (frame.gpu).section_scene(frame.encoder, scene, instances, volume, &mut self.section)?;
        Ok(self
            .watch
            .follow(volume, Keep::Inside, || self.section.report(frame.encoder))?)
    }

    /// Call this before the view's pass begins.
    pub fn for_view(
        &self,
        frame: &mut Frame<'_>,
        clip_from_world: Mat4,
        plane_colour: impl Fn(usize) -> [f32; 4],
    ) -> Result<CapDraw> {
        let (painter, section) = (&self.painter, &self.section);
        let style =
            CapStyle::new(&self.colours).outlined(palette::floats(palette::BACKGROUND, 1.0), 1.0);
        Ok(match self.is_hatched() {
            true => painter.prepare_scene(frame.encoder, section, clip_from_world, style)?,
            false => painter.prepare(frame.encoder, section, clip_from_world, plane_colour)?,
        })
    }
}
