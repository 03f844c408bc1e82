//! The main page's two views.

use anyhow::Result;
use egui::{Key, Rect, Sense, Ui, vec2};
use outcode::glam::Vec3;
use outcode::{Keep, Plane, Volume};

use super::MeshPage;
use super::cutter::{ASPECT, Shape};
use super::style::{Look, Style};
use crate::demo::camera::Viewpoint;
use crate::demo::canvas::{Depth, Frame};
use crate::demo::shapes::Shapes;
use crate::demo::{palette, widgets};

/// The inset's share of the picture's width.
const INSET: f32 = 0.27;

impl MeshPage {
    pub(super) fn views(&mut self, ui: &mut Ui, frame: &mut Frame<'_>) -> Result<()> {
        if !self.cutter.paused {
            // After a rest or a stall, it carries on from where it was.
            self.cutter
                .advance(ui.input(|input| input.stable_dt).min(0.1));
            ui.request_repaint();
        }
        let planes = self.cutter.planes()?;
        self.clip(frame, &planes)?;
        if self.scene.sides.iter().any(|side| side.is_waiting()) {
            ui.request_repaint();
        }
        let style = Style::new(&self.scene, self.look, &planes);

        let whole = ui.max_rect();
        let has_inset = self.cutter.shape == Shape::Frustum;
        let swapped = self.swapped && has_inset;
        let response = ui.interact(whole, ui.scope_id().with("view"), Sense::click_and_drag());
        let viewpoint = self.view(ui, frame, &style, whole, swapped);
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
            self.view(ui, frame, &style, inset, !swapped);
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

    /// Records both sides' clips, and makes the caps if the cut has moved.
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
        if !self.capped || self.clipped_by.as_ref() != Some(&cut) {
            self.caps = None;
        }
        if self.capped && self.caps.is_none() {
            self.native
                .clip_solid_into(&self.scene.mesh(), &cut.0, cut.1, &mut self.solid)?;
            let (caps, shapes) = (self.solid.caps(), self.caps.insert(Shapes::default()));
            for (triangle, &plane) in caps.triangles().iter().zip(caps.planes()) {
                let read = |vectors: &[[f32; 3]], vertex: u32| {
                    Vec3::from(vectors[vertex as usize]).as_dvec3()
                };
                let corners = triangle.map(|vertex| {
                    world_from_object
                        .transform_point3(read(caps.positions(), vertex))
                        .as_vec3()
                });
                let normal = world_from_object
                    .transform_vector3(read(caps.normals(), triangle[0]))
                    .normalize_or_zero();
                let colour = palette::PLANES[planes[usize::from(plane)].0];
                shapes.triangle(corners, normal.as_vec3(), palette::floats(colour, 1.0));
            }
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
    ) -> Viewpoint {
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
        let [kept, removed] = &scene.sides;
        self.canvases[0].paint(ui, frame, &viewpoint, |pass| {
            pass.set_pipeline(&painter.mesh);
            scene.draw(kept, painter, style, pass);
            if self.look == Look::Outcodes && !from_within {
                scene.draw(removed, painter, style, pass);
            }
            self.caps
                .iter()
                .for_each(|caps| painter.draw_shapes(pass, caps, Depth::Write));
            painter.draw_shapes(pass, &edges, Depth::Write);
            if self.ghost && self.look != Look::Outcodes && !from_within {
                pass.set_pipeline(&painter.ghost);
                scene.draw(removed, painter, style, pass);
            }
            painter.draw_shapes(pass, &walls, Depth::Test);
        });
        viewpoint
    }
}
