//! glTF's compression, poses and tree of nodes.

use outcode::{Clipper, Keep, Primitive, Volume};
use serde_json::{Value, json};

use super::gltf_documents::*;
use super::*;

fn bounds(model: &Model) -> [[f64; 3]; 2] {
    model.bounds().unwrap().map(Into::into)
}

fn with_draco(bytes: &[u8]) -> String {
    square(|document| {
        let view = add_view(document, bytes);
        document["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
        *primitive(document) = json!({
            "attributes": { "POSITION": 0 },
            "extensions": { "KHR_draco_mesh_compression": { "bufferView": view, "attributes": { "POSITION": 0 } } },
        });
    })
}

#[test]
fn draco_is_unpacked_and_never_read_short() {
    /// A rectangle of 3 by 2, through Google's encoder.
    const RECTANGLE: &[u8] =
        b"DRACO\x02\x02\x01\x01\x00\x00\x00\x04\x02\x00\x02\x00\x00\x01\x1f\xff\x01\x11\x01\xff\
        \x00\x00\x01\x00\x09\x03\x00\x00\x02\x01\x01\x01\x00\x0f\x03\x01\x10\x2f\x01\x30\
        \x03\x00\x28\x82\x00\xc0\xaa\x0a\x00\x04\x00\xac\x2a\x00\x00\x00\xac\xaa\x00\x00\
        \x00\x00\x00\x00\x00\xff\x3f\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\
        \x00\x00\x00\x40\x40\x0e";
    let found = areas(&read("a.gltf", with_draco(RECTANGLE)));
    assert!(
        found.len() == 2 && found.iter().all(|area| (area - 3.0).abs() < 1e-2),
        "{found:?}"
    );
    for length in 0..RECTANGLE.len() {
        assert_refused("a.gltf", with_draco(&RECTANGLE[..length]), "mesh 0");
    }
}

#[test]
fn meshopt_is_unpacked_and_its_size_is_counted_first() {
    let positions = [
        [0.0_f32, 0.0, 0.0],
        [3.0, 0.0, 0.0],
        [0.0, 2.0, 0.0],
        [3.0, 2.0, 0.0],
    ];
    let mut packed = vec![0; 1024];
    let length = optimesh::vertexcodec::encode_vertex_buffer(
        &mut packed,
        bytemuck::cast_slice(&positions),
        4,
        12,
    );
    let with_count = |count: u64| {
        square(|document| {
            add_view(document, &packed[..length]);
            let fallback = push(
                document,
                "buffers",
                json!({ "byteLength": 48, "extensions": { "EXT_meshopt_compression": { "fallback": true } } }),
            );
            let packed = json!({ "buffer": 1, "byteLength": length, "byteStride": 12, "count": count, "mode": "ATTRIBUTES" });
            document["bufferViews"][0] = json!({ "buffer": fallback, "byteLength": 48, "extensions": { "EXT_meshopt_compression": packed } });
            document["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
            primitive(document)["attributes"] = json!({ "POSITION": 0 });
        })
    };
    assert_eq!(areas(&read("a.gltf", with_count(4))), [3.0; 2]);
    assert_refused("a.gltf", with_count(1 << 30), "--size-limit");
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_node() {
    let text = square(|document| {
        let joints = add(document, &[0, 1, 0, 0].repeat(4), UNSIGNED_BYTE, "VEC4", 4);
        let weights = add(
            document,
            bytemuck::cast_slice(&[[0.75_f32, 0.25, 0.0, 0.0]; 4]),
            FLOAT,
            "VEC4",
            4,
        );
        let binds = [
            glam::Mat4::IDENTITY,
            glam::Mat4::from_translation(-4.0 * Vec3::Y),
        ]
        .map(|matrix| matrix.to_cols_array());
        let binds = add(document, bytemuck::cast_slice(&binds), FLOAT, "MAT4", 2);
        primitive(document)["attributes"] =
            json!({ "POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights });
        document["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": binds }]);
        document["scenes"][0]["nodes"] = json!([0, 1]);
        document["nodes"] = json!([
            { "mesh": 0, "skin": 0, "scale": [0.01, 0.01, 0.01] },
            { "translation": [4, 0, 0], "children": [2] },
            { "translation": [0, 4, 8] },
        ]);
    });
    let (folder, model) = (Folder::new(), read_with_warnings("a.gltf", text).0);
    for model in [&model, &folder.round_trip(&model, (Format::Glb, "b.glb"))] {
        let [low, high] = model.bounds().unwrap();
        assert!(
            low.abs_diff_eq(DVec3::new(4.0, 0.0, 2.0), 1e-5)
                && high.abs_diff_eq(DVec3::new(5.0, 1.0, 2.0), 1e-5),
            "{low} {high}"
        );
    }
}

#[test]
fn morph_targets_take_the_weights_of_the_node_or_else_the_mesh() {
    let heights = |of_node: Value| {
        let text = square(|document| {
            let lift = add(
                document,
                bytemuck::cast_slice(&[[0.0_f32, 0.0, 8.0]; 4]),
                FLOAT,
                "VEC3",
                4,
            );
            primitive(document)["targets"] = json!([{ "POSITION": lift }]);
            document["meshes"][0]["weights"] = json!([0.5]);
            document["nodes"][0] = of_node;
        });
        bounds(&read_with_warnings("a.gltf", text).0).map(|corner| corner[2])
    };
    assert_eq!(heights(json!({ "mesh": 0 })), [4.0; 2]);
    assert_eq!(heights(json!({ "mesh": 0, "weights": [0.25] })), [2.0; 2]);
}

#[test]
fn a_clip_keeps_the_tree_and_the_instances_that_it_does_not_touch() {
    let text = square(|document| {
        let wheel =
            |x: i32| json!({ "name": format!("wheel {x}"), "mesh": 0, "translation": [x, 0, 0] });
        document["nodes"] = json!([{ "name": "car", "scale": [2, 2, 2], "children": [1, 2, 3, 4] }, wheel(0), wheel(2), wheel(4), wheel(6)]);
    });
    let model = read("a.gltf", text);
    let volume = Volume::from_box([-1.0; 3], [9.0; 3]).unwrap();
    let clipped = Clipper::cpu()
        .clip(&model.mesh(Primitive::Triangles), &volume, Keep::Inside)
        .unwrap();
    let text = as_text(&model.with_clipped([&clipped]).unwrap(), Format::Gltf);

    let written: Value = serde_json::from_str(&text).unwrap();
    let of_nodes = |member: &str| {
        Value::from_iter(
            written["nodes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|node| node[member].clone()),
        )
    };
    assert_eq!(
        of_nodes("name"),
        json!(["car", "wheel 0", "wheel 2", "wheel 4"])
    );
    assert_eq!(of_nodes("mesh"), json!([null, 0, 0, 1]));
    assert_eq!(written["nodes"][0]["children"], json!([1, 2, 3]));
    let again = read("b.gltf", text);
    assert_eq!(bounds(&again), [[0.0; 3], [9.0, 2.0, 0.0]]);
    assert_eq!(areas(&again).iter().sum::<f64>(), 10.0);
}

#[test]
fn colours_that_are_set_reach_a_mesh_that_two_nodes_share() {
    let text = square(|document| {
        document["nodes"] = json!([{ "mesh": 0 }, { "mesh": 0, "translation": [5, 0, 0] }]);
        document["scenes"][0]["nodes"] = json!([0, 1]);
    });
    let mut model = read("a.gltf", text);
    model
        .set_srgb_colours(&vec![[255, 0, 0, 255]; model.positions().len()])
        .unwrap();
    let written = read("b.gltf", as_text(&model, Format::Gltf));
    assert_eq!(written.colours().unwrap(), [[1.0, 0.0, 0.0, 1.0]; 8]);
}

#[test]
fn images_that_name_one_view_are_counted_one_by_one() {
    let text = square(|document| {
        let view = add_view(
            document,
            &[&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], &[0; 10_000]].concat(),
        );
        document["images"] = json!(vec![json!({ "bufferView": view }); 200]);
        document["textures"] = (0..200).map(|image| json!({ "source": image })).collect();
    });
    let options = outcode::formats::ReadOptions::new().size_limit(1 << 20);
    let (_, warnings) = Model::read_from(text.as_bytes(), options).unwrap();
    assert_contains(&warnings.join("\n"), &["is left out", "images copied out"]);
}
