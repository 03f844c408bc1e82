//! glTF scenes: transforms, accessors, modes, and what cannot be read.

use serde_json::{Value, json};

use super::gltf_documents::*;
use super::*;

#[test]
fn every_mode_is_read() {
    let with_mode = |mode: u32| {
        read(
            "a.gltf",
            square(|document| {
                primitive(document)["mode"] = mode.into();
                primitive(document)["indices"] = 2.into();
            }),
        )
    };
    assert_eq!(with_mode(0).points(), [0, 1, 3, 2]);
    assert_eq!(with_mode(1).lines(), [[0, 1], [3, 2]]);
    assert_eq!(with_mode(2).lines(), [[0, 1], [1, 3], [3, 2], [2, 0]]);
    assert_eq!(with_mode(3).lines(), [[0, 1], [1, 3], [3, 2]]);
    assert_eq!(areas(&with_mode(6)), [0.5; 2]);
    assert_eq!(areas(&read("strip.gltf", square(|_| {}))), [0.5; 2]);
}

#[test]
fn nodes_compose_and_a_mirrored_instance_still_faces_out() {
    let model = read(
        "a.gltf",
        square(|document| {
            document["nodes"] = json!([
                { "children": [1, 2], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1] },
                { "mesh": 0, "name": "leaf", "translation": [1, 0, 0], "rotation": [0, 0, 1, 0] },
                { "mesh": 0, "name": "leaf", "scale": [-2, 1, 1] },
            ]);
            primitive(document)["attributes"]["TANGENT"] = 3.into();
        }),
    );
    assert_eq!(model.positions()[3], [0.0, -1.0, 5.0]);
    assert_eq!(model.positions()[7], [-2.0, 1.0, 5.0]);
    assert_eq!(areas(&model), [0.5, 0.5, 1.0, 1.0]);
    let normal = Vec3::from(model.normals().unwrap()[4]);
    assert!(
        normal.abs_diff_eq(Vec3::new(-0.3, 0.0, 0.8).normalize(), 1e-6),
        "{normal}"
    );
    assert_eq!(as_text(&model, Format::Obj).matches("o leaf\n").count(), 2);
}

#[test]
fn instances_from_the_extension_are_copied_out() {
    let instancing = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 0 } } });
    let model = read(
        "a.gltf",
        square(|document| document["nodes"][0]["extensions"] = instancing),
    );
    assert_eq!(model.triangles().len(), 8);
    assert_eq!(model.positions()[15], [2.0, 2.0, 0.0]);
}

#[test]
fn sparse_values_replace_those_of_a_view_or_of_zeros() {
    let sparse = json!({
        "count": 1,
        "indices": { "bufferView": 1, "byteOffset": 1, "componentType": UNSIGNED_BYTE },
        "values": { "bufferView": 0, "byteOffset": 12 },
    });
    for (view, last) in [(json!(0), [1.0, 1.0, 0.0]), (Value::Null, [0.0; 3])] {
        let model = read(
            "a.gltf",
            square(|document| {
                document["accessors"][0]["sparse"] = sparse.clone();
                document["accessors"][0]["bufferView"] = view;
            }),
        );
        assert_eq!(
            [model.positions()[1], model.positions()[3]],
            [[0.6, 0.0, 0.8], last]
        );
    }
}

#[test]
fn a_primitive_takes_only_the_vertices_that_it_uses() {
    let model = read(
        "a.gltf",
        square(|document| {
            document["accessors"][2]["count"] = 3.into();
            primitive(document)["indices"] = 2.into();
        }),
    );
    assert_eq!(
        model.positions(),
        [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0]]
    );
}

#[test]
fn a_buffer_may_be_a_file_with_an_escaped_name() {
    let folder = Folder::new();
    folder.put("my data.bin", data());
    folder.put(
        "a.gltf",
        square(|document| document["buffers"][0]["uri"] = "my%20data.bin".into()),
    );
    assert_eq!(areas(&folder.read("a.gltf").0), [0.5; 2]);
}

#[test]
fn materials_keep_their_extensions_and_samplers() {
    let material = json!({
        "doubleSided": true,
        "extensions": { "KHR_materials_clearcoat": { "clearcoatTexture": { "index": 0 } } },
    });
    let model = read(
        "a.gltf",
        square(|document| {
            document["materials"] = json!([material]);
            document["textures"] = json!([{ "source": 0, "sampler": 0 }]);
            document["samplers"] = json!([{ "wrapS": 33071 }]);
            document["images"] = json!([{ "uri": uri(PNG) }]);
            primitive(document)["material"] = 0.into();
        }),
    );
    let written: Value = serde_json::from_str(&as_text(&model, Format::Gltf)).unwrap();
    assert_eq!(written["materials"], json!([material]));
    assert_eq!(written["samplers"], json!([{ "wrapS": 33071 }]));
    assert_eq!(
        written["extensionsUsed"],
        json!(["KHR_materials_clearcoat"])
    );
}

#[test]
fn names_stay_text_and_images_stay_in_the_folder() {
    let name = "../up\nv 9 9 9\\";
    let model = read(
        "a.gltf",
        square(|document| {
            document["nodes"][0]["name"] = name.into();
            document["materials"] = json!([{ "name": name, "emissiveTexture": { "index": 0 } }]);
            document["textures"] = json!([{ "source": 0 }]);
            document["images"] = json!([{ "name": name, "uri": uri(PNG) }]);
            primitive(document)["material"] = 0.into();
            primitive(document)["attributes"][format!("_{name}")] = 2.into();
        }),
    );
    let folder = Folder::new();
    fs::create_dir(folder.path("inner")).unwrap();
    for (format, file) in FORMATS {
        let again = folder.round_trip(&model, (format, &format!("inner/{file}")));
        assert_eq!(
            (again.positions().len(), again.triangles().len()),
            (4, 2),
            "{file}"
        );
    }
    assert_eq!(folder.names(), ["inner"]);
}

