//! 3MF packages.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Write};

use outcode::formats::ReadOptions;

use super::*;

const TRIANGLE: &str = r#"<mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="0" y="1" z="0"/></vertices>
    <triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh>"#;

pub fn model(attributes: &str, resources: &str, build: &str) -> String {
    let schemas = "http://schemas.microsoft.com/3dmanufacturing";
    format!(
        r#"<model xmlns="{schemas}/core/2015/02" xmlns:p="{schemas}/production/2015/06" xmlns:m="{schemas}/material/2015/02" {attributes}>
        <resources>{resources}</resources><build>{build}</build></model>"#
    )
}

/// The first part is the root.
pub fn package(parts: &[(&str, &str)]) -> Vec<u8> {
    let kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
    let links = format!(
        r#"<Relationships><Relationship Id="a" Target="/{}" Type="{kind}"/></Relationships>"#,
        parts[0].0
    );
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("_rels/.rels", &*links)].iter().chain(parts) {
        zip.start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The text of each part of a model's package, by its name.
pub fn written_parts(model: &Model) -> BTreeMap<String, String> {
    let mut bytes = Vec::new();
    model.write_to(&mut bytes, Format::ThreeMf).unwrap();
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = zip.len();
    let part = |number| {
        let (mut file, mut bytes) = (zip.by_index(number).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        [file.name_raw(), &bytes]
            .map(|text| String::from_utf8_lossy(text).into())
            .into()
    };
    (0..count).map(part).collect()
}

pub fn written(model: &Model) -> String {
    written_parts(model).remove("3D/3dmodel.model").unwrap()
}

#[test]
fn components_in_other_parts_are_placed_by_their_transforms() {
    let parts = r#"<component p:path="/3D/Objects/a.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 5 0 0"/>
        <component p:path="/3D/Objects/a.model" objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>"#;
    let object = format!(
        r#"<object id="1" name="a &amp; &lt;b&gt;"><components>{parts}</components></object>"#
    );
    let root = model(
        r#"unit="inch" requiredextensions="p""#,
        &object,
        r#"<item objectid="1" transform="2 0 0 0 2 0 0 0 2 0 0 7"/>"#,
    );
    let other = model(
        r#"unit="inch""#,
        &format!(r#"<object id="1">{TRIANGLE}</object>"#),
        "",
    );
    let read = read(
        "a.3mf",
        package(&[("3D/main.model", &root), ("3D/Objects/a.model", &other)]),
    );

    let folder = Folder::new();
    for model in [&read, &folder.round_trip(&read, (Format::ThreeMf, "b.3mf"))] {
        assert_eq!(
            corners(model)[0],
            [[10.0, 0.0, 7.0], [10.0, 2.0, 7.0], [8.0, 0.0, 7.0]].map(DVec3::from)
        );
        assert_eq!(areas(model), [2.0; 2], "a mirrored part still faces out");
        assert_contains(&written(model), &[r#"unit="inch""#, "a &amp; &lt;b&gt;"]);
    }
    assert_contains(&folder.write(&read, "b.stl"), &["inch"]);
}

#[test]
fn colours_and_materials_come_through() {
    let with = |properties: &str, triangle: &str| {
        let object = format!(
            r#"{properties}<object id="1" pid="2" pindex="0">{}</object>"#,
            TRIANGLE.replace(r#"v3="2""#, triangle)
        );
        let read = read(
            "a.3mf",
            package(&[("a.model", &model("", &object, r#"<item objectid="1"/>"#))]),
        );
        Folder::new().round_trip(&read, (Format::ThreeMf, "b.3mf"))
    };
    let group = r##"<m:colorgroup id="2"><m:color color="#FF0000"/><m:color color="#0000FF33"/></m:colorgroup>"##;
    let shaded = with(group, r#"v3="2" pid="2" p1="0" p2="1" p3="0""#);
    let (colours, red) = (shaded.colours().unwrap(), [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(
        shaded.triangles()[0].map(|corner| colours[corner as usize]),
        [red, [0.0, 0.0, 1.0, 0.2], red]
    );

    let plain = with(
        r##"<basematerials id="2"><base name="PLA" displaycolor="#804020"/></basematerials>"##,
        r#"v3="2""#,
    );
    assert_contains(&written(&plain), &[r#"name="PLA""#, "#804020"]);
}

#[test]
fn a_broken_package_is_refused_with_the_cause() {
    let with = |attributes: &str, object: &str| {
        package(&[(
            "a.model",
            &model(
                attributes,
                &format!(r#"<object id="1">{object}</object>"#),
                r#"<item objectid="1"/>"#,
            ),
        )])
    };
    assert_refused("a.3mf", "solid", "zip");
    assert_refused(
        "a.3mf",
        with("", &TRIANGLE.replace(r#"v3="2""#, r#"v3="3""#)),
        "vert",
    );
    assert_refused(
        "a.3mf",
        with("", &TRIANGLE.replace(r#"x="1""#, r#"x="1,5""#)),
        "1,5",
    );
    assert_refused("a.3mf", with(r#"unit="cubit""#, TRIANGLE), "cubit");
    assert_refused(
        "a.3mf",
        with("", r#"<components><component objectid="1"/></components>"#),
        "itself",
    );
    assert_refused(
        "a.3mf",
        with(r#"xmlns:s="urn:secret" requiredextensions="s""#, TRIANGLE),
        "urn:secret",
    );
}

#[test]
fn components_and_compression_are_counted_first() {
    let doubled = (2..50).map(|id| {
        format!(
            r#"<object id="{id}"><components>{}</components></object>"#,
            format!(r#"<component objectid="{}"/>"#, id - 1).repeat(2)
        )
    });
    let objects = format!(
        r#"<object id="1">{TRIANGLE}</object>{}"#,
        String::from_iter(doubled)
    );
    assert_refused(
        "a.3mf",
        package(&[("a.model", &model("", &objects, r#"<item objectid="49"/>"#))]),
        "components copied out",
    );

    let padded = package(&[("a.model", &model("", &" ".repeat(1 << 21), ""))]);
    let error = Model::read_from(&padded[..], ReadOptions::new().size_limit(1 << 20)).unwrap_err();
    assert_contains(&error.to_string(), &["unzipped", "--size-limit"]);
}

#[test]
fn an_items_name_is_counted_for_each_of_its_components() {
    let (name, components) = (
        "n".repeat(10_000),
        r#"<component objectid="1"/>"#.repeat(300),
    );
    let objects = format!(
        r#"<object id="1">{TRIANGLE}</object><object id="2" name="{name}"><components>{components}</components></object>"#
    );
    let root = model("", &objects, r#"<item objectid="2"/>"#);
    assert_expands(package(&[("3D/3dmodel.model", &root)]), "names");
}
