//! The latest action's outcome, over the picture until it is clicked away.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;
use egui::Ui;

use crate::demo::palette;

/// Clones are the same notice, so that a job in the background can post it.
#[derive(Clone, Default)]
pub struct Notice(Rc<RefCell<Option<Result<String, String>>>>);

impl Notice {
    /// A success with nothing to say clears it.
    pub fn post(&self, outcome: Result<String>) {
        let outcome = outcome.map_err(|error| format!("{error:#}"));
        self.0
            .replace(Some(outcome).filter(|outcome| *outcome != Ok(String::new())));
    }

    pub fn show(&self, ui: &Ui) {
        let Some(notice) = self.0.borrow().clone() else {
            return;
        };
        let (text, colour) = match notice {
            Ok(text) => (text, palette::GREEN),
            Err(text) => (text, palette::VERMILION),
        };
        let corner = ui.max_rect().left_top() + egui::Vec2::splat(12.0);
        let area = egui::Area::new(ui.scope_id().with("notice"))
            .fixed_pos(corner)
            .fade_in(false);
        let shown = area.show(ui.ctx(), |inner| {
            inner.set_max_width(0.6 * ui.max_rect().width());
            let frame = egui::Frame::popup(inner.style())
                .fill(palette::PANEL)
                .stroke((2.0, colour))
                .inner_margin(10);
            frame.show(inner, |ui| ui.colored_label(egui::Color32::WHITE, text));
        });
        if shown
            .response
            .interact(egui::Sense::click())
            .on_hover_text("Click to close")
            .clicked()
        {
            self.0.take();
        }
    }
}
