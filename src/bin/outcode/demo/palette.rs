//! Okabe and Ito's colours (2008), which stay distinct with any kind of colour blindness.

use egui::Color32;

pub const ORANGE: Color32 = Color32::from_rgb(230, 159, 0);
pub const SKY: Color32 = Color32::from_rgb(86, 180, 233);
pub const GREEN: Color32 = Color32::from_rgb(0, 158, 115);
pub const YELLOW: Color32 = Color32::from_rgb(240, 228, 66);
pub const BLUE: Color32 = Color32::from_rgb(0, 114, 178);
pub const VERMILION: Color32 = Color32::from_rgb(213, 94, 0);
pub const PURPLE: Color32 = Color32::from_rgb(204, 121, 167);

pub const GREY: Color32 = Color32::from_rgb(196, 200, 208);
pub const GHOST: Color32 = Color32::from_rgb(92, 100, 116);
pub const BACKGROUND: Color32 = Color32::from_rgb(20, 23, 30);
pub const PANEL: Color32 = Color32::from_rgb(30, 34, 43);

/// One for each plane of a box or a frustum.
pub const PLANES: [Color32; 6] = [VERMILION, PURPLE, YELLOW, GREEN, BLUE, ORANGE];

/// The shaders work on these values as they are, in sRGB, as egui does.
pub fn floats(colour: Color32, alpha: f32) -> [f32; 4] {
    let [red, green, blue, _] = colour.to_normalized_gamma_f32();
    [red, green, blue, alpha]
}

/// A legend's entry.
pub fn swatch(ui: &mut egui::Ui, colour: Color32, label: &str) {
    ui.horizontal(|ui| {
        let (square, _) = ui.allocate_exact_size(egui::Vec2::splat(11.0), egui::Sense::hover());
        ui.painter().rect_filled(square, 2.0, colour);
        ui.label(label);
    });
}
