//! `outcode clip2d`.

use serde_json::{Value, json};

use crate::Folder;

const LINES: &str = "LINESTRING(-1 1,3 1)\nPOINT(9 9)\n\npoint z (1 1 5)\n";
const CLIPPED_LINES: &str =
    "LINESTRING(0 1,2 1)\nMULTIPOINT EMPTY\nGEOMETRYCOLLECTION EMPTY\nPOINT Z(1 1 5)\n";

#[test]
fn wkt_gives_a_line_for_each_line_however_it_was_saved() {
    let folder = Folder::new();
    let utf16 = Vec::from_iter(
        format!("\u{feff}{}", LINES.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    for contents in [LINES.as_bytes(), &utf16] {
        folder.put("in.WKT", contents);
        folder.run("clip2d in.WKT -o out.wkt --rect 0,0,2,2");
        assert_eq!(folder.read("out.wkt"), CLIPPED_LINES);
    }
}

#[test]
fn geojson_keeps_its_members_and_winds_to_the_right_hand_rule() {
    let folder = Folder::new();
    let clockwise = r#"{"type":"Polygon","coordinates":[[[1,1],[1,3],[3,3],[3,1],[1,1]]]}"#;
    let properties = r#"{"z":"a \"b\" </svg>","a":123456789012345678901234567890}"#;
    let features = format!(
        r#"[{{"type":"Feature","id":7,"bbox":[1,1,3,3],"properties":{properties},"geometry":{clockwise}}},{{"type":"Feature","id":"x","properties":null,"geometry":null}}]"#
    );
    folder.put(
        "in.geojson",
        format!(r#"{{"type":"FeatureCollection","name":"plots","features":{features}}}"#),
    );
    folder.run("clip2d in.geojson -o out.json --rect 0,0,2,2");

    assert!(folder.read("out.json").contains(properties));
    let found: Value = serde_json::from_str(&folder.read("out.json")).unwrap();
    let (first, second) = (&found["features"][0], &found["features"][1]);
    assert!(
        found["name"] == "plots"
            && first["id"] == 7
            && first["bbox"].is_null()
            && second["id"] == "x"
    );
    assert_eq!(
        first["geometry"]["coordinates"],
        json!([[[1.0, 2.0], [1.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0]]])
    );
}

#[test]
fn svg_keeps_its_page_and_styles_and_names_what_it_cannot() {
    let folder = Folder::new();
    folder.put("in.svg", r##"<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="100mm" viewBox="-10 0 100 100">
        <g id="a&quot;&lt;b" transform="scale(2)"><circle cx="10" cy="10" r="5" fill="red" stroke="#00f" stroke-width="0.5"/></g>
        <image href="photo.png" width="1" height="1"/></svg>"##);
    assert!(
        folder
            .run("clip2d in.svg -o out.svg --rect 20,0,90,90")
            .1
            .contains("images are left out")
    );
    let svg = folder.read("out.svg");
    for kept in [
        r#"width="200mm" height="100mm" viewBox="-10 0 100 100""#,
        r#"id="a&#34;&#60;b""#,
        r##"fill="#ff0000""##,
        r##"stroke="#0000ff" stroke-width="1""##,
    ] {
        assert!(svg.contains(kept), "{kept} is not in {svg}");
    }
    // The fill closes along the cut, and the stroke does not.
    assert_eq!(svg.matches('Z').count(), 1);

    folder.run("clip2d out.svg -o out.geojson --rect 0,0,90,90");
    let found: Value = serde_json::from_str(&folder.read("out.geojson")).unwrap();
    let arc: Vec<[f64; 2]> =
        serde_json::from_value(found["features"][1]["geometry"]["coordinates"].clone()).unwrap();
    assert!(
        arc.len() > 20
            && arc
                .iter()
                .all(|[x, y]| *x > 19.999 && ((x - 20.0).hypot(y - 20.0) - 10.0).abs() < 0.01)
    );
}

#[test]
fn a_window_file_is_the_union_of_its_polygons() {
    let folder = Folder::new();
    folder.put(
        "window.wkt",
        "POLYGON((0 0,2 0,2 2,0 2,0 0))\nPOLYGON((1 0,1 2,3 2,3 0,1 0))\n",
    );
    folder.put("in.wkt", "LINESTRING(-1 1,4 1)\n");
    folder.run("clip2d in.wkt -o out.wkt --window window.wkt --keep outside");
    assert_eq!(
        folder.read("out.wkt"),
        "MULTILINESTRING((-1 1,0 1),(3 1,4 1))\n"
    );
    folder.refuse(
        "clip2d in.wkt -o out.wkt --window in.wkt",
        1,
        "needs a polygon",
    );
}

#[test]
fn a_broken_file_is_named_with_the_place_and_the_cause() {
    let folder = Folder::new();
    let nested = format!(
        "{}POINT(0 0){}",
        "GEOMETRYCOLLECTION(".repeat(9999),
        ")".repeat(9999)
    );
    for (name, contents, cause) in [
        ("a.wkt", "POINT(0 0)\nPOINT(0,5 1)\n", "a.wkt: line 2"),
        ("b.wkt", "POINT(0 0) POINT(1 1)", "more after"),
        ("c.wkt", "POINT(1e200 0)", "line 1: the point"),
        ("d.wkt", &nested, "nested"),
        (
            "e.json",
            r#"{"type":"Point","coordinates":[1]}"#,
            "needs an x and a y",
        ),
        (
            "f.json",
            r#"{"type":"FeatureCollection","features":[{"geometry":{"type":"Circle"}}]}"#,
            "feature 1",
        ),
        ("g.svg", "<html></html>", "not SVG"),
        ("h.wkt", "", "empty"),
    ] {
        folder.put(name, contents);
        folder.refuse(
            &format!("clip2d {name} -o out.wkt --rect 0,0,1,1"),
            1,
            cause,
        );
    }
    folder.refuse("clip2d a.wkt -o out.wkt --rect 1,0,0,1", 2, "below x1");
    assert!(!folder.path("out.wkt").exists());
}

#[test]
fn latin_1_is_read_with_a_warning() {
    let folder = Folder::new();
    folder.put(
        "in.json",
        b"{\"type\":\"Feature\",\"id\":\"Gr\xf6\xdfe\",\"geometry\":null}",
    );
    assert!(
        folder
            .run("clip2d in.json -o out.json --rect 0,0,1,1")
            .1
            .contains("windows-1252")
    );
    assert!(folder.read("out.json").contains("Größe"));
}

#[test]
fn a_reference_system_stays_at_the_top_and_empty_features_can_go() {
    let folder = Folder::new();
    let point = r#""type":"Point","coordinates":[9,9]"#;
    for contents in [
        format!(r#"{{"crs":"EPSG:28992",{point}}}"#),
        format!(r#"{{"crs":"EPSG:28992","type":"Feature","geometry":{{{point}}}}}"#),
    ] {
        folder.put("in.json", contents);
        folder.run("clip2d in.json -o out.json --rect 0,0,1,1 --drop-empty");
        let found: Value = serde_json::from_str(&folder.read("out.json")).unwrap();
        assert_eq!(
            found,
            json!({ "type": "FeatureCollection", "crs": "EPSG:28992", "features": [] })
        );
    }
}

#[test]
fn sublayers_keep_their_labels_and_what_is_left_out_is_named() {
    let folder = Folder::new();
    folder.put("in.svg", r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:i="http://www.inkscape.org/namespaces/inkscape" width="9" height="9">
        <g id="a"><g id="b" i:label="red pen"><rect width="5" height="5"/></g></g>
        <g style="display: none"><rect width="5" height="5"/></g></svg>"#);
    assert!(
        folder
            .run("clip2d in.svg -o out.svg --rect 0,0,2,2")
            .1
            .contains("hidden layers")
    );
    assert!(
        folder
            .read("out.svg")
            .contains(r#"inkscape:label="red pen""#)
    );

    folder.put("in.wkt", "GEOMETRYCOLLECTION(POINT Z(1 1 3))");
    assert!(
        folder
            .run("clip2d in.wkt -o out.svg --rect 0,0,2,2")
            .1
            .contains("z and m")
    );
}

#[test]
fn a_read_only_output_is_left_as_it_was() {
    let folder = Folder::new();
    folder.put("in.wkt", LINES);
    let mut permissions = folder.path("in.wkt").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("in.wkt"), permissions).unwrap();
    folder.refuse("clip2d in.wkt -o in.wkt --rect 0,0,2,2", 1, "read-only");
    assert_eq!(folder.read("in.wkt"), LINES);
}

#[test]
fn a_warning_names_only_what_is_lost() {
    let folder = Folder::new();
    let warnings = |text: &str, output: &str| {
        folder.put("a.geojson", text);
        folder
            .run(&format!("clip2d a.geojson -o {output} --rect -9,-9,9,9"))
            .1
    };
    assert_eq!(
        warnings(r#"{"type":"Point","coordinates":[1,1]}"#, "b.wkt"),
        ""
    );
    let line = r#"{"type":"LineString","coordinates":[[0,0,1,5],[1,1,null,6]]}"#;
    assert!(warnings(line, "b.geojson").contains("m coordinates with no z"));
}
