//! One polygon and one window: Sutherland–Hodgman edge by edge, beside Weiler–Atherton.

use egui::{Align2, Color32, FontId, Key, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, pos2};
use outcode::glam::dvec4;
use outcode::planar::geo_types::{self, LineString, MultiPolygon, Polygon};
use outcode::planar::{self, FillRule, Options, Window};
use outcode::reference::sutherland_hodgman;

use super::canvas::Frame;
use super::palette;
use super::widgets::{self, Page};

const SIDES: [&str; 4] = ["left", "right", "below", "above"];
const PIECES: [Color32; 5] = [
    palette::SKY,
    palette::GREEN,
    palette::PURPLE,
    palette::YELLOW,
    palette::ORANGE,
];

/// The drawing is this many units across, with y up.
const SIZE: f32 = 12.0;

pub struct FlatPage {
    polygon: Vec<Pos2>,
    /// Two opposite corners.
    window: [Pos2; 2],
    /// How many of the window's edges Sutherland–Hodgman has done.
    step: usize,
}

impl Default for FlatPage {
    fn default() -> Self {
        let comb = [
            (1., 1.),
            (11., 1.5),
            (11., 6.),
            (8.5, 11.),
            (7.5, 2.5),
            (6., 7.),
            (4.5, 2.5),
            (4., 10.5),
            (1., 7.),
        ];
        Self {
            polygon: comb.map(Pos2::from).into(),
            window: [pos2(2.5, 4.0), pos2(9.5, 8.5)],
            step: SIDES.len(),
        }
    }
}

/// One half of the picture.
struct Board {
    painter: Painter,
    rect: Rect,
}

impl Board {
    fn to_screen(&self, point: Pos2) -> Pos2 {
        self.rect
            .lerp_inside([point.x / SIZE, 1.0 - point.y / SIZE])
    }

    /// To the nearest half unit, so that corners can be put exactly on the window's border.
    fn to_drawing(&self, position: Pos2) -> Pos2 {
        let share =
            ((position - self.rect.min) / self.rect.size()).clamp(Vec2::ZERO, Vec2::splat(1.0));
        (pos2(share.x, 1.0 - share.y) * SIZE * 2.0).round() / 2.0
    }

    fn outline(&self, corners: impl Iterator<Item = Pos2>, stroke: impl Into<Stroke>) {
        let (corners, stroke) = (
            Vec::from_iter(corners.map(|corner| self.to_screen(corner))),
            stroke.into(),
        );
        // Each side on its own, since a mitre would shoot out of a bridge's hairpin.
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            self.painter.line_segment([from, to], stroke);
        }
    }

    fn fill(&self, polygon: &Polygon, colour: Color32) {
        let (mut corners, mut holes, mut mesh) = (Vec::new(), Vec::new(), egui::Mesh::default());
        for ring in rings(polygon) {
            holes.extend((!corners.is_empty()).then_some(corners.len() as u32));
            corners.extend(points(ring).map(|point| self.to_screen(point)));
        }
        earcut::Earcut::new().earcut(
            corners.iter().map(|corner| [corner.x, corner.y]),
            &holes,
            &mut mesh.indices,
        );
        corners
            .iter()
            .for_each(|&corner| mesh.colored_vertex(corner, colour.gamma_multiply(0.4)));
        self.painter.add(mesh);
    }

    fn caption(&self, text: &str) {
        self.text(
            self.rect.center_bottom() + Vec2::Y * 10.0,
            Align2::CENTER_TOP,
            text,
            13.0,
            palette::GREY,
        );
    }

    fn text(&self, at: Pos2, align: Align2, text: &str, size: f32, colour: Color32) {
        self.painter
            .text(at, align, text, FontId::proportional(size), colour);
    }
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    [polygon.exterior()].into_iter().chain(polygon.interiors())
}

fn points(ring: &LineString) -> impl Iterator<Item = Pos2> {
    ring.coords()
        .map(|corner| pos2(corner.x as f32, corner.y as f32))
}

