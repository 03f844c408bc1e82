//! `outcode info`, `tile` and `slice`, and `clip`'s two sides and cuts by a value.

use serde_json::{Value, json};

use crate::Folder;

/// A box of 4 × 2 × 2 at map coordinates, a line along its foot and a point on top.
fn with_a_house() -> Folder {
    let (folder, mut text) = (
        Folder::new(),
        String::from("mtllib house.mtl\no house\nusemtl brick\nvt 0 0\n"),
    );
    for k in 0..8 {
        text += &format!(
            "v {} {} {}\n",
            500_000.25 + f64::from(4 * (k & 1)),
            5_000_000 + (k & 2),
            k >> 1 & 2
        );
    }
    for face in [
        [1, 5, 7, 3],
        [2, 4, 8, 6],
        [1, 2, 6, 5],
        [3, 7, 8, 4],
        [1, 3, 4, 2],
        [5, 6, 8, 7],
    ] {
        text += &format!("f {}\n", face.map(|corner| format!("{corner}/1")).join(" "));
    }
    folder.put("house.obj", text + "l 1 2\np 8\n");
    folder.put("house.mtl", "newmtl brick\nmap_Kd brick.png\n");
    folder.put(
        "brick.png",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x02\0\0\0\x90wS\xde",
    );
    folder
}

impl Folder {
    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).0).unwrap()
    }

    #[track_caller]
    fn measure(&self, file: &str, what: &str) -> f64 {
        self.json(&format!("info {file}"))[what].as_f64().unwrap()
    }
}

#[test]
fn info_has_the_bounds_and_so_has_the_warning_for_an_empty_result() {
    let folder = with_a_house();
    let info = folder.json("info house.obj");
    assert_eq!(
        info["bounds"],
        json!({ "low": [500_000.25, 5e6, 0.0], "high": [500_004.25, 5_000_002.0, 2.0] })
    );
    assert_eq!(
        [
            &info["objects"],
            &info["materials"],
            &info["closed"],
            &info["bodies"]
        ],
        [
            &json!(["house"]),
            &json!(["brick"]),
            &json!(true),
            &json!(1)
        ]
    );
    assert!(folder.run("info house.obj").0.contains("volume     16\n"));
    assert!(
        folder
            .run("clip house.obj -o none.ply --plane -1,0,0,0")
            .1
            .contains("500000.25,5000000,0 to 500004.25,5000002,2")
    );
}

#[test]
fn the_rest_is_the_other_side() {
    let folder = with_a_house();
    folder.run("clip house.obj -o low.ply --rest high.obj --plane 0,0,1,-0.5 --keep outside --cap --verify");
    assert!(
        (folder.measure("low.ply", "volume") - 4.0).abs() < 1e-9
            && (folder.measure("high.obj", "volume") - 12.0).abs() < 1e-9
    );
    folder.refuse(
        "clip house.obj -o a.ply --rest ./a.ply --plane 0,0,1,0",
        2,
        "the same file",
    );
}

#[test]
fn tiles_keep_every_kind_and_share_one_texture() {
    let folder = with_a_house();
    for extension in ["obj", "gltf"] {
        let tiles = folder.json(&format!("tile house.obj -o {extension}/{{x}}_{{z}}.{extension} --size 2,9,1 --origin 500000,5000000,0 --cap"));
        let tiles = tiles["tiles"].as_array().unwrap();
        let total = |kind: &str| {
            tiles
                .iter()
                .map(|tile| tile[kind].as_u64().unwrap())
                .sum::<u64>()
        };
        assert_eq!((tiles.len(), total("lines"), total("points")), (6, 3, 1));
        assert_eq!(
            tiles[2]["bounds"],
            json!({ "low": [500_002.0, 5e6, 0.0], "high": [500_004.0, 5_000_002.0, 1.0] })
        );
        assert!((folder.measure(tiles[2]["file"].as_str().unwrap(), "volume") - 4.0).abs() < 1e-9);
        let names = std::fs::read_dir(folder.path(extension))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        assert_eq!(
            names
                .filter(|path| path.extension().unwrap() == "png")
                .count(),
            1
        );
    }
    folder.refuse("tile house.obj -o {x}.ply --count 2,2,1", 2, "needs {y}");
    folder.refuse(
        "tile house.obj -o {x}{y}.ply --count 2,2,1",
        2,
        "something between",
    );
    folder.refuse(
        "tile house.obj -o {x}_{y}_{z}.ply --size 0.001,0.001,0.001",
        2,
        "the limit is 1048576",
    );
}

