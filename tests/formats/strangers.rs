//! Files from other people: what they may make us read, and how large they may become.

use outcode::formats::{ErrorKind, ReadOptions};
use serde_json::json;

use super::gltf_documents::square;
use super::*;

/// The warnings of a model in `upload/` whose texture is `reference`, and whether that was taken.
fn with_texture(folder: &Folder, reference: &str, options: ReadOptions) -> (String, bool) {
    folder.put("upload/a.mtl", format!("newmtl m\nmap_Kd {reference}\n"));
    let path = folder.put(
        "upload/a.obj",
        "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n",
    );
    let (model, warnings) = Model::read_with(path, options, |_| {}).unwrap();
    let mut glb = Vec::new();
    model.write_to(&mut glb, Format::Glb).unwrap();
    (
        warnings.join("\n"),
        glb.windows(6).any(|bytes| bytes == b"pixels"),
    )
}

#[test]
fn an_image_elsewhere_is_named_or_left_out() {
    let (folder, usual) = (Folder::new(), ReadOptions::new());
    folder.put("private/photo.png", PNG);
    let mut references = vec!["../private/photo.png"];
    #[cfg(unix)]
    {
        folder.put("upload/a.obj", "");
        std::os::unix::fs::symlink(
            folder.path("private/photo.png"),
            folder.path("upload/link.png"),
        )
        .unwrap();
        references.push("link.png");
    }
    for reference in references {
        let (warnings, is_taken) = with_texture(&folder, reference, usual);
        assert!(
            is_taken
                && warnings.contains("outside the model's folder")
                && warnings.contains("photo.png"),
            "{warnings}"
        );
        let (warnings, is_taken) = with_texture(&folder, reference, usual.confined());
        assert!(!is_taken && warnings.contains("confined"), "{warnings}");
    }
    folder.put("upload/own/photo.png", PNG);
    assert_eq!(
        with_texture(&folder, "own/photo.png", usual.confined()),
        (String::new(), true)
    );
}

#[test]
fn text_that_begins_like_an_image_is_none() {
    let folder = Folder::new();
    for (name, start) in [
        ("a.bmp", "BM"),
        ("a.gif", "GIF8"),
        ("a.ppm", "P3"),
        ("a.tga", ""),
        ("a.dds", "DDS "),
    ] {
        folder.put(
            &format!("upload/{name}"),
            format!("{start} is how these pixels and passwords begin"),
        );
        assert_contains(
            &with_texture(&folder, name, ReadOptions::new()).0,
            &[name, "left out"],
        );
    }
}

#[test]
fn a_buffer_elsewhere_must_be_a_bin_of_the_declared_length() {
    let folder = Folder::new();
    let with_buffer = |name: &str, length: usize, options: ReadOptions| {
        folder.put(name, vec![0; length]);
        let text = square(|document| document["buffers"][0]["uri"] = format!("../{name}").into());
        let read = Model::read_with(folder.put("upload/a.gltf", text), options, |_| {});
        read.map(|(_, warnings)| warnings.join("\n"))
            .map_err(|error| error.to_string())
    };
    let usual = ReadOptions::new();
    assert_contains(
        &with_buffer("a.bin", 100, usual).unwrap(),
        &["a.bin", "outside"],
    );
    assert_contains(
        &with_buffer("b.bin", 101, usual).unwrap_err(),
        &["b.bin", "declared length"],
    );
    assert_contains(
        &with_buffer("c.txt", 100, usual).unwrap_err(),
        &["c.txt", "outside"],
    );
    assert_contains(
        &with_buffer("d.bin", 100, usual.confined()).unwrap_err(),
        &["d.bin", "confined"],
    );
}

#[test]
fn instances_are_counted_before_they_are_copied() {
    let text = square(|document| {
        let strip = document["meshes"][0]["primitives"][0].clone();
        document["meshes"][0]["primitives"] = json!(vec![strip; 200]);
        document["nodes"] = json!(vec![json!({ "mesh": 0 }); 200]);
        document["scenes"][0]["nodes"] = (0..200).collect();
    });
    let with_limit =
        |bytes| Model::read_from(text.as_bytes(), ReadOptions::new().size_limit(bytes));
    let error = with_limit(1 << 20).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert_contains(&error.to_string(), &["instances", "1 MiB", "--size-limit"]);
    assert_eq!(with_limit(1 << 26).unwrap().0.triangles().len(), 80_000);
}

#[test]
fn a_stream_s_format_is_told_by_its_contents() {
    let model = read("a.obj", TRIANGLE_OBJ);
    for (format, _) in FORMATS {
        let mut bytes = Vec::new();
        model.write_to(&mut bytes, format).unwrap();
        let (again, _) = Model::read_from(&bytes[..], ReadOptions::new()).unwrap();
        assert_eq!(corners(&again), corners(&model), "{format:?}");
    }
}

#[test]
fn names_and_properties_are_counted_as_they_are_copied() {
    let groups = String::from_iter((0..300).map(|group| format!("g {group}\np 1\n")));
    assert_expands(
        format!("v 0 0 0\no {}\n{groups}", "n".repeat(10_000)),
        "names",
    );

    let properties =
        String::from_iter((0..200).map(|number| format!("property double p{number}\n")));
    let header = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n";
    for element in ["face", "tristrips"] {
        let corners = "0 1 2 ".repeat(400);
        let text = format!(
            "{header}element {element} 1\nproperty list int int vertex_indices\n{properties}end_header\n0 0 0\n1 0 0\n0 1 0\n1200 {corners}{}\n",
            "0 ".repeat(200)
        );
        assert_expands(text, "properties");
    }
}
