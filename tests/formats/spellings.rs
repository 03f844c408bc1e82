//! Files as people and their tools really save them.

use super::*;

#[track_caller]
fn assert_is_the_triangle(name: &str, bytes: impl AsRef<[u8]>) {
    assert_eq!(
        corners(&read(name, bytes)),
        [[DVec3::ZERO, DVec3::X, DVec3::Y]],
        "{name}"
    );
}

#[test]
fn encodings_line_ends_and_blanks_make_no_difference() {
    for (name, text) in [
        ("a b.OBJ", TRIANGLE_OBJ),
        ("a b.Ply", TRIANGLE_PLY),
        ("a b.STL", TRIANGLE_STL),
    ] {
        let marked = format!("\u{feff}{text}");
        for text in [text, &marked] {
            assert_is_the_triangle(name, text);
            assert_is_the_triangle(
                name,
                Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
            );
            assert_is_the_triangle(
                name,
                Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)),
            );
        }
        for line_end in ["\r\n", "\r", " \n\n  "] {
            assert_is_the_triangle(name, text.replace('\n', line_end));
        }
        assert_is_the_triangle(name, text.replace(' ', " \t").trim_end());
        assert_is_the_triangle(name, text.to_uppercase());
        assert_is_the_triangle(name, format!("{text}\x1a"));
    }
}

#[test]
fn obj_indices_and_lines_take_many_forms() {
    let vertices = "v 0 0 0 1\nv +1. 0 0#a comment\nv 0 1e0 \\\n 0\n# C:\\models\\\n";
    for face in [
        "f -3 -2 -1",
        "vt 0.5\nf 1/1 2/1 3/1",
        "vn 0 0 1\nf 1//1 2//1 3//1 # top",
        "vt 0.5\nvn 0 0 1\nf 1/1/1 2\\\r\n3/-1/-1",
        "f 1/ 2// 3",
    ] {
        assert_is_the_triangle("a.obj", format!("{vertices}{face}"));
    }
    assert_is_the_triangle("faces-first.obj", "f 1 2 3\nv 0 0 0\nv 1 0 0\nv 0 1 0\n");
}

#[test]
fn relative_indices_and_continued_lines_work_across_a_large_obj() {
    let count = 60_000;
    let text: String = (0..count)
        .map(|i| format!("v {i} 0 0\nv {i} 1 0\nv {i} 0 1\nf -3 \\\n-2 \\\n-1\n"))
        .collect();
    assert!(
        read("a.obj", &text)
            .triangles()
            .as_flattened()
            .iter()
            .copied()
            .eq(0..3 * count)
    );
    assert_refused(
        "a.obj",
        text + "f 1 2 x\n",
        &format!("line {}: expected an index", 6 * count + 1),
    );
}

/// A megabyte of lines in runs of one form, as programs write them. Faces may name vertices that come later.
fn long_obj(seed: u64) -> String {
    const COUNT: usize = 9000;
    let (mut random, mut text) = (fastrand::Rng::with_seed(seed), String::new());
    for run in 0..COUNT / 100 {
        let (digits, form) = (random.usize(..12), random.usize(..6));
        let end = ["\n", "\r\n", " \n"][random.usize(..3)];
        for _ in 0..100 {
            let [x, y, z] = [(); 3].map(|()| (random.f64() - 0.5) * 100.0);
            let colour = if run % 7 == 3 { " 1 0.5 0" } else { "" };
            text += &format!("v {x:.digits$} {y:.digits$} {z:.digits$}{colour}{end}");
            text += &format!("vt {x:.2} {y:.2}{end}vn 0 0 {z:.1}{end}");
        }
        text += &format!("g group{}\n", run % 5);
        for _ in 0..200 {
            text += "f";
            for _ in 0..3 + usize::from(form == 5) {
                let [v, t, n] = [(); 3].map(|()| random.usize(1..=COUNT));
                text += &match form {
                    0 => format!(" {v}/{t}"),
                    1 => format!(" {v}//{n}"),
                    2 => format!(" {v}/{t}/{n}"),
                    _ => format!(" {v}"),
                };
            }
            text += end;
        }
    }
    text
}

