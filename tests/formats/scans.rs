//! LAS and LAZ, against files that are built from the specification.

use outcode::formats::{ErrorKind, Format, Model, ReadOptions};
use outcode::{Clipper, Field, Job, Primitive, Volume};

use crate::survey::{Survey, number, points_of, steps};

fn read(bytes: &[u8]) -> Model {
    Model::read_from(bytes, ReadOptions::new()).unwrap().0
}

fn written(model: &Model, format: Format) -> (Vec<u8>, Vec<String>) {
    let mut bytes = Vec::new();
    let warnings = model.write_to(&mut bytes, format).unwrap();
    (bytes, warnings)
}

fn cut(model: &Model, region: impl Into<outcode::Region>) -> Model {
    model.cut(&Clipper::cpu(), &Job::new(region)).unwrap().0
}

#[test]
fn a_crop_of_each_point_format_is_the_file_that_its_points_would_have() {
    for format in 0..=10 {
        let survey = Survey::random(format, 3000, format.into());
        // In doubles, 230 × 0.01 is over 2.3.
        let site =
            Volume::from_box([512_001.0, 5_412_000.0, 0.0], [512_007.0, 5_412_010.0, 2.3]).unwrap();
        let right = survey.only(|point| matches!(steps(point), [100..=700, _, ..=230]));
        assert!(right.points.iter().any(|point| steps(point)[2] == 230) || format > 0);

        let packed = written(&read(&survey.bytes()), Format::Laz).0;
        let unpacked = read(&packed);
        assert_eq!(unpacked.format(), Some(Format::Laz));
        assert!(
            written(&cut(&unpacked, site), Format::Las) == (right.bytes(), Vec::new()),
            "{format}"
        );
    }
}

#[test]
fn fields_are_properties() {
    for (format, class) in [(3, (15, 31)), (8, (16, 255))] {
        let survey = Survey::random(format, 500, 1);
        let model = read(&survey.bytes());
        let all = |value: &dyn Fn(&[u8]) -> f64| {
            Some(Vec::from_iter(
                survey.points.iter().map(|point| value(point)),
            ))
        };
        let (end, green) = (survey.points[0].len(), if format == 3 { 30 } else { 32 });
        assert_eq!(
            model.vertex_property("intensity"),
            all(&|point| number(point, 12, 2) as f64)
        );
        assert_eq!(
            model.vertex_property("green"),
            all(&|point| number(point, green, 2) as f64)
        );
        assert_eq!(
            model.vertex_property("edge_of_flight_line"),
            all(&|point| (point[14 + usize::from(format > 5)] >> 7).into())
        );
        assert_eq!(
            model.vertex_property("height"),
            all(&|point| f64::from(number(point, end - 3, 2) as i16) / 2.0)
        );
        assert_eq!(
            model.vertex_property("extra_0"),
            all(&|point| point[end - 1].into())
        );

        let low = cut(&model, Field::AtMost("classification".into(), 9.0));
        assert!(
            written(&low, Format::Las).0
                == survey.only(|point| point[class.0] & class.1 <= 9).bytes()
        );
    }
}

#[test]
fn points_come_back_from_ply_with_their_format_and_their_fields() {
    for format in [0, 1, 2, 3, 6, 7, 8] {
        let survey = Survey::random(format, 300, 2);
        let model = read(&survey.bytes());
        let (ply, warnings) = written(&model, Format::Ply);
        assert!(warnings.len() == 1 && warnings[0].contains("the reference system"));
        let (las, warnings) = written(&read(&ply), Format::Las);
        assert!(warnings.is_empty() && las[104] == format);
        assert_eq!(read(&las).doubles(), model.doubles());
        let end = survey.points[0].len() - 3;
        let pairs = points_of(&las).into_iter().zip(&survey.points);
        assert!(
            pairs
                .filter(|(new, old)| new[12..end] == old[12..end])
                .count()
                == 300
        );
        assert_eq!(
            read(&las).vertex_property("height"),
            model.vertex_property("height")
        );
    }
}

