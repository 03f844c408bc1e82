//! Materials, and the texture files that they name.

use super::*;

const WOOD: &str =
    "newmtl old oak\nKd 0.5 0.25 0\nKs 0.1 0.1 0.1\nd 0.5\nmap_Kd -s 2 2 oak planks.png\n";

fn textured(mtl: &str, image_path: &str) -> (Model, String) {
    let folder = Folder::new();
    folder.put("my wood.mtl", mtl);
    folder.put(image_path, PNG);
    folder.put(
        "a.obj",
        "mtllib my wood.mtl\nusemtl old oak\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n",
    );
    folder.read("a.obj")
}

#[test]
fn an_mtl_is_written_back_with_its_texture_beside_it() {
    let folder = Folder::new();
    assert_eq!(
        folder.write(&textured(WOOD, "oak planks.png").0, "cut.obj"),
        ""
    );
    assert_eq!(folder.names(), ["cut.mtl", "cut.obj", "oak_planks.png"]);
    assert_eq!(
        folder.text("cut.mtl").trim(),
        WOOD.replace("oak planks", "oak_planks").trim()
    );
    assert_contains(
        &folder.text("cut.obj"),
        &["mtllib cut.mtl\n", "usemtl old oak\n"],
    );
}

#[test]
fn a_texture_passes_through_every_format_that_has_textures() {
    let mut model = textured(WOOD, "oak planks.png").0;
    for name in ["a.glb", "a.gltf", "a.obj", "a.ply", "b.glb"] {
        let folder = Folder::new();
        folder.write(&model, name);
        model = folder.read(name).0;
    }
    let folder = Folder::new();
    folder.write(&model, "a.obj");
    assert_eq!(fs::read(folder.path("oak_planks.png")).unwrap(), PNG);
}

#[test]
fn gltf_takes_what_it_can_of_an_mtl_and_names_the_rest() {
    let folder = Folder::new();
    assert_contains(
        &folder.write(&textured(WOOD, "oak planks.png").0, "a.gltf"),
        &["`ks`", "`map_kd -s`"],
    );
    let json: serde_json::Value = serde_json::from_str(&folder.text("a.gltf")).unwrap();
    let material = &json["materials"][0];
    assert_eq!(material["name"], "old oak");
    assert_eq!(material["alphaMode"], "BLEND");
    assert_eq!(
        material["pbrMetallicRoughness"]["baseColorFactor"],
        serde_json::json!([0.5, 0.25, 0.0, 0.5])
    );
}

#[test]
fn a_texture_is_found_though_its_path_is_from_another_machine() {
    let mtl = "newmtl old oak\nmap_Kd C:\\Users\\Ann\\OAK.PNG\n";
    assert_eq!(textured(mtl, "oak.png").1, "");
    assert_eq!(textured(mtl, "textures/oak.png").1, "");
}

#[test]
fn what_is_missing_remote_or_not_an_image_is_a_warning() {
    for (reference, wanted) in [
        ("gone.png", "no such file"),
        ("file://nowhere/b.png", "never fetched"),
        ("a.obj", "not an image"),
    ] {
        assert_contains(
            &textured(&format!("newmtl old oak\nmap_Kd {reference}\n"), "oak.png").1,
            &[reference, wanted],
        );
    }
    let (model, warnings) = read_with_warnings(
        "a.obj",
        format!("mtllib gone.mtl\nusemtl steel\n{TRIANGLE_OBJ}"),
    );
    assert_contains(&warnings, &["`gone.mtl`"]);
    assert_contains(&as_text(&model, Format::Obj), &["usemtl steel\nf 1 2 3\n"]);
}

#[test]
fn another_image_of_the_same_name_is_not_replaced_and_the_same_one_is_not_copied_twice() {
    let (folder, model) = (Folder::new(), textured(WOOD, "oak planks.png").0);
    folder.put("oak_planks.png", "earlier work");
    folder.write(&model, "a.ply");
    folder.write(&model, "b.ply");
    assert_eq!(folder.text("oak_planks.png"), "earlier work");
    assert_eq!(
        folder.names(),
        ["a.ply", "b.ply", "oak_planks.png", "oak_planks_2.png"]
    );
}