#[test]
fn a_long_obj_is_the_same_from_a_file_as_from_a_stream_with_tabs() {
    // Tabs keep each line from the quick ways of parsing, and a stream keeps it from being read in one pass.
    for (seed, last) in (1..).zip(["", "f 1 2 3", "f -1 -2 -3\n", "l 1 \\\n2\n"]) {
        let text = long_obj(seed) + last;
        let tabbed = text.replace(' ', "\t");
        let options = outcode::formats::ReadOptions::new().format(Format::Obj);
        let (wanted, _) = Model::read_from(tabbed.as_bytes(), options).unwrap();
        let found = read("long.obj", text);
        assert!(found.triangles().len() >= 18_000);
        assert!(as_text(&found, Format::Obj) == as_text(&wanted, Format::Obj));
    }
}

#[test]
fn a_fault_at_the_end_of_a_long_obj_has_its_line() {
    let text = long_obj(5);
    let line = format!("line {}", text.lines().count() + 1);
    let padding = "# so that the fault is not among the last bytes, which are parsed slowly\n";
    for fault in [
        "f 1 2 9001",
        "f 0 1 2",
        "f 1/9001 2/1 3/1",
        "f 1 2",
        "v 1 2",
    ] {
        assert_refused("long.obj", format!("{text}{fault}\n{padding}"), &line);
    }
    let (_, warnings) = read_with_warnings("long.obj", format!("{text}curv 0 1 1 2\n"));
    assert_contains(&warnings, &[&line]);
}

#[test]
fn latin_1_names_are_decoded() {
    let (model, _) = read_with_warnings(
        "a.obj",
        [b"o W\xfcrfel\n", TRIANGLE_OBJ.as_bytes()].concat(),
    );
    assert_contains(&as_text(&model, Format::Obj), &["o Würfel\n"]);
}

#[test]
fn a_binary_stl_may_begin_with_solid() {
    assert_is_the_triangle("a.stl", binary_stl(b"solid wedge", 1, 0));
    assert_is_the_triangle(
        "padded.stl",
        [binary_stl(b"solid wedge", 1, 0), vec![0; 2]].concat(),
    );
}

#[test]
fn stl_corners_are_welded_and_solids_keep_their_names() {
    let model = read(
        "a.stl",
        TRIANGLE_STL.to_owned() + &TRIANGLE_STL.replace("wedge", "other"),
    );
    assert_eq!(model.triangles(), [[0, 1, 2]; 2]);
    assert_contains(
        &as_text(&model, Format::Obj),
        &["o wedge\nf 1 2 3\no other\nf 1 2 3\n"],
    );
}

#[test]
fn stl_colours_are_read_in_both_conventions() {
    let colour = |title, attribute| {
        let model = read("a.stl", binary_stl(title, 1, attribute));
        as_text(
            &Folder::new().round_trip(&model, (Format::Stl, "b.stl")),
            Format::PlyText,
        )
    };
    assert!(colour(b"", 0x801f).ends_with(" 0 0 255\n"));
    assert!(colour(b"COLOR=\0\xff\0\xff", 0x001f).ends_with(" 255 0 0\n"));
    assert!(colour(b"COLOR=\0\xff\0\xff", 0x8000).ends_with(" 0 255 0\n"));
}

#[test]
fn concave_faces_are_covered_once_from_any_first_corner() {
    // A U of area 5, with a corner in the middle of its base.
    let u = "v 0 0 0\nv 1.5 0 0\nv 3 0 0\nv 3 2 0\nv 2 2 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nf";
    for (first, sign) in (0..9).flat_map(|first| [(first, 1), (first, -1)]) {
        let face: String = (0..9)
            .map(|i: i32| format!(" {}", (first + sign * i).rem_euclid(9) + 1))
            .collect();
        let areas = areas(&read("a.obj", format!("{u}{face}")));
        assert_eq!(areas.len(), 7, "every edge of the face is kept");
        assert!(
            areas.iter().all(|area| area * f64::from(sign) >= 0.0),
            "{areas:?}"
        );
        assert_eq!(areas.iter().sum::<f64>(), f64::from(5 * sign));
    }
}

const SQUARE_VERTICES: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float32 x\nproperty float32 y\nproperty uint8 z\n";
const SQUARE_ROWS: &str = "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n";

#[test]
fn a_ply_polygon_gives_its_properties_to_each_triangle() {
    let faces = "element face 2\nproperty short label\nproperty list uint8 uint16 vertex_index\n";
    let model = read(
        "a.ply",
        format!("{SQUARE_VERTICES}{faces}{SQUARE_ROWS}7 3 0 1 2\n-9 4 0 1 3 2\n"),
    );
    assert!(as_text(&model, Format::PlyText).ends_with("3 0 1 2 7\n3 0 1 3 -9\n3 0 3 2 -9\n"));
}

