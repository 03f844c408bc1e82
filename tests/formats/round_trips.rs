//! What is written reads back the same.

use super::*;

#[test]
fn every_bit_of_a_large_mesh_survives_every_format() {
    // Enough rows for two batches of tasks on one thread.
    let count = 70_000;
    let positions = (0..count).map(|i| {
        [
            i as f32 / 7.0,
            (i as f32).sin() * 1e-20,
            -1e20 / (i + 1) as f32,
        ]
    });
    let triangles = (2..count).map(|i| [i - 2, i - 1, i]);
    let model = Model::from_triangles(positions.collect(), triangles.collect()).unwrap();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    for format in FORMATS {
        let again = pool.install(|| Folder::new().round_trip(&model, format));
        assert!(
            again.positions() == model.positions() && again.triangles() == model.triangles(),
            "{format:?}"
        );
        assert_eq!(again.origin(), DVec3::ZERO);
    }
}

#[test]
fn an_empty_model_is_a_valid_file() {
    for format in FORMATS {
        assert!(
            Folder::new()
                .round_trip(&Model::default(), format)
                .positions()
                .is_empty(),
            "{format:?}"
        );
    }
}

#[test]
fn attributes_lines_and_points_survive_all_but_stl_and_3mf() {
    let text = "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 0.2\nvt 0.25 0.125\nvn 0 0.6 0.8\n\
        f 1/1/1 2/1/1 3/1/1\nl 1 2 3\np 3\n";
    let model = read("a.obj", text);
    for format in FORMATS
        .into_iter()
        .filter(|(_, name)| !name.ends_with("stl") && !name.ends_with("3mf"))
    {
        let again = Folder::new().round_trip(&model, format);
        let position = |vertex: u32| again.positions()[vertex as usize];
        let last = again.triangles()[0][2] as usize;
        assert_eq!(
            again.srgb_colours().unwrap()[last].map(|channel| (channel * 1e6).round()),
            [0.0, 0.0, 2e5, 1e6],
            "{format:?}"
        );
        assert_eq!(
            again.normals().unwrap()[last],
            [0.0, 0.6, 0.8],
            "{format:?}"
        );
        assert_eq!(again.uvs().unwrap()[last], [0.25, 0.875], "{format:?}");
        assert_eq!(again.lines().len(), 2, "{format:?}");
        assert_eq!(
            again.lines()[1].map(position),
            [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            "{format:?}"
        );
        assert_eq!(
            Vec::from_iter(again.points().iter().map(|&point| position(point))),
            [[0.0, 1.0, 0.0]]
        );
    }
    assert_contains(
        &Folder::new().write(&model, "a.stl"),
        &["lines or points", "`colour`, `normal`, `uv`"],
    );
}

const SURVEY_PLY: &str = "ply\nformat ascii 1.0\ncomment EPSG:25832\nelement vertex 3\n\
    property double x\nproperty double y\nproperty double z\nproperty char class\n\
    property ushort r\nproperty ushort g\nproperty ushort b\nproperty double time\n\
    element face 1\nproperty list uchar int vertex_indices\nproperty uint label\n\
    element edge 1\nproperty int vertex1\nproperty int vertex2\nproperty float crease\nend_header\n\
    512345.678 5412345.678 310.3 -1 65535 0 1 0.1\n\
    512346.678 5412345.678 310.3 2 0 2 0 0.2\n\
    512345.678 5412347.001 310.3 3 0 0 3 0.3\n\
    3 0 1 2 4000000000\n0 2 0.5\n";

#[test]
fn ply_properties_keep_their_names_types_and_values() {
    let model = read("a.ply", SURVEY_PLY);
    for format in &FORMATS[..3] {
        assert_eq!(
            as_text(&Folder::new().round_trip(&model, *format), Format::PlyText),
            SURVEY_PLY
        );
    }
    assert_contains(
        &Folder::new().write(&model, "a.obj"),
        &["`class`, `time`", "`label`", "`crease`"],
    );
    let through_gltf = as_text(
        &Folder::new().round_trip(&model, (Format::Glb, "a.glb")),
        Format::PlyText,
    );
    assert_contains(
        &through_gltf,
        &["property char class", "property float time"],
    );
}

#[test]
fn map_coordinates_keep_their_precision_in_every_format() {
    let model = read("a.ply", SURVEY_PLY);
    assert!(
        model
            .positions()
            .as_flattened()
            .iter()
            .all(|x| x.abs() < 2.0)
    );
    for format in FORMATS {
        let corner = corners(&Folder::new().round_trip(&model, format))[0][2];
        assert!(
            corner.abs_diff_eq(DVec3::new(512_345.678, 5_412_347.001, 310.3), 1e-6),
            "{format:?}: {corner}"
        );
    }
    assert_contains(
        &as_text(&model, Format::Obj),
        &["v 512345.678 5412347.001 310.3 "],
    );
}

#[test]
fn a_stray_vertex_at_zero_does_not_cost_a_survey_its_doubles() {
    let model = read("a.obj", "v 0 0 0\nv 512345.678 5412345.678 310.3\n");
    assert_contains(
        &as_text(&model, Format::PlyText),
        &["512345.678 5412345.678 310.3\n"],
    );
}

#[test]
fn singles_far_from_zero_get_no_origin() {
    let model = read("a.ply", SURVEY_PLY.replace("double", "float"));
    assert_eq!(model.origin(), DVec3::ZERO);
    assert_eq!(
        Folder::new()
            .round_trip(&model, (Format::Glb, "a.glb"))
            .origin(),
        DVec3::ZERO
    );
}

#[test]
fn obj_keeps_its_structure_and_its_seams_stay_closed() {
    let shapes = "o box\ng lid\ns 2\nf 1/1 2/2 3/3\ng default\ns 0\nf 3/3 2/5 4/4\n";
    let lists = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0.123456789012\nvt 0 0\nvt 1 0\nvt 0 1\nvt 1 1\nvt 0.5 0.5\n";
    let text = as_text(&read("a.obj", format!("{lists}{shapes}")), Format::Obj);
    assert_contains(&text, &["v 1.0 1.0 0.123456789012\nvt", shapes]);
}

#[test]
fn a_survey_with_a_stray_vertex_is_clipped_from_an_origin_of_its_own() {
    let model = read(
        "a.obj",
        "v 0 0 0\nv 400000 5400000.2 7\nv 400003 5400001 7\nv 400009 5400004 8\n",
    );
    let local = f64::from(model.positions()[1][1]);
    assert!((local + model.origin().y - 5_400_000.2).abs() < 1e-5);
}

#[test]
fn points_and_lines_keep_their_normals_through_obj() {
    for shapes in ["", "p 1 2 3\n", "l 1 2 3\n", "f 1 2 3\n"] {
        let vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 1 0 0\nvn 0 1 0\nvn 0 0 1\n";
        let model =
            Folder::new().round_trip(&read("a.obj", [vertices, shapes].concat()), FORMATS[3]);
        assert_eq!(
            model.normals().unwrap(),
            Vec3::AXES.map(|axis| axis.to_array()),
            "{shapes}"
        );
    }
    let (_, warnings) = read_with_warnings("a.obj", format!("{TRIANGLE_OBJ}vn 0 0 1\n"));
    assert_contains(&warnings, &["`vn` lines are left out"]);
}

#[test]
fn float_colours_past_white_are_warned_of() {
    let properties =
        ["x", "y", "z", "red", "green", "blue"].map(|name| format!("property float {name}\n"));
    let model = read(
        "a.ply",
        format!(
            "ply\nformat ascii 1.0\nelement vertex 1\n{}end_header\n0 0 0 200 9 9\n",
            properties.concat()
        ),
    );
    assert_contains(&Folder::new().write(&model, "a.glb"), &["above 1"]);
}