fn line_string(corners: &[Pos2]) -> LineString {
    corners
        .iter()
        .map(|corner| (f64::from(corner.x), f64::from(corner.y)))
        .collect()
}

impl FlatPage {
    fn window(&self) -> Rect {
        Rect::from_two_pos(self.window[0], self.window[1])
    }

    fn sutherland_hodgman(&self) -> Vec<Pos2> {
        let [left, right, bottom, top] = [
            self.window().min.x,
            self.window().max.x,
            self.window().min.y,
            self.window().max.y,
        ]
        .map(f64::from);
        let planes = [
            dvec4(1., 0., 0., -left),
            dvec4(-1., 0., 0., right),
            dvec4(0., 1., 0., -bottom),
            dvec4(0., -1., 0., top),
        ];
        let polygon = Vec::from_iter(
            self.polygon
                .iter()
                .map(|corner| dvec4(corner.x.into(), corner.y.into(), 0.0, 1.0)),
        );
        let kept = sutherland_hodgman(&polygon, &planes[..self.step]);
        kept.iter()
            .map(|corner| pos2(corner.x as f32, corner.y as f32))
            .collect()
    }

    /// Nothing, if the window has been dragged flat.
    fn weiler_atherton(&self) -> MultiPolygon {
        let corners = line_string(&self.window).0;
        let window = Window::rect(geo_types::Rect::new(corners[0], corners[1]));
        let polygon = Polygon::new(line_string(&self.polygon), Vec::new());
        window
            .and_then(|window| window.clip_polygon(&polygon, Options::new()))
            .unwrap_or(MultiPolygon(Vec::new()))
    }

    /// The nine regions with their outcodes, the window and the polygon.
    fn backdrop(&self, board: &Board, title: &str) {
        let window = self.window();
        board.painter.rect_filled(board.rect, 4.0, palette::PANEL);
        board.text(
            board.rect.center_top() - Vec2::Y * 10.0,
            Align2::CENTER_BOTTOM,
            title,
            17.0,
            Color32::WHITE,
        );
        let xs = [
            (0.0, window.min.x, 1),
            (window.min.x, window.max.x, 0),
            (window.max.x, SIZE, 2),
        ];
        let ys = [
            (0.0, window.min.y, 4),
            (window.min.y, window.max.y, 0),
            (window.max.y, SIZE, 8),
        ];
        for (left, right, x_bits) in xs {
            for (bottom, top, y_bits) in ys {
                let region = Rect::from_min_max(
                    board.to_screen(pos2(left, top)),
                    board.to_screen(pos2(right, bottom)),
                );
                board.painter.rect_stroke(
                    region,
                    0.0,
                    (0.5, palette::GHOST),
                    egui::StrokeKind::Middle,
                );
                let code = format!("{:04b}", x_bits | y_bits);
                board.painter.with_clip_rect(region).text(
                    region.min + Vec2::splat(5.0),
                    Align2::LEFT_TOP,
                    code,
                    FontId::monospace(11.0),
                    palette::GREY.gamma_multiply(0.7),
                );
            }
        }
        board.outline(
            [
                window.left_top(),
                window.right_top(),
                window.right_bottom(),
                window.left_bottom(),
            ]
            .into_iter(),
            (1.5, Color32::WHITE),
        );
        board.outline(self.polygon.iter().copied(), (1.0, palette::GREY));
    }

    fn handles(&mut self, ui: &Ui, board: &Board, half: usize) {
        let drag = |kind: &str, index: usize, point: Pos2, colour| {
            widgets::handle(ui, (half, kind, index), board.to_screen(point), colour, "")
                .map(|to| board.to_drawing(to))
        };
        // A drag anywhere else carries the whole polygon.
        let response = ui.interact(board.rect, ui.scope_id().with(half), egui::Sense::drag());
        if let Some(now) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
        {
            let shift = board.to_drawing(now) - board.to_drawing(now - response.drag_delta());
            self.polygon.iter_mut().for_each(|corner| *corner += shift);
        }
        for (index, corner) in self.polygon.iter_mut().enumerate() {
            *corner = drag("corner", index, *corner, palette::ORANGE).unwrap_or(*corner);
        }
        for (index, corner) in self.window.iter_mut().enumerate() {
            *corner = drag("window", index, *corner, Color32::WHITE).unwrap_or(*corner);
        }
    }

