//! What is easily lost from an SVG file, and how one may unfold.

use outcode::formats::DrawingFormat;

use super::drawing_texts::*;
use super::*;

const WINDOW: &str = "POLYGON((0 0,5 0,5 5,0 5,0 0))";

fn page(attributes: &str, body: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:i="http://www.inkscape.org/namespaces/inkscape" {attributes}>{body}</svg>"#
    )
}

fn drawing(body: &str) -> String {
    page(r#"viewBox="0 0 100 100" stroke="red" fill="none""#, body)
}

#[test]
fn dots_are_clipped_as_points() {
    let text = drawing(r#"<path d="M1 1h0M2 2ZM9 9h0M3 3H8" stroke-linecap="round"/>"#);
    let wanted = "MULTIPOINT((1 1),(2 2))\nLINESTRING(3 3,5 3)";
    assert_eq!(wkt(&text, WINDOW), wanted);
    assert_eq!(
        wkt(&clipped(&text, WINDOW, DrawingFormat::Svg).0, WINDOW),
        wanted
    );
}

#[test]
fn a_layer_needs_no_id_and_is_given_none() {
    let text = drawing(
        r#"<g i:groupmode="layer" i:label="1 red"><path d="M0 1H9"/></g><g i:label="2"><path d="M0 2H9" vector-effect="non-scaling-stroke"/></g>"#,
    );
    let (text, warnings) = clipped(&text, WINDOW, DrawingFormat::Svg);
    assert_contains(
        &text,
        &[
            r#"<g inkscape:groupmode="layer" inkscape:label="1 red">"#,
            r#"<g inkscape:label="2">"#,
        ],
    );
    assert_contains(&warnings, &["non-scaling"]);
}

#[test]
fn a_window_is_placed_by_the_units_of_both_pages() {
    let line = page(
        r#"width="2in" height="2in" viewBox="0 0 96 96""#,
        r#"<path d="M0 8H96" stroke="red"/>"#,
    );
    let window = |size: &str| {
        page(
            &format!(r#"{size} viewBox="0 0 48 48""#),
            r#"<rect width="24" height="48"/>"#,
        )
    };
    assert_eq!(
        wkt(&line, &window(r#"width="288pt" height="288pt""#)),
        "LINESTRING(0 8,96 8)"
    );
    assert_eq!(
        wkt(&line, &window(r#"width="2in" height="2in""#)),
        "LINESTRING(0 8,48 8)"
    );
    assert_eq!(wkt(&line, &window("")), "LINESTRING(0 8,24 8)");
}

#[test]
fn what_unfolds_is_counted_first() {
    let zigzag = format!(r#"d="M0 0{}""#, "l1 1 1-1".repeat(1000));
    let doubled = String::from_iter((1..18).map(|id| {
        format!(
            r##"<g id="{id}"><use href="#{0}"/><use href="#{0}"/></g>"##,
            id - 1
        )
    }));
    let marked = |inner: &str| format!(r#"<path {zigzag} style="marker-mid:url(#{inner})"/>"#);
    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY a "{}">]>"#, "a".repeat(100_000));
    for (text, cause) in [
        (
            drawing(&r#"<path d="M0 1H99" stroke-dasharray="0.0001"/>"#.repeat(80)),
            "dashes",
        ),
        (
            drawing(&format!(r#"<path id="0" {zigzag}/>{doubled}"#)),
            "`use`",
        ),
        (
            drawing(&format!(
                r#"<marker id="a"><path {zigzag}/></marker><marker id="b">{}</marker>{}"#,
                marked("a"),
                marked("b")
            )),
            "markers",
        ),
        (
            drawing(&format!(
                r#"<path d="M0 0{}"/>"#,
                "q1e9 1e9 0 1".repeat(20_000)
            )),
            "curves",
        ),
        (
            entity + &drawing(&format!("<desc>{}</desc>", "&a;".repeat(20_000))),
            "entities",
        ),
    ] {
        assert_contains(&parse(&text).unwrap_err(), &[cause, "--size-limit"]);
    }
}