#[test]
fn binary_ply_faces_may_differ_in_size() {
    let faces = "element face 2\nproperty list uchar uchar vertex_indices\nend_header\n";
    let mut bytes = format!("{SQUARE_VERTICES}{faces}")
        .replace("ascii", "binary_little_endian")
        .into_bytes();
    for [x, y] in [[0.0_f32, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
        bytes.extend([&x.to_le_bytes()[..], &y.to_le_bytes(), &[0]].concat());
    }
    bytes.extend([3, 0, 1, 2, 4, 0, 1, 3, 2]);
    assert_eq!(areas(&read("a.ply", bytes)), [0.5; 3]);
}

#[test]
fn ply_strips_keep_their_winding() {
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    let model = read(
        "a.ply",
        format!("{SQUARE_VERTICES}{strips}{SQUARE_ROWS}8 0 1 2 3 -1 2 1 0\n"),
    );
    assert_eq!(areas(&model), [0.5, 0.5, -0.5]);
}

#[test]
fn ply_corner_uvs_split_only_the_vertices_on_a_seam() {
    let faces = "element face 2\nproperty list uchar int vertex_indices\nproperty list uchar float texcoord\n";
    let rows = "3 0 1 2 6 0 0 1 0 0 1\n3 2 1 3 6 0 1 0.5 0.25 1 1\n";
    let model = read(
        "a.ply",
        format!("{SQUARE_VERTICES}{faces}{SQUARE_ROWS}{rows}"),
    );
    assert_eq!(model.triangles(), [[0, 1, 2], [2, 4, 3]]);
    assert_eq!(model.uvs().unwrap()[4], [0.5, 0.75]);
}

#[test]
fn vertices_alone_are_a_point_cloud() {
    let no_faces = "element face 0\nproperty list uchar int vertex_indices\n";
    assert_eq!(
        read("a.ply", format!("{SQUARE_VERTICES}{no_faces}{SQUARE_ROWS}")).points(),
        [0, 1, 2, 3]
    );
    let cloud = read("a.obj", "vn 0 0 1\nv 0 0 0 255 0 51\nvn 1 0 0\nv 1 0 0\n");
    assert_eq!(cloud.points(), [0, 1]);
    assert_eq!(cloud.normals().unwrap(), [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
    assert_eq!(cloud.colours().unwrap(), [[1.0, 0.0, 0.2, 1.0], [1.0; 4]]);
}

#[test]
fn an_empty_point_element_lends_no_properties_to_a_cloud() {
    let no_points = "element point 0\nproperty int vertex1\nproperty short label\n";
    let cloud = read(
        "a.ply",
        format!("{SQUARE_VERTICES}{no_points}{SQUARE_ROWS}"),
    );
    assert_eq!(
        Folder::new()
            .round_trip(&cloud, (Format::Ply, "b.ply"))
            .points(),
        [0, 1, 2, 3]
    );
}

#[test]
fn positions_that_are_not_finite_are_passed_on() {
    let model = read("a.obj", "v nan -inf -1.#IND00\n");
    let [x, y, z] = model.positions()[0];
    assert!(x.is_nan() && y == f32::NEG_INFINITY && z.is_nan());
}

#[test]
fn what_is_skipped_is_named() {
    assert_contains(
        &read_with_warnings("a.obj", format!("{TRIANGLE_OBJ}curv 0 1 1 2\n")).1,
        &["line 5", "`curv`"],
    );
    let camera = TRIANGLE_PLY.replace(
        "end_header",
        "element camera 1\nproperty float zoom\nend_header",
    );
    assert_contains(
        &read_with_warnings("a.ply", camera + "2\n3\n").1,
        &["`camera`", "more data"],
    );
    assert_contains(
        &read_with_warnings("a.stl", TRIANGLE_STL.replace("endsolid wedge", "")).1,
        &["cut short"],
    );
}

#[test]
fn stl_welds_minus_zero_to_zero() {
    let mirrored = TRIANGLE_STL
        .replace("vertex 0", "vertex -0")
        .replace("vertex 1", "vertex -1");
    let model = read("a.stl", [TRIANGLE_STL, &mirrored].concat());
    assert_eq!(model.triangles(), [[0, 1, 2], [0, 3, 2]]);
}
