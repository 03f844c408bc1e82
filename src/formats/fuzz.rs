//! What the fuzz targets call. It is compiled only by `cargo fuzz`, and is no part of the API.

use std::sync::LazyLock;

use super::input::Input;
use super::{Format, Model, ReadOptions, file, obj};
use crate::geometry::Primitive;
use crate::model::{Grouping, KINDS, first_bad_index};

const OUTPUTS: [(Format, &str); 11] = [
    (Format::Las, "out.las"),
    (Format::Laz, "out.laz"),
    (Format::ThreeMf, "out.3mf"),
    (Format::Ply, "out.ply"),
    (Format::PlyBigEndian, "out.ply"),
    (Format::PlyText, "out.ply"),
    (Format::Obj, "out.obj"),
    (Format::Stl, "out.stl"),
    (Format::StlText, "out.stl"),
    (Format::Glb, "out.glb"),
    (Format::Gltf, "out.gltf"),
];

/// Keeps rayon on the fuzzer's thread, so that an input always has the same coverage.
static ONE_THREAD: LazyLock<()> = LazyLock::new(|| {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread();
    pool.build_global().expect("rayon has not started");
});

/// A limit that is well within the fuzzer's own.
fn options() -> ReadOptions {
    ReadOptions::new().size_limit(8 << 20)
}

/// Parses the XML of a 3MF file. A fuzzer would never get it past a zip file's checksums.
pub fn three_mf(xml: &[u8]) {
    model(Format::ThreeMf, xml);
    model(
        Format::ThreeMf,
        &super::three_mf::package_of(xml).expect("it fits in memory"),
    );
}

/// Parses a drawing in the format that it suggests and, if it is accepted, clips and writes it.
#[cfg(feature = "drawings")]
pub fn drawing(bytes: &[u8]) {
    use super::{Drawing, DrawingFormat, DrawingOptions};
    use crate::planar::{Options, Window, geo_types::polygon};
    LazyLock::force(&ONE_THREAD);
    let window =
        polygon![(x: 0., y: 0.), (x: 9., y: 0.), (x: 9., y: 4.), (x: 4., y: 4.), (x: 0., y: 9.)];
    let window = Window::new(window).expect("it has an area");
    let read = Drawing::read_from(bytes, DrawingOptions::new().size_limit(8 << 20));
    if let Ok(clipped) = read.and_then(|(drawing, _)| drawing.clip(&window, Options::new())) {
        for format in [DrawingFormat::Wkt, DrawingFormat::GeoJson] {
            let mut text = Vec::new();
            clipped
                .write_to(&mut text, format)
                .expect("it fits in memory");
            let again = Drawing::read_from(&text[..], DrawingOptions::new().format(format));
            assert!(
                text.is_empty()
                    || again
                        .expect("we can read what we wrote")
                        .0
                        .count_non_empty()
                        == clipped.count_non_empty()
            );
        }
    }
}

/// Parses a model and, if it is accepted, checks that it survives being written.
pub fn model(format: Format, bytes: &[u8]) {
    LazyLock::force(&ONE_THREAD);
    let (mut file, mut progress) = (std::io::Cursor::new(bytes), |_| {});
    let mut input = Input::new(None, options(), &mut progress);
    if let Ok(model) = file::read_whole(&mut file, bytes.len() as u64, format, &mut input) {
        check(&model, bytes.len());
    }
}

/// Parses an MTL file, and checks that a model which uses it survives being written.
pub fn materials(bytes: &[u8]) {
    LazyLock::force(&ONE_THREAD);
    let corners = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let mut model = Model::from_triangles(corners, vec![[0, 1, 2]]).expect("the indices are valid");
    obj::mtl::parse(
        bytes,
        "",
        model.library_mut(),
        &mut Input::new(None, options(), &mut |_| {}),
    );
    if let Some(last) = model.library.materials.len().checked_sub(1) {
        model.add_grouping(Grouping {
            material: Some(last),
            ..Grouping::default()
        });
        model.of_mut(Primitive::Triangles).begin_run(0, Some(0));
        check(&model, bytes.len());
    }
}

fn check(model: &Model, choice: usize) {
    let vertices = model.positions().len();
    assert!(model.columns.iter().all(|column| column.len() == vertices));
    for kind in KINDS {
        assert!(first_bad_index(&model.of(kind).indices, vertices).is_none());
        assert!(
            model
                .of(kind)
                .columns
                .iter()
                .all(|column| column.len() == model.count(kind))
        );
    }

    let (format, name) = OUTPUTS[choice % OUTPUTS.len()];
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let path = folder.path().join(name);
    if model.write_as(&path, format, |_| {}).is_ok() {
        let (again, _) = Model::read(&path, |_| {}).expect("we can read what we wrote");
        // 3MF has no triangle with a corner twice.
        if format.is_las() {
            assert_eq!(again.points().len(), vertices);
        } else if format != Format::ThreeMf
            && model
                .positions()
                .as_flattened()
                .iter()
                .all(|x| x.is_finite())
        {
            assert_eq!(again.triangles().len(), model.triangles().len());
        }
    }
}
