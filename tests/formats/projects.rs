//! Slicers' projects, through a cut.

use outcode::{Clipper, Job, Plane, Volume};

use super::printing::{cuboid, volume};
use super::three_mf::{model, package, written, written_parts};
use super::*;

const BODY: [[f32; 3]; 2] = [[0.0; 3], [20.0; 3]];
const HOLE: [[f32; 3]; 2] = [[5.0, 5.0, -2.0], [15.0, 15.0, 30.0]];
const DENSE: [[f32; 3]; 2] = [[-1.0, -1.0, 0.0], [21.0, 4.0, 15.0]];

fn mesh(boxes: &[[[f32; 3]; 2]]) -> String {
    let (mut vertices, mut triangles) = (String::new(), String::new());
    for (first, &[low, high]) in (0..).step_by(8).zip(boxes) {
        let (corners, faces) = cuboid(low, high);
        vertices.extend(corners.map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)));
        let faces = faces
            .iter()
            .map(|corners| corners.map(|vertex: u32| first + vertex));
        triangles
            .extend(faces.map(|[a, b, c]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)));
    }
    format!("<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>")
}

fn setting(key: &str, value: &str) -> String {
    format!(r#"<metadata key="{key}" value="{value}"/>"#)
}

/// A hollowed block with a modifier, and a second instance of it that is not printed.
const BUILD: &str = r#"<item objectid="4"/><item objectid="5" printable="0" transform="1 0 0 0 1 0 0 0 1 50 0 0"/>"#;

fn prusa(last: usize) -> Vec<u8> {
    let objects = format!(
        r#"<object id="4">{}</object><object id="5"><components><component objectid="4"/></components></object>"#,
        mesh(&[BODY, HOLE, DENSE])
    );
    let parts = [
        (0, 11, "body", "ModelPart"),
        (12, 23, "x", "NegativeVolume"),
        (24, last, "x", "ParameterModifier"),
    ];
    let parts = parts.map(|(first, last, name, kind)| {
        let own = [
            ("name", name),
            ("volume_type", kind),
            ("extruder", "2"),
            ("source_file", "old.stl"),
        ];
        format!(
            r#"<volume firstid="{first}" lastid="{last}">{}</volume>"#,
            own.map(|(key, value)| setting(key, value)).concat()
        )
    });
    let list = format!(
        r#"<config><object id="4">{}{}</object></config>"#,
        setting("name", "a &lt; b"),
        parts.concat()
    );
    package(&[
        ("3D/3dmodel.model", &model("", &objects, BUILD)),
        ("Metadata/Slic3r_PE_model.config", &list),
        ("Metadata/Slic3r_PE.config", "; layer_height = 0.15\n"),
    ])
}

fn bambu() -> Vec<u8> {
    let meshes = [(1, "model", BODY), (2, "other", HOLE), (3, "other", DENSE)];
    let meshes = meshes.map(|(id, kind, own)| {
        format!(
            r#"<object id="{id}" type="{kind}">{}</object>"#,
            mesh(&[own])
        )
    });
    let components =
        [1, 2, 3].map(|id| format!(r#"<component p:path="/3D/Objects/a.model" objectid="{id}"/>"#));
    let root = format!(
        r#"<object id="4"><components>{}</components></object>"#,
        components.concat()
    );
    let root = model("", &root, &BUILD.replace(r#""5""#, r#""4""#));
    let root = root.replace(
        "<resources>",
        r#"<metadata name="Application">BambuStudio-01.09.00.00</metadata><resources>"#,
    );
    let parts = [
        (1, "body", "normal_part"),
        (2, "x", "negative_part"),
        (3, "x", "modifier_part"),
    ];
    let parts = parts.map(|(id, name, kind)| {
        format!(
            r#"<part id="{id}" subtype="{kind}">{}{}</part>"#,
            setting("name", name),
            setting("extruder", "2")
        )
    });
    let plates = [0, 1].map(|number: u8| {
        let (own, instance) = (
            setting("plater_id", &(number + 1).to_string()),
            setting("instance_id", &number.to_string()),
        );
        format!(
            "<plate>{own}{}<model_instance>{}{instance}</model_instance></plate>",
            setting("gcode_file", "old"),
            setting("object_id", "4")
        )
    });
    let list = format!(
        r#"<config><object id="4">{}{}</object>{}</config>"#,
        setting("name", "a &lt; b"),
        parts.concat(),
        plates.concat()
    );
    package(&[
        ("3D/3dmodel.model", &root),
        ("3D/Objects/a.model", &model("", &meshes.concat(), "")),
        ("Metadata/model_settings.config", &list),
        (
            "Metadata/project_settings.config",
            r#"{"layer_height": "0.15"}"#,
        ),
        ("Metadata/slice_info.config", "old"),
    ])
}

fn cut(model: &Model, region: impl Into<outcode::Region>) -> Model {
    let (cut, warnings) = model
        .cut(&Clipper::cpu(), &Job::new(region).capped())
        .unwrap();
    assert!(warnings.is_empty(), "{warnings:?}");
    cut
}

fn below(height: f64) -> Plane {
    Plane::new(0.0, 0.0, -1.0, height).unwrap()
}

#[test]
fn a_cut_project_keeps_its_parts_and_settings_in_its_own_form() {
    let forms = [
        (
            prusa(35),
            "Slic3r_PE_model",
            [
                "NegativeVolume",
                "ParameterModifier",
                r#"<volume firstid="0""#,
            ],
        ),
        (
            bambu(),
            "model_settings",
            [
                "negative_part",
                "modifier_part",
                r#"key="plater_id" value="2""#,
            ],
        ),
    ];
    for (bytes, list, words) in forms {
        let (half, folder) = (cut(&read("in.3mf", bytes), below(10.0)), Folder::new());
        assert_eq!(folder.write(&half, "out.3mf"), "");
        let (again, warnings) = folder.read("out.3mf");
        assert_eq!(warnings, "");
        for model in [half, again] {
            assert_eq!(
                model.objects(),
                ["a < b body", "a < b x", "a < b x"].repeat(2)
            );
            let parts = written_parts(&model);
            let (all, list) = (
                String::from_iter(parts.values().cloned()),
                &parts[&format!("Metadata/{list}.config")],
            );
            assert_contains(list, &words);
            assert_eq!(list.matches(r#"key="extruder" value="2""#).count(), 6);
            assert_eq!(all.matches(r#"printable="0""#).count(), 1);
            assert!(all.contains("0.15") && !all.contains("old"), "{all}");

            let warnings = folder.write(&model, "out.stl");
            assert_contains(&warnings, &["negative parts and modifiers (`a < b x`)"]);
            assert_eq!(volume(&folder.read("out.stl").0).round(), 2.0 * 4000.0);
        }
    }
    let text = written(&read("in.3mf", bambu()));
    assert_contains(&text, &[">BambuStudio-01.09.00.00<", r#"type="other""#]);
}

#[test]
fn a_part_that_is_all_cap_keeps_its_place_and_modifiers_alone_are_nothing() {
    let whole = read("in.3mf", prusa(35));
    let buried = cut(&whole, Volume::from_box([4.5; 3], [6.0; 3]).unwrap());
    let list = &written_parts(&buried)["Metadata/Slic3r_PE_model.config"];
    assert!(list.find("ModelPart").unwrap() < list.find("NegativeVolume").unwrap());
    assert!(cut(&whole, below(25.0).flipped()).positions().is_empty());
    assert_eq!(whole.heights_along(DVec3::Z), Some([0.0, 20.0]));
}

#[cfg(feature = "drawings")]
#[test]
fn a_negative_part_is_subtracted_from_the_layers_of_its_own_object() {
    let areas = |model: &Model| {
        let layers = model
            .layers(&Clipper::cpu(), DVec3::Z, &[5.0, 25.0])
            .unwrap();
        Vec::from_iter(layers.as_slice().iter().map(|layer| layer.area))
    };
    assert_eq!(areas(&read("in.3mf", prusa(35))), [600.0, 0.0]);
    assert_eq!(areas(&read("in.3mf", bambu())), [600.0, 0.0]);

    let peg = mesh(&[[[8.0, 8.0, 0.0], [12.0, 12.0, 28.0]]]);
    let objects = format!(
        r#"<object id="1">{}</object><object id="2">{peg}</object>"#,
        mesh(&[BODY, HOLE])
    );
    let list = format!(
        r#"<config><object id="1"><volume firstid="12" lastid="23">{}</volume></object></config>"#,
        setting("volume_type", "NegativeVolume")
    );
    let root = model("", &objects, r#"<item objectid="1"/><item objectid="2"/>"#);
    let both = package(&[
        ("3D/3dmodel.model", &root),
        ("Metadata/Slic3r_PE_model.config", &list),
    ]);
    assert_eq!(areas(&read("in.3mf", both)), [316.0, 16.0]);
}

#[test]
fn a_support_stays_one() {
    let object = format!(
        r#"<object id="1" type="support">{}</object>"#,
        mesh(&[BODY])
    );
    let whole = read(
        "in.3mf",
        package(&[(
            "3D/3dmodel.model",
            &model("", &object, r#"<item objectid="1"/>"#),
        )]),
    );
    assert_contains(&written(&cut(&whole, below(10.0))), &[r#"type="support""#]);
}

#[test]
fn settings_that_cannot_be_kept_are_named() {
    assert_refused("in.3mf", prusa(36), "not among the 36 triangles");
    let root = model(
        "",
        &format!(r#"<object id="1">{}</object>"#, mesh(&[BODY])),
        r#"<item objectid="1"/>"#,
    );
    let (_, warnings) = read_with_warnings(
        "in.3mf",
        package(&[
            ("3D/3dmodel.model", &root),
            (
                "Metadata/model_settings.config",
                r#"<config><object id="1"><part id="1" subtype="new"/></object></config>"#,
            ),
            ("Metadata/layer_heights_profile.txt", ""),
        ]),
    );
    assert_contains(
        &warnings,
        &[
            "no kind of part `new`",
            "a body like any other",
            "layer_heights_profile.txt",
        ],
    );
}
