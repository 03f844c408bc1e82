//! A few thousand instances of three meshes, clipped in place and capped every frame.

mod crowd;

use anyhow::Result;
use egui::{Key, Ui};
use outcode::glam::Vec3;
use outcode::{Keep, Volume};

use self::crowd::Crowd;
use super::camera::Orbit;
use super::canvas::{Canvas, Depth, Frame};
use super::cutter::Cutter;
use super::widgets::{self, Page};
use crate::words::grouped;

pub struct CrowdPage {
    /// Made when the page is first shown.
    crowd: Option<Crowd>,
    cutter: Cutter,
    cut_away: bool,
    orbit: Orbit,
    canvas: Canvas,
}

impl Default for CrowdPage {
    fn default() -> Self {
        Self {
            crowd: None,
            cutter: Cutter::default(),
            cut_away: false,
            orbit: Orbit::new(Vec3::new(-0.2, -0.1, 0.0), -1.3, 0.6, 4.2),
            canvas: Canvas::default(),
        }
    }
}

impl CrowdPage {
    fn view(&mut self, ui: &mut Ui, frame: &mut Frame<'_>) -> Result<()> {
        let crowd = match &mut self.crowd {
            Some(crowd) => crowd,
            none => none.insert(Crowd::new(frame.painter, frame.gpu)?),
        };
        if !self.cutter.paused {
            self.cutter
                .advance(ui.input(|input| input.stable_dt).min(0.1));
        }
        let volume = Volume::new(self.cutter.planes()?.into_iter().map(|(_, plane)| plane))?;
        crowd.clip(
            frame,
            volume,
            if self.cut_away {
                Keep::Outside
            } else {
                Keep::Inside
            },
        )?;
        if !self.cutter.paused || crowd.is_waiting() {
            ui.request_repaint();
        }

        self.orbit.steer(&ui.interact(
            ui.max_rect(),
            ui.scope_id().with("crowd"),
            egui::Sense::drag(),
        ));
        let (viewpoint, painter) = (self.orbit.viewpoint(ui.max_rect()), frame.painter);
        let (mut edges, mut walls) = Default::default();
        self.cutter.outline(&mut edges, &mut walls);
        let caps = (crowd.section).for_view(frame, viewpoint.clip_from_world, |_| [1.0; 4])?;
        self.canvas.paint(ui, frame, &viewpoint, |pass, view| {
            pass.set_pipeline(&painter.crowd);
            crowd.draw(pass);
            caps.draw(pass);
            pass.set_bind_group(0, view, &[]);
            painter.draw_shapes(pass, &edges, Depth::Write);
            painter.draw_shapes(pass, &walls, Depth::Test);
        });
        self.cutter.handles(ui, &viewpoint);
        Ok(())
    }
}

impl Page for CrowdPage {
    fn panel(&mut self, ui: &mut Ui) {
        widgets::heading(ui, "Scene");
        let instances = grouped(crowd::INSTANCES.into());
        ui.label(format!("{instances} instances of three meshes, each with its own transform. One call clips them all, and another caps them. What the cut does not touch is drawn from where it lies."));
        widgets::heading(ui, "Volume");
        self.cutter.panel(ui);
        widgets::toggle(ui, &mut self.cut_away, "Cut it away", Key::O);
        if let Some(report) = self.crowd.as_ref().and_then(|crowd| crowd.report.as_ref()) {
            let counts = report.counts();
            widgets::heading(ui, "Triangles");
            for (label, count) in [
                ("accepted", counts.accepted),
                ("cut", counts.cut),
                ("rejected", counts.rejected),
                ("written", report.needed().primitives.into()),
            ] {
                ui.monospace(format!("{label:<9}{:>10}", grouped(count)));
            }
        }
    }

    fn picture(&mut self, ui: &mut Ui, frame: &mut Frame<'_>) {
        match self.view(ui, frame) {
            Ok(()) => widgets::hint(
                ui,
                "Drag to orbit, scroll to zoom. Drag a white dot to move the volume.",
            ),
            Err(error) => widgets::hint(ui, &format!("{error:#}")),
        }
    }
}