#[test]
fn a_property_that_does_not_fit_its_field_is_kept_beside_it() {
    let ply = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\n\
        property float intensity\nproperty float scalar_Classification\nproperty uchar red\nproperty uchar green\n\
        property uchar blue\nend_header\n1.5 2 3 0.25 2 255 0 1\n4 5 6.125 1 40 0 0 0\n";
    let (las, warnings) = written(&read(ply.as_bytes()), Format::Las);
    let model = read(&las);
    assert!(warnings.len() == 1 && warnings[0].contains("`intensity` is now `intensity_`"));
    assert!(las[104] == 7 && las[131..139] == 0.001_f64.to_le_bytes());
    assert_eq!(
        model.doubles().unwrap(),
        [[1.5, 2.0, 3.0], [4.0, 5.0, 6.125]]
    );
    let values = [
        "intensity_",
        "classification",
        "red",
        "blue",
        "return_number",
    ]
    .map(|name| model.vertex_property(name).unwrap());
    assert_eq!(
        values,
        [
            [0.25, 1.0],
            [2.0, 40.0],
            [65535.0, 0.0],
            [257.0, 0.0],
            [1.0, 1.0]
        ]
    );
}

#[test]
fn names_times_scaled_fields_and_dim_colours_keep_their_meaning() {
    let long = "a".repeat(32);
    let names = [
        "x",
        "y",
        "z",
        "X",
        "gps_time",
        &format!("{long}1"),
        &format!("{long}2"),
    ];
    let properties = names
        .map(|name| format!("property double {name}\n"))
        .concat();
    let ply = format!(
        "ply\nformat ascii 1.0\nelement vertex 1\n{properties}end_header\n1 2 3 4 3.5e8 5 6\n"
    );
    let (las, warnings) = written(&read(ply.as_bytes()), Format::Las);
    let names = read(&las).vertex_properties();
    assert_eq!(
        names[names.len() - 3..],
        ["X_", &long, &format!("{}_", &long[1..])]
    );
    assert!(warnings.len() == 3 && las[6] & 1 == 1);

    let mut survey = Survey::random(2, 1, 1);
    survey.records[1].2[112..120].copy_from_slice(&0.01_f64.to_le_bytes());
    survey.points[0][20..28].copy_from_slice(&[255, 0, 51, 0, 0, 0, 230, 0]);
    let model = read(&survey.bytes());
    assert_eq!(model.vertex_property("height"), Some(vec![2.3]));
    let colours = read(&written(&model, Format::Obj).0).colours();
    assert_eq!(colours, Some(vec![[1.0, 0.2, 0.0, 1.0]]));
}

#[test]
fn positions_that_32_bits_cannot_hold_are_rounded_with_a_warning_or_refused() {
    let cloud = |x| {
        Model::from_doubles(Primitive::Points, vec![[0.0; 3], [x, 0.0, 0.0]], vec![0, 1]).unwrap()
    };
    let (las, warnings) = written(&cloud(1000.0 / 3.0), Format::Las);
    assert!(warnings[0].ends_with("rounded to 1e-7"));
    assert_eq!(read(&las).doubles().unwrap()[1][0], 333.333_333_3);
    for x in [f64::NAN, 1e300] {
        assert!(cloud(x).write_to(Vec::new(), Format::Las).is_err());
    }
}

#[test]
fn colours_that_are_set_reach_the_file() {
    let mut model = read(&Survey::random(1, 2, 3).bytes());
    model.set_srgb_colours(&[[255, 0, 0, 255]; 2]).unwrap();
    let las = written(&model, Format::Las).0;
    assert!(las[104] == 3 && las.windows(6).any(|word| word == b"PROJCS"));
    assert_eq!(
        (read(&las).colours(), read(&las).doubles()),
        (model.colours(), model.doubles())
    );
}

