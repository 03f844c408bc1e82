//! What must change between formats, so that a model still looks the same.

use serde_json::json;

use super::gltf_documents::*;
use super::*;

fn coloured_points(kind: &str, levels: impl Iterator<Item = u8> + Clone) -> String {
    let rows = String::from_iter(
        levels
            .clone()
            .map(|level| format!("{level} 0 0 {level} 0 255 {level}\n")),
    );
    let colours = String::from_iter(
        ["red", "green", "blue", "alpha"].map(|name| format!("property {kind} {name}\n")),
    );
    format!(
        "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n{colours}end_header\n{rows}",
        levels.count()
    )
}

#[test]
fn colours_are_linear_in_gltf_and_come_back_the_same() {
    let folder = Folder::new();
    for kind in ["uchar", "int"] {
        let model = read("a.ply", coloured_points(kind, 0..=255));
        let linear = folder.round_trip(&model, (Format::Glb, "a.glb"));
        let [red, green, blue, opacity] = linear.colours().unwrap()[128];
        assert!((red - 0.21586).abs() < 1e-4, "{red}");
        assert_eq!([green, blue, opacity], [0.0, 1.0, 128.0 / 255.0]);
        assert!((linear.srgb_colours().unwrap()[128][0] - opacity).abs() < 1e-4);
        assert_eq!(
            folder.round_trip(&linear, (Format::Ply, "b.ply")).colours(),
            model.colours()
        );
    }
}

#[test]
fn a_texture_s_own_set_and_transform_are_baked() {
    let text = square(|document| {
        let sets = [[9.0_f32, 9.0], [1.0, 0.0]]
            .map(|uv| add(document, bytemuck::cast_slice(&[uv; 4]), FLOAT, "VEC2", 4));
        *primitive(document) = json!({ "attributes": { "POSITION": 0, "TEXCOORD_0": sets[0], "TEXCOORD_1": sets[1] }, "mode": 5, "material": 0 });
        let transform = json!({ "offset": [0.5, 0.25], "scale": [2, 3], "rotation": std::f64::consts::FRAC_PI_2 });
        let texture = json!({ "index": 0, "texCoord": 1, "extensions": { "KHR_texture_transform": transform } });
        document["materials"] =
            json!([{ "pbrMetallicRoughness": { "baseColorTexture": texture } }]);
        document["textures"] = json!([{ "source": 0 }]);
        document["images"] = json!([{ "uri": uri(PNG) }]);
    });
    // Scaled to (2, 0), turned to (0, -2) and moved to (0.5, -1.75); and OBJ's v runs up from the bottom.
    assert_contains(
        &as_text(&read("a.gltf", text), Format::Obj),
        &["\nvt 0.5 2.75\n"],
    );
}

#[test]
fn ply_may_have_a_stray_line_and_wide_integers() {
    let text = "ply\nformat ascii 1.0\nMade by an old exporter\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\n\
        property uint64 stamp\nend_header\n1 2 3 18446744073709551557\n";
    let (model, warnings) = read_with_warnings("a.ply", text);
    assert_contains(&warnings, &["line 3"]);
    let again = Folder::new().round_trip(&model, (Format::PlyBigEndian, "b.ply"));
    assert_contains(
        &as_text(&again, Format::PlyText),
        &["3.0 18446744073709551557"],
    );
}

#[test]
fn a_name_in_an_unknown_code_page_gets_a_warning_and_a_comment_does_not() {
    let with =
        |line: &[u8]| read_with_warnings("a.obj", [line, TRIANGLE_OBJ.as_bytes()].concat()).1;
    assert_contains(&with(b"o \xc4\xa3\xd0\xcd\n"), &["check its names"]);
    assert_eq!(with(b"# \xc4\xa3\xd0\xcd\n"), "");
}
