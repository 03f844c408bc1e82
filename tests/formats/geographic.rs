//! WKT and GeoJSON: their spellings, and what comes through a clip.

use outcode::formats::DrawingFormat;

use super::drawing_texts::*;
use super::*;

const SQUARE: &str = "POLYGON((0 0,4 0,4 4,0 4,0 0))";
const ELL: &str = "POLYGON((0 0,10 0,10 5,5 5,5 10,0 10,0 0))";

/// The numbers of each position in a text.
fn positions(text: &str) -> Vec<Vec<f64>> {
    let numbers = |part: &str| part.split(' ').map(|word| word.parse().ok()).collect();
    text.split(['(', ',', ')']).filter_map(numbers).collect()
}

#[test]
fn wkt_is_read_in_its_many_spellings() {
    for (text, wanted) in [
        ("srid=4326; point (1 2)", "SRID=4326;POINT(1 2)"),
        (
            "LINESTRING\n(\n 1 1,\n\n 2 2\n)\nPOINT(1 1)",
            "LINESTRING(1 1,2 2)\nPOINT(1 1)",
        ),
        (
            "POINT(1 2 3)\nPOINTM(1 2 3)\nPOINT(1 2 3 4)",
            "POINT Z(1 2 3)\nPOINT M(1 2 3)\nPOINT ZM(1 2 3 4)",
        ),
        ("MULTIPOINT(1 1,(2 2),EMPTY)", "MULTIPOINT((1 1),(2 2))"),
        (
            "\"LINEARRING(1 1,+2 1e0,.5 2,1 1)\"",
            "LINESTRING(1 1,2 1,0.5 2,1 1)",
        ),
        (
            "GEOMETRYCOLLECTION(POINT Z(9 9 1),POINT Z(1 1 2),POLYGON EMPTY)",
            "GEOMETRYCOLLECTION Z(POINT Z(1 1 2))",
        ),
    ] {
        assert_eq!(wkt(text, SQUARE), wanted);
    }
}