#[test]
fn an_index_is_left_out_and_waveforms_are_found_again() {
    let plain = Survey::random(6, 50, 4);
    let mut indexed = plain.clone();
    indexed.records.insert(0, ("copc", 1, vec![1; 160]));
    indexed.late_records.insert(0, ("copc", 1000, vec![2; 32]));
    assert!(written(&read(&indexed.bytes()), Format::Las).0 == plain.bytes());

    for (format, minor) in [(4, 3), (9, 4)] {
        let mut survey = Survey::random(format, 50, 4);
        survey
            .late_records
            .push(("LASF_Spec", 65535, b"waves".into()));
        let mut bytes = survey.bytes();
        let start = bytes.len() as u64 - 65;
        bytes[227..235].copy_from_slice(&start.to_le_bytes());
        let half = written(
            &cut(&read(&bytes), Field::AtMost("z".into(), 5.0)),
            Format::Laz,
        )
        .0;
        assert!(half[25] == minor && half[number(&half, 227, 8)..] == bytes[start as usize..]);
    }
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_an_error() {
    for (point_format, format) in [
        (1, Format::Las),
        (1, Format::Laz),
        (7, Format::Las),
        (7, Format::Laz),
    ] {
        let mut survey = Survey::random(point_format, 20, 5);
        survey
            .late_records
            .iter_mut()
            .for_each(|record| record.2.truncate(9));
        let bytes = written(&read(&survey.bytes()), format).0;
        for end in 0..bytes.len() {
            let error =
                Model::read_from(&bytes[..end], ReadOptions::new().format(format)).unwrap_err();
            assert_eq!(
                error.kind(),
                ErrorKind::Corrupt,
                "{format:?} to {end}: {error}"
            );
        }
    }
}

#[test]
fn compressed_points_that_make_the_codec_panic_are_an_error() {
    let bytes = written(&read(&Survey::random(1, 100, 6).bytes()), Format::Laz).0;
    let start = number(&bytes, 96, 4);
    // The first words of the points' stream, and of their table's.
    for at in [start + 8 + 31, number(&bytes, start, 8) + 8] {
        let mut bytes = bytes.clone();
        bytes[at..][..4].fill(0xff);
        let error = Model::read_from(&bytes[..], ReadOptions::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Corrupt);
    }
}

#[test]
fn a_header_that_lies_is_an_error_that_says_how() {
    let lies: [(u8, Format, usize, &[u8], &str); 14] = [
        (
            1,
            Format::Las,
            107,
            &[101],
            "promises 101 points, but the file holds 100",
        ),
        (
            1,
            Format::Las,
            107,
            &[0],
            "promises 0 points, but the file holds 100",
        ),
        (6, Format::Las, 247, &[255; 8], "but the file holds 100"),
        (6, Format::Las, 107, &[7], "both 7 points and 100"),
        (
            1,
            Format::Laz,
            107,
            &[90],
            "not as many as the header promises",
        ),
        (
            1,
            Format::Laz,
            107,
            &[0],
            "their table lists another number",
        ),
        (
            6,
            Format::Laz,
            247,
            &[99],
            "not as many as the header promises",
        ),
        (
            6,
            Format::Laz,
            251,
            &[1],
            "their table lists another number",
        ),
        (
            6,
            Format::Laz,
            105,
            &[40],
            "not of the header's point format",
        ),
        (6, Format::Las, 104, &[0x86], "no record says how"),
        (1, Format::Las, 105, &[20], "format 1 has 28 bytes"),
        (1, Format::Las, 100, &[255; 4], "there is room for 2"),
        (1, Format::Las, 131, &[0; 8], "give no positions"),
        (1, Format::Las, 25, &[5], "LAS 1.5"),
    ];
    for (point_format, format, at, lie, cause) in lies {
        let mut bytes = written(&read(&Survey::random(point_format, 100, 6).bytes()), format).0;
        bytes[at..][..lie.len()].copy_from_slice(lie);
        let error = Model::read_from(&bytes[..], ReadOptions::new()).unwrap_err();
        assert!(error.to_string().contains(cause), "{cause}: {error}");
    }
}
