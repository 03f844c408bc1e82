//! What the SVG writers of drawings and of layers share.

use std::io::{self, Write};

use geo_types::{Coord, LineString, Rect};

pub const NAMESPACES: &str = r#"xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape""#;

/// Writes a line as path data. `place` gives each point's place on the page.
pub fn trace(
    line: &LineString,
    place: impl Fn(Coord) -> Coord,
    file: &mut dyn Write,
) -> io::Result<()> {
    // A dot stays a line of no length, which more programs draw than an empty loop.
    let is_loop = line.is_closed() && line.0.len() > 2;
    let drawn = line.0.len() - usize::from(is_loop);
    for (index, &point) in line.0[..drawn].iter().enumerate() {
        let (command, Coord { x, y }) = (if index == 0 { 'M' } else { 'L' }, place(point));
        // SVG's readers work in f32, and so did ours.
        write!(file, "{command}{} {}", x as f32, y as f32)?;
    }
    write!(file, "{}", if is_loop { "Z" } else { "" })
}

/// The box around some points, or the unit square if there are none.
pub fn extent(points: impl Iterator<Item = Coord>) -> Rect {
    let widen = |rect: Rect, point: Rect| {
        let (low, high, Coord { x, y }) = (rect.min(), rect.max(), point.min());
        Rect::new((low.x.min(x), low.y.min(y)), (high.x.max(x), high.y.max(y)))
    };
    let widest = points.map(|point| Rect::new(point, point)).reduce(widen);
    widest.unwrap_or(Rect::new((0.0, 0.0), (1.0, 1.0)))
}
