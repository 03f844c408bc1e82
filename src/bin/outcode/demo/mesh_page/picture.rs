//! The main page's two views.

use anyhow::Result;
use egui::{Key, Rect, Sense, Ui, vec2};
use outcode::{Keep, Plane, Volume};

use super::MeshPage;
use super::stamped::{Stamp, Stamped};
use super::style::{Look, Style};
use crate::demo::camera::Viewpoint;
use crate::demo::canvas::{Depth, Frame};
use crate::demo::cutter::{ASPECT, Shape};
use crate::demo::{palette, widgets};

/// The inset's share of the picture's width.
const INSET: f32 = 0.27;

impl MeshPage {
    pub(super) fn views(&mut self, ui: &mut Ui, frame: &mut Frame<'_>) -> Result<()> {
        let planes = match self.cutter.shape {
            Shape::Footprint => {
                // A polygon with no area is reported, and its handles are still there to mend it.
                self.stamp(frame)
                    .unwrap_or_else(|error| self.notice.post(Err(error)));
                Vec::new()
            }
            _ => self.sweep(ui, frame)?,
        };
        let style = Style::new(&self.scene, self.look, &planes);

        let whole = ui.max_rect();
        let has_inset = self.cutter.shape == Shape::Frustum;
        let swapped = self.swapped && has_inset;
        let response = ui.interact(whole, ui.scope_id().with("view"), Sense::click_and_drag());
        let viewpoint = self.view(ui, frame, &style, whole, swapped)?;
        let selecting = self.selection.follow(
            ui,
            &response,
            &viewpoint,
            &self.scene,
            &self.native,
            frame.gpu,
        )?;
        if !swapped {
            if !selecting {
                self.orbit.steer(&response);
            }
            self.cutter.handles(ui, &viewpoint);
        }

        if has_inset {
            let size = vec2(1.0, 1.0 / ASPECT) * (INSET * whole.width()).max(ASPECT).round();
            let inset =
                Rect::from_min_size(whole.right_top() + vec2(-size.x - 12.0, 12.0), size.round());
            self.canvases.swap(0, 1);
            self.view(ui, frame, &style, inset, !swapped)?;
            self.canvases.swap(0, 1);
            ui.painter()
                .rect_stroke(inset, 0.0, (1.0, palette::GHOST), egui::StrokeKind::Outside);
            let caption = if swapped {
                "From outside. V swaps."
            } else {
                "What the frustum's camera sees. V swaps."
            };
            widgets::caption(
                ui,
                inset.right_bottom() + vec2(-4.0, 6.0),
                egui::Align2::RIGHT_TOP,
                caption,
            );
            let clicked = ui
                .interact(inset, ui.scope_id().with("inset"), Sense::click())
                .clicked();
            if clicked || widgets::pressed(ui, Key::V) {
                self.swapped ^= true;
                ui.request_repaint();
            }
        }
        widgets::hint(
            ui,
            "Drag to orbit, right-drag to pan, scroll to zoom. Drag a white dot to move the volume. Shift-drag to select. Drop a mesh file to open it.",
        );
        Ok(())
    }

    /// Moves the volume on, and clips by it. Returns its planes.
    fn sweep(&mut self, ui: &Ui, frame: &mut Frame<'_>) -> Result<Vec<(usize, Plane)>> {
        if !self.cutter.paused {
            // After a rest or a stall, it carries on from where it was.
            self.cutter
                .advance(ui.input(|input| input.stable_dt).min(0.1));
            ui.request_repaint();
        }
        let planes = self.cutter.planes()?;
        self.scene.stamped = None;
        self.clip(frame, &planes)?;
        if self.scene.sides.iter().any(|side| side.watch.is_waiting())
            || self.capped && self.scene.caps.is_waiting()
        {
            ui.request_repaint();
        }
        Ok(planes)
    }

    /// Cuts by the footprint, if anything has changed.
    fn stamp(&mut self, frame: &Frame<'_>) -> Result<()> {
        let stamp = Stamp {
            polygon: self.cutter.polygon.clone(),
            keep: if self.cut_away {
                Keep::Outside
            } else {
                Keep::Inside
            },
            capped: self.capped,
        };
        if (self.scene.stamped.as_ref()).is_none_or(|own| own.stamp != stamp) {
            let stamped = Stamped::new(stamp, &self.scene, &self.native, frame.gpu.device())?;
            self.scene.stamped = Some(stamped);
        }
        Ok(())
    }

    /// Records both sides' clips, and the caps.
    fn clip(&mut self, frame: &mut Frame<'_>, planes: &[(usize, Plane)]) -> Result<()> {
        let world_from_object = self.scene.world_from_object;
        let volume =
            Volume::new(planes.iter().map(|&(_, plane)| plane))?.pulled_back(world_from_object)?;
        let sides = if self.cut_away {
            [Keep::Outside, Keep::Inside]
        } else {
            [Keep::Inside, Keep::Outside]
        };
        for (side, keep) in self.scene.sides.iter_mut().zip(sides) {
            side.clip(frame.encoder, &volume, keep)?;
        }

        let cut = (volume, sides[0]);
        if self.capped {
            let model = (&*self.scene.model, world_from_object);
            (self.scene.caps).cut(frame, &self.native, model, planes, &cut)?;
        }
        self.clipped_by = Some(cut);
        Ok(())
    }

    /// Draws one view into the first canvas: from outside, or through the frustum's camera.
    fn view(
        &mut self,
        ui: &Ui,
        frame: &mut Frame<'_>,
        style: &Style,
        rect: Rect,
        from_within: bool,
    ) -> Result<Viewpoint> {
        let viewpoint = if from_within {
            self.cutter.viewpoint(rect)
        } else {
            self.orbit.viewpoint(rect)
        };
        let (mut edges, mut walls) = Default::default();
        if !from_within {
            self.cutter.outline(&mut edges, &mut walls);
        }
        let (painter, scene, style) = (frame.painter, &self.scene, bytemuck::bytes_of(style));
        let [kept, removed] = [0, 1];
        let caps = (self.capped && scene.stamped.is_none())
            .then(|| {
                scene
                    .caps
                    .for_view(frame, &viewpoint, scene.world_from_object)
            })
            .transpose()?;
        self.canvases[0].paint(ui, frame, &viewpoint, |pass, view| {
            pass.set_pipeline(&painter.mesh);
            scene.draw(kept, painter, style, pass);
            if self.look == Look::Outcodes && !from_within {
                scene.draw(removed, painter, style, pass);
            }
            if let Some(draw_caps) = caps {
                draw_caps(pass);
                pass.set_bind_group(0, view, &[]);
            }
            if let Some(stamped) = &scene.stamped {
                painter.draw_shapes(pass, &stamped.caps, Depth::Write);
            }
            painter.draw_shapes(pass, &edges, Depth::Write);
            if self.ghost && self.look != Look::Outcodes && !from_within {
                pass.set_pipeline(&painter.ghost);
                scene.draw(removed, painter, style, pass);
            }
            painter.draw_shapes(pass, &walls, Depth::Test);
        });
        Ok(viewpoint)
    }
}
