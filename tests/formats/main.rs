//! Mesh files through the public interface. Every file is made by the test that reads it.

#![cfg(feature = "formats")]

mod broken;
mod caps;
#[path = "../common/cuboid.rs"]
mod cuboid;
#[cfg(feature = "drawings")]
mod drawing_texts;
#[cfg(feature = "drawings")]
mod drawings;
mod file_jobs;
#[path = "../common/folder.rs"]
mod folder;
#[cfg(feature = "drawings")]
mod geographic;
mod gltf;
mod gltf_documents;
mod gltf_scenes;
mod levels;
#[path = "../common/manifold.rs"]
mod manifold;
mod materials;
mod meanings;
mod paint;
mod parts;
mod printing;
mod projects;
mod round_trips;
mod scans;
mod spellings;
mod strangers;
mod survey;
#[cfg(feature = "drawings")]
mod svg;
mod three_mf;
mod transactions;
mod writing;

use std::fs;

use glam::{DVec3, Vec3};
use outcode::formats::{Format, Model};

use self::folder::Folder;

const FORMATS: [(Format, &str); 9] = [
    (Format::Ply, "little.ply"),
    (Format::PlyBigEndian, "big.ply"),
    (Format::PlyText, "text.ply"),
    (Format::Obj, "out.obj"),
    (Format::Stl, "binary.stl"),
    (Format::StlText, "text.stl"),
    (Format::Glb, "out.glb"),
    (Format::Gltf, "out.gltf"),
    (Format::ThreeMf, "out.3mf"),
];

/// Images are never decoded, so a header is enough.
const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR pixels";

const TRIANGLE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

const TRIANGLE_STL: &str = "solid wedge\nfacet normal 0 0 1\nouter loop\n\
    vertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid wedge\n";

const TRIANGLE_PLY: &str = "ply\nformat ascii 1.0\n\
    element vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
    element face 1\nproperty list uchar int vertex_indices\nend_header\n\
    0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";

/// A binary STL file that holds one triangle, whatever its header says.
fn binary_stl(title: &[u8], count: u32, attribute: u16) -> Vec<u8> {
    let mut bytes = title.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(count.to_le_bytes());
    let vectors = [Vec3::Z, Vec3::ZERO, Vec3::X, Vec3::Y].map(|vector| vector.to_array());
    bytes.extend(vectors.as_flattened().iter().flat_map(|x| x.to_le_bytes()));
    bytes.extend(attribute.to_le_bytes());
    bytes
}

impl Folder {
    fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The model, and its warnings as one text.
    fn read(&self, name: &str) -> (Model, String) {
        let (model, warnings) = Model::read(self.path(name), |_| {}).unwrap();
        (model, warnings.join("\n"))
    }

    /// Returns the warnings as one text.
    fn write(&self, model: &Model, name: &str) -> String {
        model.write(self.path(name), |_| {}).unwrap().join("\n")
    }

    fn round_trip(&self, model: &Model, (format, name): (Format, &str)) -> Model {
        model.write_as(self.path(name), format, |_| {}).unwrap();
        self.read(name).0
    }
}

fn read_with_warnings(name: &str, bytes: impl AsRef<[u8]>) -> (Model, String) {
    let folder = Folder::new();
    folder.put(name, bytes);
    folder.read(name)
}

/// Reads a file that should give no warning.
fn read(name: &str, bytes: impl AsRef<[u8]>) -> Model {
    let (model, warnings) = read_with_warnings(name, bytes);
    assert_eq!(warnings, "", "{name}");
    model
}

/// Checks that a file is refused in one line that names it and says `wanted`.
#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, wanted: &str) {
    let message = Model::read(Folder::new().put(name, bytes), |_| {})
        .unwrap_err()
        .to_string();
    assert_contains(&message, &[name, wanted]);
    assert!(!message.contains(char::is_control), "{message:?}");
}

/// That a file is read under the usual size limit, and is refused under one of 1 MiB.
#[track_caller]
fn assert_expands(bytes: impl AsRef<[u8]>, cause: &str) {
    let read = |options| Model::read_from(bytes.as_ref(), options);
    read(outcode::formats::ReadOptions::new()).unwrap();
    let error = read(outcode::formats::ReadOptions::new().size_limit(1 << 20)).unwrap_err();
    assert_contains(&error.to_string(), &[cause, "--size-limit"]);
}

#[track_caller]
fn assert_contains(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "{piece:?} is not in {text}");
    }
}

fn as_text(model: &Model, format: Format) -> String {
    let folder = Folder::new();
    model.write_as(folder.path("out"), format, |_| {}).unwrap();
    folder.text("out")
}

/// Each triangle's corners in world space.
fn corners(model: &Model) -> Vec<[DVec3; 3]> {
    let world =
        |vertex: u32| Vec3::from(model.positions()[vertex as usize]).as_dvec3() + model.origin();
    model
        .triangles()
        .iter()
        .map(|triangle| triangle.map(world))
        .collect()
}

/// Each triangle's area as seen from +z, which is negative if it faces away.
fn areas(model: &Model) -> Vec<f64> {
    corners(model)
        .into_iter()
        .map(|[a, b, c]| (b - a).cross(c - a).z / 2.0)
        .collect()
}