    fn paint_steps(&self, board: &Board) {
        let (kept, window) = (self.sutherland_hodgman(), self.window());
        let filled = planar::fill(&[line_string(&kept)], FillRule::EvenOdd);
        filled
            .iter()
            .flatten()
            .for_each(|polygon| board.fill(polygon, palette::SKY));
        if let Some(side) = self.step.checked_sub(1) {
            let place = [window.min.x, window.max.x, window.min.y, window.max.y][side];
            let ends = [0.0, SIZE].map(|along| {
                board.to_screen(if side < 2 {
                    pos2(place, along)
                } else {
                    pos2(along, place)
                })
            });
            board.painter.extend(Shape::dashed_line(
                &ends,
                (2.0, palette::VERMILION),
                8.0,
                6.0,
            ));
        }
        board.outline(kept.iter().copied(), (3.0, palette::SKY));
        let caption = format!(
            "One outline of {} corners, after {} of 4 edges",
            kept.len(),
            self.step
        );
        board.caption(&caption);
    }

    fn paint_pieces(&self, board: &Board) {
        let pieces = self.weiler_atherton();
        for (piece, &colour) in pieces.iter().zip(PIECES.iter().cycle()) {
            board.fill(piece, colour);
            rings(piece).for_each(|ring| board.outline(points(ring), (3.0, colour)));
        }
        let caption = format!("Separate pieces, with no bridges: {}", pieces.0.len());
        board.caption(&caption);
    }
}

impl Page for FlatPage {
    fn panel(&mut self, ui: &mut Ui) {
        widgets::heading(ui, "Sutherland–Hodgman");
        ui.label("It clips by one edge of the window at a time, and always keeps one outline. Where the polygon falls apart, bridges run along the border.");
        ui.horizontal(|ui| {
            if ui.button("Next edge").on_hover_text("Key: N").clicked()
                || widgets::pressed(ui, Key::N)
            {
                self.step = (self.step + 1) % (SIDES.len() + 1);
            }
            ui.add(egui::Slider::new(&mut self.step, 0..=SIDES.len()).show_value(false));
        });
        ui.label(
            self.step
                .checked_sub(1)
                .map_or("Nothing is clipped yet.".into(), |side| {
                    format!("Just removed: what is {}.", SIDES[side])
                }),
        );
        widgets::heading(ui, "Weiler–Atherton");
        ui.label("It follows the polygon inside the window, and the window inside the polygon, until each piece closes.");
        widgets::heading(ui, "Outcodes");
        ui.label("Each region's bits are above, below, right and left. An edge whose ends share a bit is wholly outside.");
        if ui.button("Start again").clicked() {
            *self = Self::default();
        }
    }

    fn picture(&mut self, ui: &mut Ui, _: &mut Frame<'_>) {
        let whole = ui.max_rect();
        ui.painter().rect_filled(whole, 0.0, palette::BACKGROUND);
        let side = (whole.width() / 2.0 - 30.0)
            .min(whole.height() - 120.0)
            .max(10.0);
        for (half, title) in ["Sutherland–Hodgman", "Weiler–Atherton"]
            .into_iter()
            .enumerate()
        {
            let centre = whole.center() + Vec2::X * (half as f32 - 0.5) * (side + 20.0);
            let board = Board {
                painter: ui.painter().clone(),
                rect: Rect::from_center_size(centre, Vec2::splat(side)),
            };
            self.backdrop(&board, title);
            [Self::paint_steps, Self::paint_pieces][half](self, &board);
            self.handles(ui, &board, half);
        }
        widgets::hint(
            ui,
            "Drag an orange dot to shape the polygon, a white one to shape the window, or anywhere else to move the polygon.",
        );
    }
}
