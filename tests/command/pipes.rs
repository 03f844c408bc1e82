//! `-` for standard input and output, and the flags for reading.

use std::fs::File;

use serde_json::Value;

use crate::{Folder, expect};

/// Its stdout and stderr.
#[track_caller]
fn piped(folder: &Folder, input: &str, arguments: &str) -> (String, String) {
    expect(
        0,
        folder
            .command(arguments)
            .stdin(File::open(folder.path(input)).unwrap())
            .output()
            .unwrap(),
    )
}

#[test]
fn a_mesh_goes_through_pipes_with_its_summary_apart() {
    let folder = Folder::new();
    folder.run("clip sample:torus -o a.3mf --plane 1,0,0,0 --cap");
    let (obj, summary) = piped(
        &folder,
        "a.3mf",
        "clip - -o - --to obj --plane 0,1,0,0 --cap",
    );
    assert!(summary.contains("wrote") && !obj.contains("wrote"));
    folder.put("no-extension", &obj);

    let info = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    let found = info(piped(&folder, "no-extension", "info - --json").0);
    assert_eq!(found["closed"], true);
    assert_eq!(
        found,
        info(folder.run("info no-extension --from obj --json").0)
    );
    assert!(
        piped(&folder, "no-extension", "clip - -o - --plane 0,0,1,0")
            .0
            .contains("\nf ")
    );
    assert_eq!(
        info(piped(&folder, "a.3mf", "slice - -o - --axis z --count 3").0)["features"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    piped(&folder, "a.3mf", "tile - -o {y}.stl --count 1,2,1");
    assert!(folder.path("1.stl").exists() && !folder.path("-").exists());
}

#[test]
fn a_drawing_or_its_window_comes_through_a_pipe() {
    let folder = Folder::new();
    folder.put("line.wkt", "LINESTRING(-1 1,9 1)");
    folder.put("window.wkt", "POLYGON((0 0,2 0,2 2,0 2,0 0))");
    assert_eq!(
        piped(&folder, "line.wkt", "clip2d - -o - --rect 0,0,2,2").0,
        "LINESTRING(0 1,2 1)\n"
    );
    assert!(
        piped(
            &folder,
            "window.wkt",
            "clip2d line.wkt -o - --to geojson --window -"
        )
        .0
        .contains("[2.0,1.0]")
    );
}

#[test]
fn flags_that_cannot_apply_are_wrong_usage() {
    let folder = Folder::new();
    folder.refuse("tile sample:torus -o - --count 1,1,1", 2, "many files");
    folder.refuse(
        "clip sample:torus -o a.ply --to stl --plane 1,0,0,0",
        2,
        "--to is for",
    );
    folder.refuse(
        "clip sample:torus -o - --rest - --plane 1,0,0,0",
        2,
        "the same file",
    );
    folder.refuse("clip2d - -o - --window -", 2, "both");
    folder.refuse("info sample:torus --size-limit much", 2, "such as 500M");
}

#[test]
fn the_size_limit_is_the_flag_s() {
    let folder = Folder::new();
    folder.put("a.svg", r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M0 1H9" stroke="red" stroke-dasharray="0.0005"/></svg>"#);
    folder.refuse(
        "clip2d a.svg -o b.svg --rect 0,0,2,2 --size-limit 1M",
        1,
        "limit of 1 MiB: --size-limit",
    );
    folder.run("clip2d a.svg -o b.svg --rect 0,0,2,2 --size-limit 0.5GiB");
}
