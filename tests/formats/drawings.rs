//! 2D files through the library. `tests/command/clip2d.rs` covers what each format keeps.

use outcode::formats::{Drawing, DrawingOptions, ErrorKind};
use outcode::planar::geo_types::{Geometry, LineString, Point, Polygon, Rect, line_string};

use super::*;

fn square(low: f64, high: f64) -> LineString {
    Rect::new((low, low), (high, high))
        .to_polygon()
        .into_inner()
        .0
}

fn shapes() -> Vec<Geometry> {
    vec![
        Point::new(1.0, 2.0).into(),
        line_string![(x: 0., y: 0.), (x: 0.1, y: 9.)].into(),
        // The hole runs the same way as its shell.
        Polygon::new(square(0.0, 9.0), vec![square(3.0, 6.0)]).into(),
    ]
}

#[test]
fn a_drawing_that_was_never_clipped_is_written_whole() {
    let (folder, drawing) = (Folder::new(), Drawing::from_geometries(shapes()).unwrap());
    for name in ["a.wkt", "a.geojson"] {
        assert!(drawing.write(folder.path(name)).unwrap().is_empty());
        let (read, warnings) = Drawing::read(folder.path(name), DrawingOptions::new()).unwrap();
        assert_eq!((read.geometries(), warnings.len()), (&shapes()[..], 0));
    }

    drawing.write(folder.path("a.svg")).unwrap();
    let (read, _) = Drawing::read(folder.path("a.svg"), DrawingOptions::new()).unwrap();
    let window = read.to_window_for(&read).unwrap();
    assert_eq!(window.polygons().0[0].interiors().len(), 1);
    assert_eq!(
        fs::read_to_string(folder.path("a.svg"))
            .unwrap()
            .matches("<path")
            .count(),
        3
    );
}

#[test]
fn empty_geometries_are_counted_and_written() {
    let nothing = LineString(Vec::new());
    let empty = [
        nothing.clone().into(),
        Polygon::new(nothing, Vec::new()).into(),
    ];
    let mut drawing = Drawing::from_geometries(shapes().into_iter().chain(empty)).unwrap();
    let folder = Folder::new();
    for name in ["a.wkt", "a.geojson", "a.svg"] {
        drawing.write(folder.path(name)).unwrap();
    }
    assert_eq!(
        (drawing.geometries().len(), drawing.count_non_empty()),
        (5, 3)
    );
    drawing.drop_empty();
    assert_eq!(drawing.geometries(), shapes());
}

#[test]
fn a_drawings_error_says_what_kind_it_is() {
    let folder = Folder::new();
    let deep = format!("{}{}", "GEOMETRYCOLLECTION(".repeat(99), ")".repeat(99));
    for (path, kind) in [
        (folder.path("absent.wkt"), ErrorKind::NotFound),
        (folder.put("a.wkt", "POINT(1"), ErrorKind::Corrupt),
        (folder.put("a.geojson", "[]"), ErrorKind::Corrupt),
        (folder.put("a.svg", "<html/>"), ErrorKind::Corrupt),
        (folder.put("a.shp", "x"), ErrorKind::Unsupported),
        (folder.put("deep.wkt", deep), ErrorKind::TooLarge),
    ] {
        let error = Drawing::read(path, DrawingOptions::new()).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
    }
    let error = Drawing::from_geometries([Point::new(f64::NAN, 0.0).into()]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
}