#[test]
fn layers_are_at_true_scale_in_every_format() {
    let folder = with_a_house();
    let layers = folder.json("slice house.obj -o out.geojson --axis z --at 0,1,2");
    assert_eq!(
        Vec::from_iter((0..3).map(|k| layers["layers"][k]["area"].clone())),
        [8.0, 8.0, 0.0]
    );
    let features =
        serde_json::from_str::<Value>(&folder.read("out.geojson")).unwrap()["features"].clone();
    assert!(
        features[0]["geometry"]["coordinates"][0]
            .as_array()
            .unwrap()
            .contains(&json!([500_004.25, 5_000_002.0]))
            && features[2]["geometry"].is_null()
    );

    folder.run("slice house.obj -o out.svg --axis x --count 2");
    assert!(
        folder.read("out.svg").contains(r#"width="2.02mm""#)
            && folder.read("out.svg").matches("<g ").count() == 2
    );
    folder.run("slice house.obj -o out.dxf --axis z --step 1");
    assert_eq!(
        folder
            .read("out.dxf")
            .matches("\n10\n500004.25\n20\n5000002.0\n30\n1.5\n")
            .count(),
        1
    );
    folder.run("slice house.obj -o out.ply --normal 0,0,-2 --at -0.5");
    assert_eq!(
        folder.json("info out.ply")["bounds"]["high"],
        json!([500_004.25, 5_000_002.0, 0.5])
    );

    let contours = folder.json("slice sample:terrain -o out.geojson --axis x --count 1");
    assert_eq!(
        [
            &contours["layers"][0]["lines"],
            &contours["layers"][0]["polygons"]
        ],
        [1, 0]
    );
    folder.refuse("slice house.obj -o out.stl --axis z --count 1", 2, ".dxf");
    folder.refuse(
        "slice house.obj -o out.svg --axis z --step 1e-9",
        2,
        "the limit",
    );
}

#[test]
fn a_layer_unites_bodies_and_does_not_fill_the_hole_of_an_open_outline() {
    let ring = outcode::samples::torus(16, 16);
    let layer = |positions: Vec<[f32; 3]>, triangles: Vec<[u32; 3]>| {
        let model = outcode::formats::Model::from_triangles(positions, triangles).unwrap();
        let layers = model
            .layers(
                &outcode::Clipper::cpu().with_gap_limit(0.0),
                [0.0, 0.0, 1.0],
                &[0.55],
            )
            .unwrap();
        let layer = &layers.as_slice()[0];
        (
            Vec::from_iter(
                layer
                    .polygons
                    .iter()
                    .map(|polygon| polygon.interiors().len()),
            ),
            layer.lines.0.len(),
        )
    };
    let beside = ring.positions.iter().map(|&[x, y, z]| [x + 2.5, y, z]);
    let second = ring
        .triangles
        .iter()
        .map(|triangle| triangle.map(|vertex| vertex + 256));
    let both = (
        ring.positions.iter().copied().chain(beside),
        ring.triangles.iter().copied().chain(second),
    );
    assert_eq!(layer(both.0.collect(), both.1.collect()), (vec![2], 0));
    assert_eq!(
        layer(ring.positions.clone(), ring.triangles[1..].to_vec()),
        (vec![], 2)
    );
}

#[test]
fn cuts_by_a_value_combine_and_their_sides_close_again() {
    let folder = Folder::new();
    folder.run("clip sample:torus -o in.obj --rest out.obj --sphere 1,0,0.5,1 --cylinder 1,-9,0.6,1,0.5,0.6,0.3 --where z<=0.8 --plane 1,0,0,-0.75");
    let areas = ["in.obj", "out.obj", "sample:torus"].map(|file| folder.measure(file, "area"));
    assert!(
        areas[0] > 0.01 && (areas[0] + areas[1] - areas[2]).abs() < 1e-4,
        "{areas:?}"
    );
    let sides = ["in.obj", "out.obj"].map(|file| {
        outcode::formats::Model::read(folder.path(file), |_| {})
            .unwrap()
            .0
    });
    let corners = Vec::from_iter(sides.iter().flat_map(|side| {
        side.triangles()
            .as_flattened()
            .iter()
            .map(|&vertex| side.positions()[vertex as usize])
    }));
    assert!(
        outcode::Clipper::cpu()
            .inspect(&outcode::Mesh::triangles(&corners, outcode::Indices::SOUP).unwrap())
            .unwrap()
            .is_closed()
    );
    let [low, high] = sides[0].bounds().unwrap();
    assert!(low.x >= 0.75 && high.y <= 0.5 && high.z < 0.800_001);

    folder.put("wire.ply", "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nproperty float heat\n\
        element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n0 0 0 10\n8 0 0 50\n0 1\n");
    assert_eq!(
        folder.json("clip wire.ply -o hot.ply --where heat>=40")["lines"]["cut"],
        1
    );
    assert_eq!(folder.json("info hot.ply")["bounds"]["low"][0], 6.0);
    folder.refuse(
        "clip wire.ply -o hot.ply --where cold>=4",
        1,
        "they have x, y, z, heat",
    );
    folder.refuse("clip wire.ply -o hot.ply --where heat=4", 2, "NAME>=VALUE");
    folder.refuse(
        "clip sample:torus -o cut.ply --sphere 0,0,0,1 --cap",
        2,
        "not flat",
    );
}

#[test]
fn layers_span_the_faces_and_not_a_stray_point() {
    let folder = Folder::new();
    let tetrahedron = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    folder.put("a.obj", format!("{tetrahedron}v 0 0 100\np 5\n"));
    let summary = folder.json("slice a.obj -o a.svg --axis z --count 2");
    assert_eq!(
        [0, 1].map(|layer| summary["layers"][layer]["height"].as_f64()),
        [Some(0.25), Some(0.75)]
    );
    folder.refuse(
        "slice a.obj -o a.svg --axis z --step 0,2",
        2,
        "a point for decimals",
    );
}
