//! Rebuilding, which the public interface reaches only through an engine.

use super::input::Input;

use super::{Format, Model, file};
use crate::geometry::Blend;
use crate::geometry::Primitive;
use crate::model::rebuild::Pieces;

fn parse(format: Format, text: &str) -> Model {
    file::parse(
        text.as_bytes(),
        format,
        &mut Input::new(None, super::ReadOptions::new(), &mut |_| {}),
    )
    .unwrap()
}

fn print(model: &Model, format: Format) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    model.write_as(&path, format, |_| {}).unwrap();
    std::fs::read_to_string(path).unwrap()
}

fn rows(model: &Model) -> Vec<String> {
    let text = print(model, Format::PlyText);
    text.lines()
        .skip_while(|&line| line != "end_header")
        .skip(1)
        .map(Into::into)
        .collect()
}

fn labelled() -> Model {
    let text = "ply\nformat ascii 1.0\nelement vertex 3\n\
        property float x\nproperty float y\nproperty float z\n\
        property float nx\nproperty float ny\nproperty float nz\n\
        property uchar red\nproperty uchar green\nproperty uchar blue\nproperty float heat\nproperty int class\n\
        element face 2\nproperty list uchar int vertex_indices\nproperty int label\nproperty uchar flag\n\
        element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n\
        0 0 0 1 0 0 0 10 255 0 100\n7 0 0 0 1 0 255 10 0 7 200\n0 7 0 0 0 1 0 0 0 nan 300\n\
        3 0 2 1 5 1\n3 0 1 2 6 2\n0 1\n";
    parse(Format::Ply, text)
}

#[test]
fn each_kind_of_property_is_carried_in_its_own_way() {
    let triangles = Pieces {
        kind: Primitive::Triangles,
        doubles: None,
        positions: [[0.0, 7.0, 0.0], [0.0; 3], [4.0, 0.0, 0.0]].to_vec().into(),
        kept: &[2, 0],
        blends: &[Blend {
            vertices: [0, 1, 2],
            weights: [3.0 / 7.0, 4.0 / 7.0, 0.0],
        }],
        indices: [1, 2, 0].to_vec().into(),
        sources: &[1],
    };
    let lines = Pieces {
        kind: Primitive::Lines,
        doubles: None,
        indices: [1, 2].to_vec().into(),
        sources: &[0],
        ..triangles.clone()
    };
    let rows = rows(&labelled().rebuild(vec![triangles, lines]));
    assert_eq!(rows[0], "0.0 7.0 0.0 0.0 0.0 1.0 0 0 0 NaN 300");
    assert_eq!(rows[2], "4.0 0.0 0.0 0.6 0.8 0.0 146 10 109 4.0 200");
    assert_eq!(rows[6..], ["3 1 2 0 6 2", "4 5"]);
}

#[test]
fn a_ply_keeps_its_elements_when_nothing_is_left() {
    let text = print(&labelled().rebuild(vec![]), Format::PlyText);
    assert!(
        ["vertex 0", "face 0", "edge 0", "int label"]
            .iter()
            .all(|line| text.contains(line)),
        "{text}"
    );
}

#[test]
fn pieces_stay_in_their_groups() {
    let model = parse(
        Format::Obj,
        "v 0 0 0\nv 1 0 0\nv 0 1 0\ng a\nf 1 2 3\ng b\nf 1 2 3\ng c\nf 1 2 3\n",
    );
    let model = model.rebuild(vec![Pieces {
        kind: Primitive::Triangles,
        doubles: None,
        positions: model.positions().into(),
        kept: &[0, 1, 2],
        blends: &[],
        indices: [0, 1, 2, 1, 2, 0, 2, 0, 1].to_vec().into(),
        sources: &[0, 0, 2],
    }]);
    let wanted = "g a\nf 1 2 3\nf 2 3 1\ng c\nf 3 1 2\n";
    assert!(print(&model, Format::Obj).ends_with(wanted));
}

#[test]
fn cuts_meet_the_doubles_of_a_survey_exactly() {
    let model = parse(
        Format::Obj,
        "v 500000.1 0.1 310.3\nv 500001.1 0.1 310.3\nl 1 2\n",
    );
    let start = model.positions()[0];
    let positions = [
        start,
        [(500_000.5 - model.origin().x) as f32, start[1], start[2]],
    ];
    let model = model.rebuild(vec![Pieces {
        kind: Primitive::Lines,
        doubles: None,
        positions: positions.to_vec().into(),
        kept: &[0],
        blends: &[Blend {
            vertices: [0, 1, 0],
            weights: [0.6, 0.4, 0.0],
        }],
        indices: [0, 1].to_vec().into(),
        sources: &[0],
    }]);
    assert_eq!(
        rows(&model)[..2],
        ["500000.1 0.1 310.3", "500000.5 0.1 310.3"]
    );
}
