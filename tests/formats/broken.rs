//! A broken file gets one line with the file, the place and the cause.

use super::*;

#[test]
fn broken_obj() {
    for (line, wanted) in [
        ("f 1 2 4", "line 5: index 4 is out of range"),
        ("f 0 1 2", "line 5: index 0 is out of range"),
        ("f -4 1 2", "line 5: index -4 is out of range"),
        ("f 1 2 99999999999999999999999", "out of range"),
        ("f 1 2", "line 5: expected at least 3 indices"),
        ("f 1 2 3.5", "expected an index, found `3.5`"),
        (
            "vt 0 0\nf 1/2 2/1 3/1",
            "line 6: index 2 is out of range: there are 1 `vt` lines",
        ),
        ("v 0 zero 0", "line 5: expected a number, found `zero`"),
        ("v 0 0", "expected a number, found the end of the file"),
        ("v 0,5 0 0", "`0,5` has a decimal comma"),
    ] {
        assert_refused("a.obj", format!("{TRIANGLE_OBJ}{line}"), wanted);
    }
    assert_refused(
        "a.obj",
        "<!DOCTYPE html>\n<p>Not found",
        "line 1: expected a statement",
    );
    assert_refused(
        "a.obj",
        format!("{TRIANGLE_OBJ}f{}", " 1".repeat(70_000)),
        "limit of 65535",
    );
}

#[test]
fn broken_ply() {
    for (good, bad, wanted) in [
        ("ply\n", "<html>\n", "line 1: expected `ply`"),
        ("ascii", "binary", "line 2: expected `ascii`"),
        (
            "vertex 3",
            "vertex 4000000000",
            "4000000000 of `vertex` are more than the limit",
        ),
        (
            "vertex 3",
            "vertex 2000000000",
            "the header promises 2000000000 of `vertex`",
        ),
        ("vertex 3", "vertex -3", "line 3: expected a count"),
        ("float z", "half z", "line 6: expected a PLY type"),
        (
            "float z",
            "float y",
            "line 6: property `y` is declared twice",
        ),
        ("float z", "float height", "no property `z`"),
        (
            "1 0 0\n",
            "1 0\n",
            "line 11: vertex 1: expected a number, found the end of the line",
        ),
        (
            "1 0 0\n",
            "1 0 0 0\n",
            "line 11: vertex 1: expected the end of the line",
        ),
        ("1 0 0\n", "1,5 0 0\n", "decimal comma"),
        ("3 0 1 2", "3 0 -1 2", "face 0: index -1 is out of range"),
        ("3 0 1 2", "3 0 1 3", "face 0: index 3 is out of range"),
        ("3 0 1 2", "300 0 1 2", "300 is not of type `uchar`"),
    ] {
        assert_refused("a.ply", TRIANGLE_PLY.replace(good, bad), wanted);
    }
}

#[test]
fn broken_stl() {
    assert_refused(
        "a.stl",
        binary_stl(b"", 2, 0),
        "byte 80: a binary STL header promises 2 triangles",
    );
    assert_refused(
        "a.stl",
        binary_stl(b"solid", 4_000_000_000, 0),
        "promises 4000000000 triangles",
    );
    assert_refused(
        "a.stl",
        binary_stl(b"", 0, 0),
        "promises 0 triangles, but the file holds 1",
    );
    assert_refused("a.stl", "Not found", "not STL");
    assert_refused(
        "a.stl",
        TRIANGLE_STL.replace("vertex 1 0 0\n", ""),
        "line 6: expected `vertex`",
    );
    assert_refused(
        "a.stl",
        TRIANGLE_STL.replace("vertex 1", "vertex 1,0"),
        "decimal comma",
    );
}

#[test]
fn a_binary_file_cut_anywhere_is_refused() {
    let (folder, model) = (Folder::new(), read("a.obj", TRIANGLE_OBJ));
    for (format, name) in [FORMATS[0], FORMATS[1], FORMATS[4], FORMATS[6]] {
        model.write_as(folder.path(name), format, |_| {}).unwrap();
        let whole = fs::read(folder.path(name)).unwrap();
        for length in 0..whole.len() {
            assert_refused(name, &whole[..length], "");
        }
    }
}

#[test]
fn an_unknown_extension_and_a_missing_file_are_named() {
    assert_refused(
        "a.step",
        "ISO-10303-21;",
        "must end in .ply, .obj, .stl, .3mf, .glb, .gltf, .las or .laz",
    );
    assert_contains(
        &Model::read("no/such.ply", |_| {}).unwrap_err().to_string(),
        &["no/such.ply"],
    );
}

#[test]
fn bare_triangles_are_checked_too() {
    let error = Model::from_triangles(vec![[0.0; 3]; 3], vec![[0, 1, 2], [0, 1, 3]]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "triangle 1: index 3 is out of range: there are 3 vertices"
    );
}

#[test]
fn an_error_says_what_kind_it_is() {
    use outcode::formats::ErrorKind::*;

    let folder = Folder::new();
    let gltf = |rest: &str| format!(r#"{{"asset":{{"version":"2.0"}},{rest}}}"#);
    let mesh = r#""scenes":[{"nodes":[0]}],"nodes":[{"mesh":0}],
        "meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}],
        "accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"}],
        "bufferViews":[{"buffer":0,"byteLength":36}],"buffers":[{"uri":"gone.bin","byteLength":36}]"#;
    for (name, contents, kind) in [
        ("a.obj", "v 0 zero 0".into(), Corrupt),
        (
            "a.ply",
            TRIANGLE_PLY[..TRIANGLE_PLY.len() - 4].into(),
            Corrupt,
        ),
        ("a.step", "ISO-10303-21;".into(), Unsupported),
        (
            "old.gltf",
            r#"{"asset":{"version":"1.0"}}"#.into(),
            Unsupported,
        ),
        (
            "new.gltf",
            gltf(r#""extensionsRequired":["X_new"]"#),
            Unsupported,
        ),
        ("old.glb", "glTF\x01\0\0\0\x0c\0\0\0".into(), Unsupported),
        ("no-buffer.gltf", gltf(mesh), NotFound),
        (
            "huge.ply",
            TRIANGLE_PLY.replace("vertex 3", "vertex 3000000000"),
            TooLarge,
        ),
        (
            "wide.obj",
            format!("v 0 0 0\nf{}", " 1".repeat(70_000)),
            TooLarge,
        ),
    ] {
        let error = Model::read(folder.put(name, contents), |_| {}).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert_eq!(error.io_error().is_some(), kind == NotFound, "{error}");
    }

    let system_kinds =
        |error: outcode::formats::Error| (error.kind(), error.io_error().unwrap().kind());
    let absent = folder.path("absent/a.ply");
    let missing = (NotFound, std::io::ErrorKind::NotFound);
    assert_eq!(
        system_kinds(Model::read(&absent, |_| {}).unwrap_err()),
        missing
    );
    assert_eq!(
        system_kinds(Model::default().write(&absent, |_| {}).unwrap_err()),
        missing
    );
    fs::create_dir(folder.path("folder.ply")).unwrap();
    assert_eq!(
        Model::read(folder.path("folder.ply"), |_| {})
            .unwrap_err()
            .kind(),
        Io
    );
    assert_eq!(
        Model::from_triangles(vec![], vec![[0; 3]])
            .unwrap_err()
            .kind(),
        InvalidInput
    );
}
