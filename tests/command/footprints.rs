//! `--footprint` and `tile --footprints`.

use serde_json::{Value, json};

use crate::Folder;

fn bounds(folder: &Folder, file: &str) -> Value {
    let (summary, _) = folder.run(&format!("info {file} --json"));
    serde_json::from_str::<Value>(&summary).unwrap()["bounds"].take()
}

#[test]
fn a_file_of_any_format_cuts_along_any_axis() {
    let folder = Folder::new();
    folder.put(
        "cloud.obj",
        "v 1 2 9\nv 9 1 2\nv -1 9 2\nv 1 8 9\np 1 2 3 4\n",
    );
    folder.put("spot.wkt", "POLYGON((0 1,2 1,2 3,0 3,0 1))");
    // Its y runs down, so this is the same square.
    let square = r#"<rect x="0" y="7" width="2" height="2"/>"#;
    folder.put(
        "spot.svg",
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">{square}</svg>"#),
    );
    for file in ["spot.wkt", "spot.svg"] {
        for (along, kept) in [("z", "v 1 2 9"), ("x", "v 9 1 2"), ("y", "v -1 9 2")] {
            folder.run(&format!(
                "clip cloud.obj -o out.obj --footprint {file} --along {along} --verify"
            ));
            let text = folder.read("out.obj").replace(".0", "");
            assert_eq!(
                Vec::from_iter(text.lines().filter(|line| line.starts_with("v "))),
                [kept]
            );
        }
    }
}

#[test]
fn a_bad_footprint_is_refused_and_a_far_one_is_warned_of() {
    let folder = Folder::new();
    folder.put("road.wkt", "LINESTRING(0 0,1 1)");
    folder.put("far.wkt", "POLYGON((4 52,5 52,5 53,4 52))");
    folder.refuse(
        "clip sample:torus -o out.ply --footprint road.wkt",
        1,
        "a footprint needs a polygon",
    );
    folder.refuse(
        "clip sample:torus -o out.ply --plane 0,0,1,0 --along x",
        2,
        "--footprint",
    );
    folder.refuse(
        "clip - -o out.ply --footprint -",
        2,
        "both come from standard input",
    );
    for command in [
        "clip sample:torus -o out.ply --footprint",
        "tile sample:torus -o {n}.ply --footprints",
    ] {
        let (_, warnings) = folder.run(&format!("{command} far.wkt"));
        assert!(
            warnings.contains("4,52 to 5,53") && warnings.contains("the model spans"),
            "{warnings}"
        );
    }
}

#[test]
fn each_feature_gets_a_file_with_a_safe_name() {
    let folder = Folder::new();
    let feature = |(name, x): (&str, f64)| {
        let ring = [
            [x, -2.0],
            [x + 1.0, -2.0],
            [x + 1.0, 2.0],
            [x, 2.0],
            [x, -2.0],
        ];
        let geometry = json!({ "type": "Polygon", "coordinates": [ring] });
        json!({ "type": "Feature", "properties": { "name": name, "zone": 7 }, "geometry": geometry })
    };
    let mut features = Vec::from([("../up", -1.0), ("CON", 0.0), ("far", 9.0)].map(feature));
    features.insert(
        1,
        json!({ "type": "Feature", "properties": {}, "geometry": null }),
    );
    folder.put(
        "plots.json",
        json!({ "type": "FeatureCollection", "features": features }).to_string(),
    );

    let tile =
        |pattern: &str| format!("tile sample:torus -o {pattern} --footprints plots.json --cap");
    let (_, warnings) = folder.run(&tile("parts/{name}.stl"));
    assert!(
        warnings.contains("no area: 1") && warnings.contains("nothing is in them: 1"),
        "{warnings}"
    );
    folder.run(&tile("parts/{zone}-{n}.stl"));
    assert_eq!(folder.path("parts").read_dir().unwrap().count(), 4);
    for [named, numbered] in [["_._up", "7-0"], ["_CON", "7-2"]] {
        let [named, numbered] =
            [named, numbered].map(|name| bounds(&folder, &format!("parts/{name}.stl")));
        assert!(!named.is_null() && named == numbered);
    }
    folder.refuse(
        &tile("{zone}.stl"),
        2,
        "features 0 and 2 would both be written to 7.stl",
    );
    folder.refuse(&tile("{owner}.stl"), 1, "feature 0 has no property `owner`");
}

#[test]
fn features_share_out_what_is_left_when_a_region_is_cut_away() {
    let folder = Folder::new();
    folder.put(
        "halves.wkt",
        "POLYGON((0 -2,2 -2,2 2,0 2,0 -2))\nPOLYGON((0 -2,-2 -2,-2 2,0 2,0 -2))",
    );
    let tile = "tile sample:torus -o {n}.ply --footprints halves.wkt --keep outside --cap";
    folder.refuse(tile, 2, "needs a region to cut away");
    folder.run(&format!("{tile} --plane 0,0,1,-0.5"));
    folder.run("clip sample:torus -o right.ply --box 0,-2,0,2,2,0.5");
    assert_eq!(bounds(&folder, "0.ply"), bounds(&folder, "right.ply"));
    assert!(folder.run("info 1.ply").0.contains("manifold   yes"));
}
