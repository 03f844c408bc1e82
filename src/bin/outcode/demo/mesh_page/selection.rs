//! Selecting triangles with a rectangle.

use anyhow::Result;
use egui::{Pos2, Rect, Ui};
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Frustum, Pick, Volume};

use super::scene::Scene;
use super::style::SELECTED;
use crate::demo::camera::Viewpoint;
use crate::demo::palette::swatch;
use crate::words::grouped;

#[derive(Default)]
pub struct Selection {
    pub count: usize,
    wholly_within: bool,
    /// Where the drag in hand began.
    anchor: Option<Pos2>,
}

impl Selection {
    pub fn panel(&mut self, ui: &mut Ui) {
        if self.count > 0 {
            swatch(
                ui,
                SELECTED,
                &format!("{} selected, hidden ones too", grouped(self.count as u64)),
            );
            ui.checkbox(&mut self.wholly_within, "Next, only those wholly within");
        }
    }

    /// A drag that begins with Shift selects, and a click clears. Returns whether it has the drag.
    pub fn follow(
        &mut self,
        ui: &Ui,
        response: &egui::Response,
        viewpoint: &Viewpoint,
        scene: &Scene,
        clipper: &Clipper,
        gpu: &DeviceClipper,
    ) -> Result<bool> {
        if response.drag_started() && ui.input(|input| input.modifiers.shift) {
            self.anchor = ui.input(|input| input.pointer.press_origin());
        }
        self.anchor = self.anchor.filter(|_| response.dragged());
        let rect = self
            .anchor
            .zip(response.interact_pointer_pos())
            .map(|(from, to)| Rect::from_two_pos(from, to));

        let picked = match rect.filter(Rect::is_positive) {
            Some(rect) => {
                ui.painter().rect(
                    rect,
                    0.0,
                    SELECTED.gamma_multiply(0.08),
                    (1.0, SELECTED),
                    egui::StrokeKind::Middle,
                );
                let [from, to] =
                    [rect.min, rect.max].map(|corner| (corner - viewpoint.rect.min).into());
                let camera = Frustum::from_f64(
                    viewpoint.clip_from_world.as_dmat4() * scene.world_from_object,
                );
                let volume = Volume::from_frustum(camera.screen_rect(
                    from,
                    to,
                    viewpoint.rect.size().into(),
                ))?;
                clipper.pick(
                    &scene.mesh(),
                    &volume,
                    if self.wholly_within {
                        Pick::Within
                    } else {
                        Pick::Meeting
                    },
                )?
            }
            None if response.clicked() => Vec::new(),
            None => return Ok(self.anchor.is_some()),
        };
        let mut bits = vec![0u32; scene.model.triangles().len().div_ceil(32)];
        picked
            .iter()
            .for_each(|&triangle| bits[triangle as usize / 32] |= 1 << (triangle % 32));
        gpu.queue()
            .write_buffer(&scene.selection, 0, bytemuck::cast_slice(&bits));
        self.count = picked.len();
        ui.request_repaint();
        Ok(self.anchor.is_some())
    }
}
