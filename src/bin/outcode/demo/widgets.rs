//! What the pages have in common.

use egui::{Color32, Key, RichText, Ui};

use super::canvas::Frame;
use super::palette;

pub trait Page {
    /// The controls.
    fn panel(&mut self, ui: &mut Ui);

    /// The rest of the window.
    fn picture(&mut self, ui: &mut Ui, frame: &mut Frame<'_>);
}

pub fn title(ui: &mut Ui) {
    ui.label(RichText::new("outcode").size(20.0).color(Color32::WHITE));
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(7.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .size(10.5)
            .extra_letter_spacing(1.0)
            .color(palette::SKY),
    );
}

/// Whether a key was pressed, and not to type with.
pub fn pressed(ui: &Ui, key: Key) -> bool {
    !ui.egui_wants_keyboard_input()
        && ui.input(|input| input.key_pressed(key) && !input.modifiers.command)
}

/// A row of choices, each with its key.
pub fn choice<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(T, &str, Key)]) {
    ui.horizontal_wrapped(|ui| {
        for &(choice, label, key) in choices {
            let button = ui
                .selectable_label(*value == choice, label)
                .on_hover_text(format!("Key: {}", key.name()));
            if button.clicked() || pressed(ui, key) {
                *value = choice;
            }
        }
    });
}

/// A tick box with a key.
pub fn toggle(ui: &mut Ui, value: &mut bool, label: &str, key: Key) {
    ui.checkbox(value, label)
        .on_hover_text(format!("Key: {}", key.name()));
    *value ^= pressed(ui, key);
}

/// A line of help along the bottom of a picture.
pub fn hint(ui: &Ui, text: &str) {
    let (rect, font) = (ui.max_rect().shrink(12.0), egui::FontId::proportional(12.5));
    let text = ui.painter().layout(
        text.into(),
        font,
        palette::GREY.gamma_multiply(0.7),
        rect.width(),
    );
    ui.painter().galley(
        rect.left_bottom() - egui::vec2(0.0, text.size().y),
        text,
        Color32::WHITE,
    );
}

/// A few words that can be read over any picture.
pub fn caption(ui: &Ui, at: egui::Pos2, align: egui::Align2, text: &str) {
    let text =
        ui.painter()
            .layout_no_wrap(text.into(), egui::FontId::proportional(12.5), palette::GREY);
    let rect = align.anchor_size(at, text.size());
    ui.painter().rect_filled(
        rect.expand2(egui::vec2(4.0, 1.0)),
        3.0,
        palette::BACKGROUND.gamma_multiply(0.8),
    );
    ui.painter().galley(rect.min, text, palette::GREY);
}

/// A dot that can be dragged. Returns where to, while it is.
pub fn handle(
    ui: &Ui,
    id: impl egui::AsIdSalt,
    at: egui::Pos2,
    colour: Color32,
    label: &str,
) -> Option<egui::Pos2> {
    let response = dot(ui, id, at, (colour, egui::Sense::drag()), label);
    response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
}

/// A dot that answers the pointer.
pub fn dot(
    ui: &Ui,
    id: impl egui::AsIdSalt,
    at: egui::Pos2,
    (colour, sense): (Color32, egui::Sense),
    label: &str,
) -> egui::Response {
    let area = egui::Rect::from_center_size(at, egui::Vec2::splat(22.0));
    let response = ui
        .interact(area, ui.scope_id().with(id), sense)
        .on_hover_cursor(egui::CursorIcon::Grab);
    let radius = if response.hovered() || response.dragged() {
        7.5
    } else {
        5.5
    };
    ui.painter()
        .circle(at, radius, colour, (1.5, palette::BACKGROUND));
    if !label.is_empty() {
        caption(
            ui,
            at + egui::vec2(13.0, 0.0),
            egui::Align2::LEFT_CENTER,
            label,
        );
    }
    response
}
