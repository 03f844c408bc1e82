//! A job's parts as models.

use outcode::formats::{ErrorKind, Format};
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Error, Field, Grid, Job, Model, Plane, Region};

use super::{Folder, TRIANGLE_OBJ};

fn read(folder: &Folder, name: &str, text: &str) -> Model {
    Model::read(folder.put(name, text), |_| {}).unwrap().0
}

#[test]
fn a_tile_lists_its_own_materials_and_a_clip_lists_them_all() {
    let folder = Folder::new();
    folder.put(
        "in.mtl",
        "newmtl m0\nKd 1 0 0\nnewmtl m1\nKd 0 1 0\nnewmtl m2\nKd 0 0 1\n",
    );
    let object =
        |k| format!("o o{k}\nusemtl m{k}\nv {k}.1 0 0\nv {k}.9 0 0\nv {k}.5 1 0\nf -3 -2 -1\n");
    let model = read(
        &folder,
        "in.obj",
        &format!("mtllib in.mtl\n{}", String::from_iter((0..3).map(object))),
    );
    let (clipper, grid) = (
        Clipper::cpu(),
        Grid::dividing([0.0; 3], [3.0; 3], [3, 1, 1]).unwrap(),
    );
    let mut tiles = 0;
    for (k, part) in clipper.run(&model.source(), &Job::tiles(grid)).enumerate() {
        let tile = model.apply(part.unwrap()).unwrap();
        for name in ["tile.obj", "tile.3mf", "tile.glb"] {
            tile.write(folder.path(name), |_| {}).unwrap();
            let back = Model::read(folder.path(name), |_| {}).unwrap().0;
            assert_eq!(
                (back.objects(), back.materials()),
                (vec![format!("o{k}")], vec![format!("m{k}")])
            );
            assert_eq!(back.base_colours().next().unwrap().factor[k], 1.0);
        }
        assert_eq!(folder.text("tile.mtl").matches("newmtl").count(), 1);
        tiles += 1;
    }
    assert_eq!(tiles, 3);

    // It may replace the very library that other files use.
    let last = Job::new(Plane::new(1.0, 0.0, 0.0, -2.0).unwrap());
    let (last, _) = model.cut(&clipper, &last).unwrap();
    last.write_as(folder.path("in.obj"), Format::Obj, |_| {})
        .unwrap();
    assert_eq!(
        (
            last.materials().len(),
            folder.text("in.mtl").matches("newmtl").count()
        ),
        (1, 3)
    );
}

#[test]
fn a_later_field_sees_the_values_at_an_earlier_cut() {
    let wire = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\n\
        property float heat\nelement edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n\
        0 0 0 0\n8 0 0 80\n0 1\n";
    let model = read(&Folder::new(), "wire.ply", wire);
    let warm =
        Region::from(Field::AtLeast("heat".into(), 20.0)).and(Field::AtMost("heat".into(), 50.0));
    let (cut, warnings) = model.cut(&Clipper::cpu(), &Job::new(warm)).unwrap();
    assert_eq!(cut.positions(), [[2.0, 0.0, 0.0], [5.0, 0.0, 0.0]]);
    assert_eq!(
        (cut.vertex_property("heat"), warnings),
        (Some(vec![20.0, 50.0]), vec![])
    );
}

#[test]
fn an_error_keeps_its_cause() {
    let model = read(&Folder::new(), "in.obj", TRIANGLE_OBJ);
    let job = Job::new(Plane::new(1.0, 0.0, 0.0, -0.5).unwrap());
    let lost = DeviceClipper::open().unwrap();
    lost.device().destroy();
    let error = model.cut(&Clipper::gpu(&lost), &job).unwrap_err();
    assert!(error.kind() == ErrorKind::Device && error.io_error().is_none());
    assert!(matches!(error.clip_error(), Some(Error::Device(_))));

    let error = model
        .cut(&Clipper::cpu(), &job.clone().with_rest())
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.clip_error()),
        (ErrorKind::InvalidInput, None)
    );
    let foreign = Clipper::cpu()
        .run(&model.source(), &job)
        .next()
        .unwrap()
        .unwrap();
    assert!(Model::default().apply(foreign).is_err());
}

#[test]
fn a_concave_face_in_doubles_is_divided_alike_however_far_the_file_reaches() {
    let dart =
        "v 500000 0 0\nv 500000.004 0.002 0\nv 500000.008 0 0\nv 500000.004 0.008 0\nf 1 2 3 4\n";
    let triangles = |more: &str| {
        read(&Folder::new(), "in.obj", &format!("{dart}{more}"))
            .triangles()
            .to_vec()
    };
    let alone = triangles("");
    assert!(
        alone
            .iter()
            .all(|corners| corners.contains(&1) && corners.contains(&3))
    );
    assert_eq!(triangles(&"v -500000 0 0\n".repeat(4)), alone);
}

#[cfg(feature = "drawings")]
#[test]
fn a_layer_has_the_same_polygons_beside_a_far_body() {
    let torus = outcode::samples::torus(24, 12);
    let placed = |x: f64| {
        torus.positions.iter().map(move |position| {
            [
                x + f64::from(position[0]) / 3.0,
                position[1].into(),
                position[2].into(),
            ]
        })
    };
    let polygons = |places: &[f64]| {
        let firsts = (0..places.len()).map(|body| (body * torus.positions.len()) as u32);
        let indices = firsts.flat_map(|first| {
            torus
                .triangles
                .as_flattened()
                .iter()
                .map(move |vertex| first + vertex)
        });
        let positions = places.iter().flat_map(|&x| placed(x));
        let model = Model::from_doubles(
            outcode::Primitive::Triangles,
            positions.collect(),
            indices.collect(),
        )
        .unwrap();
        let layers = model
            .layers(&Clipper::cpu(), [0.0, 0.0, 1.0], &[0.55])
            .unwrap();
        layers.as_slice()[0].polygons.0.clone()
    };
    // The first two overlap, so that their outlines cross.
    let (alone, beside) = (polygons(&[0.0, 0.1]), polygons(&[0.0, 0.1, 1e9]));
    assert!(beside.len() == alone.len() + 1 && beside.starts_with(&alone));
}
