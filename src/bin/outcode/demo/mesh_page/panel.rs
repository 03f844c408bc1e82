//! The main page's controls and figures.

use egui::{Key, RichText, Ui};

use super::MeshPage;
use super::caps;
use super::stamped::surface;
use super::style::{self, Look};
use crate::demo::palette::{self, swatch};
use crate::demo::widgets::{choice, heading, pressed, toggle};
use crate::words::{describe_adapter, grouped};

const LOOKS: [(Look, &str, Key); 4] = [
    (Look::Fates, "Fates", Key::Num1),
    (Look::Shaded, "Shaded", Key::Num2),
    (Look::Wireframe, "Wireframe", Key::Num3),
    (Look::Outcodes, "Outcodes", Key::Num4),
];

impl MeshPage {
    pub(super) fn controls(&mut self, ui: &mut Ui) {
        self.mesh_controls(ui);

        heading(ui, "Volume");
        self.cutter.panel(ui);
        ui.horizontal(|ui| {
            toggle(ui, &mut self.cut_away, "Cut it away", Key::O);
            toggle(ui, &mut self.capped, "Caps", Key::C);
            toggle(ui, &mut self.ghost, "Ghost", Key::G);
        });

        heading(ui, "View");
        choice(ui, &mut self.look, &LOOKS);
        self.figures(ui);
        self.selection.panel(ui);

        heading(ui, "Check and keep");
        let verify = ui.button("Verify this frame against the reference");
        if (verify.on_hover_text("Key: Y").clicked() || pressed(ui, Key::Y))
            && let Err(error) = self.verify(ui.ctx().clone())
        {
            self.notice.post(Err(error));
        }
        ui.horizontal(|ui| {
            if ui
                .button("Export")
                .on_hover_text("To .glb, .gltf, .obj, .ply, .stl or .3mf. Key: E")
                .clicked()
                || pressed(ui, Key::E)
            {
                self.notice.post(self.export());
            }
            ui.text_edit_singleline(&mut self.export_path);
        });
    }

    fn mesh_controls(&mut self, ui: &mut Ui) {
        heading(ui, "Mesh");
        let name = self.input.file_name().unwrap_or_default().to_string_lossy();
        let triangles = match self.scene.model.triangles().len() {
            1 => "1 triangle".into(),
            count => format!("{} triangles", grouped(count as u64)),
        };
        ui.add(egui::Label::new(format!("{name}, {triangles}")).truncate());
        ui.horizontal(|ui| {
            for name in outcode::samples::names() {
                if ui.button(name).clicked() {
                    self.open(format!("{}{name}", crate::sample::PREFIX).as_ref());
                }
            }
            if ui.checkbox(&mut self.z_is_up, "z is up").changed() {
                let outcome = self.stand_up();
                self.notice.post(outcome);
            }
        });
    }

    fn figures(&self, ui: &mut Ui) {
        let stamped = self.scene.stamped.as_ref().map(|own| &own.parts[0]);
        let report = self.scene.sides[0]
            .report
            .as_ref()
            .filter(|_| stamped.is_none());
        let counts = stamped.and_then(surface).map(|surface| surface.counts());
        let Some(counts) = counts.or(report.map(|report| report.counts())) else {
            return;
        };
        let figure = |ui: &mut Ui, text: String| {
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.monospace(text)
            });
        };
        let rows = [
            (style::ACCEPTED, "accepted", counts.accepted),
            (style::CUT, "cut", counts.cut),
            (palette::GHOST, "rejected", counts.rejected),
            (
                egui::Color32::TRANSPARENT,
                "dropped: not finite",
                counts.dropped,
            ),
        ];
        for (colour, label, count) in rows
            .into_iter()
            .take(if counts.dropped > 0 { 4 } else { 3 })
        {
            ui.horizontal(|ui| {
                match self.look {
                    Look::Fates | Look::Wireframe => swatch(ui, colour, label),
                    Look::Shaded | Look::Outcodes => _ = ui.label(label),
                }
                figure(ui, grouped(count));
            });
        }
        let has_plane_caps = self.capped && !self.scene.caps.are_by_object();
        if stamped.is_none() && (self.look == Look::Outcodes || has_plane_caps) {
            self.plane_legend(ui);
        }
        let warning = match stamped {
            Some(part) => caps::unclosed(part.unclosed()),
            None => self.scene.caps.warning(),
        };
        if let Some(text) = warning.filter(|_| self.capped) {
            ui.colored_label(palette::ORANGE, text);
        }
        let Some(report) = report else {
            ui.weak("The CPU cuts by a footprint, when it changes.");
            return;
        };

        heading(ui, "On the GPU");
        ui.label(RichText::new(describe_adapter(&self.gpu.device().adapter_info())).size(11.5));
        if report.pass_times().is_empty() {
            ui.weak("This adapter cannot time its passes.");
        }
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (pass, time) in report.pass_times() {
                ui.horizontal(|ui| {
                    ui.label(*pass);
                    figure(ui, format!("{:.3} ms", time.as_secs_f64() * 1e3));
                });
            }
        });
    }

    fn plane_legend(&self, ui: &mut Ui) {
        ui.weak(if self.look == Look::Outcodes {
            "Vertices outside of these planes:"
        } else {
            "Caps made by these planes:"
        });
        egui::Grid::new("legend")
            .min_col_width(78.0)
            .show(ui, |ui| {
                for (number, name) in self.cutter.plane_names().iter().enumerate() {
                    swatch(ui, palette::PLANES[number], name);
                    if number % 3 == 2 {
                        ui.end_row();
                    }
                }
            });
    }
}