#[test]
fn each_hint_fits_its_error() {
    for (text, hint) in [
        ("POINT(1,5 2,5)", "decimal point"),
        ("LINESTRING(0 0,1 1 2 2)", "a comma between points"),
        ("POINT Z(1 2)", "Z asks for 3"),
        (
            "POINT(0 0)\nPOLYGON((0 0,1 1,1 0)\nPOINT(1 1)",
            "line 2: a bracket is not closed",
        ),
        ("POINT(1 2))", "too many"),
        ("POINT(1 1e999)", "not a finite"),
        ("POINT(1 b)", "`b` is where a number"),
        ("SRID=x;POINT(1 2)", "SRID=4326"),
        ("CIRCULARSTRING(0 0,1 1,2 0)", "not supported"),
        ("0101000000000000000000F03F000000000000F03F", "WKB"),
        (r#"{"type":"Point","coordinates":[NaN,1]}"#, "finite"),
        (r#"{"type":"Topology"}"#, "TopoJSON"),
    ] {
        let message = parse(text).unwrap_err();
        assert_contains(&message, &[hint]);
        assert_eq!(
            message.contains("decimal point"),
            text.contains("1,5") || text.contains("1 1 2 2"),
            "{message}"
        );
    }
}

#[test]
fn geojson_may_be_a_sequence_with_odd_features() {
    let first = r#"{"type":"Feature","properties":{"a":NaN,"b":"\" NaN"},"geometry":{"type":"Point","coordinates":[1,1]}}"#;
    for separator in ["", "\u{1e}"] {
        let text = format!(
            "{separator}{first}\n{separator}{}\n",
            r#"{"type":"Feature","id":2}"#
        );
        assert_eq!(
            parse(&text).unwrap().0.format(),
            Some(DrawingFormat::GeoJsonLines)
        );
        let (text, warnings) = clipped(&text, SQUARE, DrawingFormat::GeoJsonLines);
        let lines = Vec::from_iter(
            text.lines()
                .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()),
        );
        assert_eq!(
            lines[0]["properties"],
            serde_json::json!({ "a": null, "b": "\" NaN" })
        );
        assert!(lines.len() == 2 && lines[1]["id"] == 2 && lines[1]["geometry"].is_null());
        assert_contains(&warnings, &["NaN"]);
    }
}

#[test]
fn heights_and_measures_are_interpolated_along_the_edge_that_was_cut() {
    assert_eq!(
        wkt("LINESTRING ZM(-4 1 0 8,12 1 16 40)", SQUARE),
        "LINESTRING ZM(0 1 4 16,4 1 8 24)"
    );
    // Each of these is at one place twice.
    for text in [
        "LINESTRING M(1 1 0,3 1 2,1 1 4,3 1 6)",
        "LINESTRING Z(1 1 0,3 1 1,3 3 2,1 1 3)",
        "MULTIPOINT Z((1 1 5),(1 1 6),(1 1 7))",
    ] {
        assert_eq!(wkt(text, SQUARE), text);
    }
    assert_contains(
        &clipped("POINT M(1 1 1)", SQUARE, DrawingFormat::GeoJson).1,
        &["m coordinates"],
    );
    assert_contains(
        &clipped("POINT Z(1 1 7)", SQUARE, DrawingFormat::GeoJson).0,
        &["[1.0,1.0,7.0]"],
    );
}

#[test]
fn a_sloping_roof_stays_in_its_plane() {
    let height = |x: f64, y: f64| 100.0 + 2.0 * x - 0.5 * y;
    let corners = [
        (-1.5, 1.25),
        (9.1, -2.0),
        (8.3, 8.7),
        (2.2, 7.0),
        (-1.5, 1.25),
    ]
    .map(|(x, y)| format!("{x} {y} {}", height(x, y)));
    for (window, corner) in [(SQUARE, [4.0; 2]), (ELL, [5.0; 2])] {
        let found = positions(&wkt(&format!("POLYGON Z(({}))", corners.join(",")), window));
        assert!(found.iter().any(|position| position[..2] == corner));
        assert!(
            found
                .iter()
                .all(|one| (one[2] - height(one[0], one[1])).abs() < 1e-12),
            "{found:?}"
        );
    }
}

#[test]
fn a_multi_geometry_stays_one() {
    assert_eq!(wkt("MULTIPOINT((1 1),(9 9))", SQUARE), "MULTIPOINT((1 1))");
    assert_eq!(
        wkt("MULTILINESTRING((1 1,9 1))", SQUARE),
        "MULTILINESTRING((1 1,4 1))"
    );
    assert!(wkt("MULTIPOLYGON(((1 1,9 1,1 3,1 1)))", SQUARE).starts_with("MULTIPOLYGON((("));
    assert!(wkt("POLYGON((1 1,9 1,1 3,1 1))", SQUARE).starts_with("POLYGON(("));
}

#[test]
fn parts_that_overlap_are_united_in_a_subject_and_in_a_window() {
    let parts = "MULTIPOLYGON(((0 0,3 0,3 3,0 3,0 0)),((1 1,4 1,4 4,1 4,1 1)))";
    for text in [wkt(parts, SQUARE), wkt(parts, ELL), wkt(SQUARE, parts)] {
        let double_area: f64 = positions(&text)
            .windows(2)
            .map(|pair| pair[0][0] * pair[1][1] - pair[1][0] * pair[0][1])
            .sum();
        assert_eq!((double_area, text.contains("),(")), (28.0, false), "{text}");
    }
}

#[test]
fn untouched_vertices_keep_their_bits_under_a_concave_window() {
    let subject = "POLYGON((0.3 0.1,0.9 0.1,800.7 0.1,800.7 3.3,2.3 3.3,2.7 2.2,0.3 0.1))";
    let found = positions(&wkt(subject, ELL));
    assert!(
        positions(subject)
            .iter()
            .all(|corner| corner[0] > 10.0 || found.contains(corner)),
        "{found:?}"
    );
}

#[test]
fn a_vertex_within_rounding_of_another_edge_does_not_cross_it() {
    let subject = "POLYGON((0.6 0.9,0.7 0.6,0.1 1,0.8 0.8,0.4 0.8,0.6 0.9))";
    let text = wkt(
        subject,
        "POLYGON((0.1 0.1,1 0.2,0.5 0.5,0.7 1.1,0 0.8,0.1 0.1))",
    );
    // In units of 2⁻⁶⁰, which is exact.
    let exact = |position: &Vec<f64>| [0, 1].map(|axis| (position[axis] * 2f64.powi(60)) as i128);
    let rings = Vec::from_iter(
        text.split("),")
            .map(|ring| Vec::from_iter(positions(ring).iter().map(exact))),
    );
    let edges = Vec::from_iter(rings.iter().flat_map(|ring| ring.array_windows::<2>()));
    for [from, to] in &edges {
        let side = |point: &[i128; 2]| {
            ((to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]))
                .signum()
        };
        let is_within =
            |point: &[i128; 2]| side(point) == 0 && from.min(to) < point && point < from.max(to);
        assert!(!edges.iter().any(|[corner, _]| is_within(corner)), "{text}");
        for [a, b] in edges.iter().filter(|[a, b]| side(a) * side(b) < 0) {
            let [first, second] = [from, to].map(|end| {
                ((b[0] - a[0]) * (end[1] - a[1]) - (b[1] - a[1]) * (end[0] - a[0])).signum()
            });
            assert!(first * second >= 0, "{text}");
        }
    }
}

#[test]
fn a_ring_that_crosses_itself_millions_of_times_is_refused() {
    let ring = |step: f64| {
        let corners = (0..5000).map(|corner| (f64::from(corner) * step).sin_cos());
        format!(
            "POLYGON(({}))",
            Vec::from_iter(corners.map(|(x, y)| format!("{x} {y}"))).join(",")
        )
    };
    assert_contains(
        &parse(&ring(3.0)).unwrap_err(),
        &["line 1", "cross", "--size-limit"],
    );
    assert!(parse(&ring(1e-3)).is_ok());
}

#[test]
fn lines_that_share_an_x_and_a_y_keep_their_own_values() {
    for whole in [
        "MULTILINESTRING Z((1 1 0,3 1 0),(1 1 9,3 1 9))",
        "LINESTRING Z(1 1 0,2 2 0,2 2 5,3 3 5)",
        "LINESTRING Z(1 1 0,1 1 5)",
    ] {
        assert_eq!(wkt(whole, SQUARE), whole);
    }
    assert_eq!(
        wkt(
            "MULTILINESTRING Z((2 1 0,6 1 0),(2 1 9,6 1 9),(7 7 0,7 7 1))",
            SQUARE
        ),
        "MULTILINESTRING Z((2 1 0,4 1 0),(2 1 9,4 1 9))"
    );
    // A round trip is not a ring, since it ends later than it began.
    assert_eq!(
        wkt("LINESTRING M(2 1 0,6 1 4,6 2 4,2 2 8,2 1 9)", SQUARE),
        "MULTILINESTRING M((2 1 0,4 1 2),(4 2 6,2 2 8,2 1 9))"
    );
}