#[test]
fn what_cannot_be_clipped_is_named() {
    let animated = square(|document| {
        document["skins"] = json!([{}]);
        document["animations"] = json!([{}]);
        primitive(document)["targets"] = json!([{}]);
    });
    assert_contains(
        &read_with_warnings("a.gltf", animated).1,
        &["skins", "animations", "morph targets"],
    );
    let unknown = square(|document| document["extensionsRequired"] = json!(["ACME_secret"]));
    assert_refused("a.gltf", unknown, "ACME_secret");
}

#[test]
fn broken_documents() {
    for (pointer, value, wanted) in [
        ("/asset/version", json!("1.0"), "version `1.0`"),
        (
            "/nodes/0",
            json!({ "children": [0] }),
            "node 0 is its own ancestor",
        ),
        ("/nodes/0/mesh", json!(1), "node 0: there is no mesh 1"),
        (
            "/meshes/0/primitives/0/mode",
            json!(7),
            "no primitive mode 7 at line 1",
        ),
        (
            "/accessors/0/count",
            json!(5),
            "accessor 0: 5 elements run past buffer view 0",
        ),
        (
            "/accessors/0/count",
            json!(4_000_000_000_u32),
            "promises 4000000000 elements",
        ),
        ("/accessors/0/type", json!("VEC2"), "does not suit"),
        (
            "/accessors/1/count",
            json!(3),
            "`NORMAL` has fewer elements",
        ),
        (
            "/bufferViews/0/byteLength",
            json!(101),
            "runs past the 100 bytes",
        ),
        (
            "/bufferViews/0/byteStride",
            json!(4),
            "cannot be 4 bytes apart",
        ),
        (
            "/buffers/0/uri",
            json!("file://nowhere/a.bin"),
            "never fetched",
        ),
    ] {
        assert_refused(
            "a.gltf",
            square(|document| *document.pointer_mut(pointer).unwrap() = value),
            wanted,
        );
    }
}

#[test]
fn a_scene_too_large_to_copy_out_is_refused_before_it_is_tried() {
    let document = square(|document| {
        document["extras"] = " ".repeat(100_000).into();
        document["accessors"][0] =
            json!({ "componentType": FLOAT, "count": 100_000, "type": "VEC3" });
        document["nodes"][0]["extensions"] =
            json!({ "EXT_mesh_gpu_instancing": { "attributes": { "SCALE": 0 } } });
    });
    assert_refused("a.gltf", document, "limit of 1 GiB");
}

#[test]
fn extras_are_warned_of_unless_they_are_empty() {
    let with = |extras: Value| square(|document| document["meshes"][0]["extras"] = extras);
    read("a.gltf", with(json!({})));
    assert_contains(
        &read_with_warnings("a.gltf", with(json!({ "part": {} }))).1,
        &["`extras`"],
    );
}

#[test]
fn an_empty_primitive_is_passed_over() {
    let document = square(|document| {
        let empty = json!({ "bufferView": 1, "byteOffset": 12, "componentType": FLOAT, "count": 0, "type": "VEC3" });
        let empty = push(document, "accessors", empty);
        let primitives = document["meshes"][0]["primitives"].as_array_mut().unwrap();
        primitives.insert(
            0,
            json!({ "attributes": { "POSITION": empty, "NORMAL": empty } }),
        );
    });
    assert_eq!(areas(&read("a.gltf", document)), [0.5; 2]);
}

#[test]
fn the_largest_index_restarts_a_strip_a_fan_or_a_loop() {
    let with_mode = |mode: u8| {
        square(|document| {
            let indices = add(
                document,
                &[0, 1, 2, 255, 255, 1, 3, 2],
                UNSIGNED_BYTE,
                "SCALAR",
                8,
            );
            (primitive(document)["indices"], primitive(document)["mode"]) =
                (indices.into(), mode.into());
        })
    };
    for mode in [5, 6] {
        assert_eq!(
            read("a.gltf", with_mode(mode)).triangles(),
            [[0, 1, 2], [1, 3, 2]]
        );
    }
    assert_eq!(
        read("a.gltf", with_mode(3)).lines(),
        [[0, 1], [1, 2], [1, 3], [3, 2]]
    );
    assert_eq!(read("a.gltf", with_mode(2)).lines().len(), 6);
    assert_refused("a.gltf", with_mode(4), "index 255");
}

#[test]
fn a_centre_moves_the_scene_and_is_written_back() {
    let centre = [612_345.25, 5_123_456.125, 300.0];
    let document = square(|document| {
        document["extensions"] = json!({ "CESIUM_RTC": { "center": centre } });
        (document["extensionsUsed"], document["extensionsRequired"]) =
            (json!(["CESIUM_RTC"]), json!(["CESIUM_RTC"]));
        document["nodes"][0]["scale"] = json!([2, 2, 2]);
    });
    let plane = outcode::Plane::new(-1.0, 0.0, 0.0, centre[0] + 0.5).unwrap();
    let (part, _) = read("a.gltf", document)
        .cut(&outcode::Clipper::cpu(), &outcode::Job::new(plane))
        .unwrap();
    let (low, folder) = (DVec3::from(centre), Folder::new());
    for format in [FORMATS[0], FORMATS[6], FORMATS[7]] {
        assert_eq!(
            folder.round_trip(&part, format).bounds(),
            Some([low, low + DVec3::new(0.5, 2.0, 0.0)])
        );
    }
    assert_contains(&folder.text("out.gltf"), &["CESIUM_RTC", "5123456.125"]);
}
