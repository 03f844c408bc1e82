//! Caps in files: closed by index, in their body's object, and with its colours.

use outcode::formats::CapMaterial;
use outcode::glam::DMat4;
use outcode::{Clipper, Keep, Primitive, Volume};

use super::manifold::is_manifold;
use super::*;

/// A tetrahedron, as OBJ's lines. Each vertex is followed by `colour`.
fn tetrahedron(x: f64, colour: &str, corner: &str) -> String {
    let vertices = [[x, 0., 0.3], [x + 4., 0., 0.3], [x, 4., 0.3], [x, 0., 4.3]];
    let faces = [[-4, -2, -3], [-4, -3, -1], [-3, -2, -1], [-2, -4, -1]];
    let vertices = vertices.map(|[x, y, z]| format!("v {x} {y} {z} {colour}\n"));
    let faces = faces.map(|[a, b, c]| format!("f {a}{corner} {b}{corner} {c}{corner}\n"));
    vertices.concat() + &faces.concat()
}

/// Keeps what is below z = 1 and y = 1, which makes a corner of the volume a vertex of no cap's rim.
fn capped(folder: &Folder, obj: &str, material: CapMaterial) -> Model {
    let (model, _) = Model::read(folder.put("in.obj", obj), |_| {}).unwrap();
    let volume = Volume::from_box([-1.0; 3], [1e7, 1.0, 1.0]).unwrap();
    let volume = volume
        .pulled_back(DMat4::from_translation(model.origin()))
        .unwrap();
    let solid = Clipper::cpu()
        .clip_solid(&model.mesh(Primitive::Triangles), &volume, Keep::Inside)
        .unwrap();
    let mut result = model.with_clipped([solid.surface()]).unwrap();
    result.add_caps_with(solid.caps(), material);
    result
}

#[test]
fn a_coloured_solid_stays_closed_and_its_cap_has_its_colour() {
    let folder = Folder::new();
    let (model, _) = Model::read(
        folder.put("in.obj", tetrahedron(0.0, "0.5 0.25 0", "")),
        |_| {},
    )
    .unwrap();
    let bite = Volume::from_box([-1.0; 3], [1.0; 3]).unwrap();
    for keep in [Keep::Inside, Keep::Outside] {
        let solid = Clipper::cpu()
            .clip_solid(&model.mesh(Primitive::Triangles), &bite, keep)
            .unwrap();
        let mut result = model.with_clipped([solid.surface()]).unwrap();
        result.add_caps(solid.caps());
        assert!(is_manifold(result.triangles()) && result.positions().contains(&[1.0; 3]));
        assert!(
            result
                .colours()
                .unwrap()
                .iter()
                .all(|&colour| colour == [0.5, 0.25, 0.0, 1.0])
        );
    }
}

#[test]
fn with_normals_a_cap_has_vertices_of_its_own_in_the_rims_colour() {
    let obj = format!("vn 1 0 0\n{}", tetrahedron(0.0, "0.5 0.25 0", "//1"));
    let model = capped(&Folder::new(), &obj, CapMaterial::Own);
    let last = model
        .triangles()
        .last()
        .unwrap()
        .map(|vertex| model.normals().unwrap()[vertex as usize]);
    assert_eq!(last, [[0.0, 0.0, 1.0]; 3]);
    assert!(
        model
            .colours()
            .unwrap()
            .iter()
            .all(|&colour| colour == [0.5, 0.25, 0.0, 1.0])
    );
}

#[test]
fn each_cap_joins_its_own_object() {
    let folder = Folder::new();
    let [wall, beam] = [0.0, 0.5].map(|x| tetrahedron(x, "", ""));
    let obj = format!("o wall\nusemtl brick\n{wall}o beam\nusemtl oak\n{beam}");
    let statements = |material| {
        let model = capped(&folder, &obj, material);
        assert!(is_manifold(model.triangles()));
        let text = as_text(&model, Format::Obj);
        Vec::from_iter(text.lines().filter(|line| line.starts_with(['o', 'u']))).join(", ")
    };
    assert_eq!(
        statements(CapMaterial::Own),
        "o wall, usemtl brick, usemtl cap, o beam, usemtl oak, usemtl cap"
    );
    assert_eq!(
        statements(CapMaterial::Body),
        "o wall, usemtl brick, o beam, usemtl oak"
    );

    let model = capped(&folder, &obj, CapMaterial::Body);
    let gltf: serde_json::Value = serde_json::from_str(&as_text(&model, Format::Gltf)).unwrap();
    assert_eq!(gltf["nodes"].as_array().unwrap().len(), 2);
    assert_eq!(
        as_text(&model, Format::StlText).matches("endsolid").count(),
        2
    );
    model.write(folder.path("out.glb"), |_| {}).unwrap();
    assert!(is_manifold(
        Model::read(folder.path("out.glb"), |_| {})
            .unwrap()
            .0
            .triangles()
    ));
}

#[test]
fn a_ply_names_each_caps_plane() {
    let folder = Folder::new();
    let text = as_text(
        &capped(&folder, &tetrahedron(0.0, "", ""), CapMaterial::Own),
        Format::PlyText,
    );
    let faces = text
        .lines()
        .filter(|line| line.split(' ').count() == 5 && line.starts_with("3 "));
    let mut planes = Vec::from_iter(faces.filter_map(|line| line.rsplit(' ').next()));
    planes.dedup();
    assert_eq!(planes, ["-1", "3", "5"]);
}

#[test]
fn caps_meet_the_doubles_of_a_survey_exactly() {
    let folder = Folder::new();
    let obj = format!("vn 1 0 0\n{}", tetrahedron(500_000.1, "", "//1"));
    // OBJ output joins vertices that have the same doubles.
    let text = as_text(&capped(&folder, &obj, CapMaterial::Own), Format::Obj);
    let plain = capped(&folder, &tetrahedron(500_000.1, "", ""), CapMaterial::Own);
    assert_eq!(text.matches("\nv ").count(), plain.positions().len());
    assert!(text.contains("v 500000.1 "));
}

#[test]
fn text_stl_keeps_the_faces_of_a_sheet_that_is_too_thin_for_singles() {
    let folder = Folder::new();
    let (model, _) =
        Model::read(folder.put("in.obj", tetrahedron(500_000.1, "", "")), |_| {}).unwrap();
    let slice = Volume::from_box([0.0, -9.0, 1.0], [1e7, 9.0, 1.0 + 1e-8]).unwrap();
    let (sheet, _) = model
        .cut(&Clipper::cpu(), &outcode::Job::new(slice).capped())
        .unwrap();
    let facets = as_text(&sheet, Format::StlText).matches("endfacet").count();
    assert!(facets == sheet.triangles().len() && facets >= 8);
}
