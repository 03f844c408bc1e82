//! What a slicer has painted, through a cut.

use fastrand::Rng;
use glam::DVec2;
use outcode::{Clipper, Job, Plane};

use super::three_mf::{model, package, written};
use super::*;

fn painted(code: &str, scale: i8) -> Model {
    let object = format!(
        r#"<object id="1"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="8" y="0" z="0"/><vertex x="2" y="8" z="0"/></vertices>
        <triangles><triangle v1="0" v2="1" v3="2" slic3rpe:mmu_segmentation="{code}"/></triangles></mesh></object>"#
    );
    let item = format!(r#"<item objectid="1" transform="{scale} 0 0 0 1 0 0 0 1 0 0 0"/>"#);
    read(
        "in.3mf",
        package(&[("3D/3dmodel.model", &model("", &object, &item))]),
    )
}

/// Each triangle's code.
fn codes(model: &Model) -> Vec<String> {
    let text = written(model);
    let lines = text.lines().filter(|line| line.starts_with("<triangle "));
    let code = |line: &str| {
        line.split("segmentation=")
            .nth(1)
            .unwrap_or("0")
            .trim_matches(['"', '/', '>'])
            .into()
    };
    lines.map(code).collect()
}

/// Takes one triangle's digits from the end of a code, and returns its colour at a point if that is in it.
fn colour(digits: &mut Vec<u32>, [p, q, r]: [DVec2; 3], point: DVec2) -> Option<u32> {
    let digit = digits.pop().unwrap();
    let [a, b, c] = [[p, q, r], [q, r, p], [r, p, q], [p, q, r]][digit as usize >> 2];
    let [ab, bc, ca] = [(a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0];
    let last_first = match digit & 3 {
        1 => vec![[bc, c, a], [a, b, bc]],
        2 => vec![[b, c, ca], [ab, b, ca], [a, ab, ca]],
        3 => vec![[ab, bc, ca], [bc, c, ca], [ab, b, bc], [a, ab, ca]],
        _ => {
            let own = if digit == 12 {
                3 + digits.pop().unwrap()
            } else {
                digit >> 2
            };
            return [(a, b), (b, c), (c, a)]
                .iter()
                .all(|&(from, to)| (to - from).perp_dot(point - from) > 0.0)
                .then_some(own);
        }
    };
    last_first
        .into_iter()
        .fold(None, |found, child| colour(digits, child, point).or(found))
}

/// The colour at each point, if some triangle is there.
fn picture(model: &Model, points: &[DVec2]) -> Vec<Option<u32>> {
    let all = Vec::from_iter(codes(model).into_iter().zip(corners(model)));
    let at = |&point: &DVec2| {
        all.iter().find_map(|(code, corners)| {
            let mut digits = Vec::from_iter(code.chars().map(|digit| digit.to_digit(16).unwrap()));
            let found = colour(&mut digits, corners.map(DVec3::truncate), point);
            assert!(digits.is_empty(), "{code}");
            found
        })
    };
    points.iter().map(at).collect()
}

fn random_code(random: &mut Rng, depth: u8) -> String {
    if depth == 0 || depth < 3 && random.u8(..3) == 0 {
        return ["0", "4", "8", "0C", "2C"][random.usize(..5)].into();
    }
    let sides = random.u8(1..=3);
    let start = if sides == 3 { 0 } else { random.u8(..3) };
    String::from_iter((0..=sides).map(|_| random_code(random, depth - 1)))
        + &format!("{:X}", 4 * start + sides)
}

fn cut(model: &Model, plane: [f64; 4]) -> Model {
    let [a, b, c, d] = plane;
    model
        .cut(&Clipper::cpu(), &Job::new(Plane::new(a, b, c, d).unwrap()))
        .unwrap()
        .0
}

#[test]
fn one_colour_and_untouched_triangles_keep_their_paint_exactly() {
    let folder = Folder::new();
    for (code, plane, wanted) in [
        ("2C", [0.0, -1.0, 0.0, 4.0], vec!["2C"; 2]),
        ("80443", [0.0, 1.0, 0.0, 1.0], vec!["80443"]),
    ] {
        let part = cut(&painted(code, 1), plane);
        assert_eq!(codes(&part), wanted);
        assert_eq!(folder.write(&part, "out.3mf"), "");
        assert_contains(&written(&part), &["xmlns:slic3rpe="]);
        assert_contains(&folder.write(&part, "out.ply"), &["painted"]);
    }
    let unknown = cut(&painted("43", 1), [0.0, -1.0, 0.0, 4.0]);
    assert_contains(&folder.write(&unknown, "out.3mf"), &["lose their paint"]);
}

#[test]
fn a_picture_survives_a_mirror_exactly_and_a_cut_nearly() {
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let code = random_code(&mut random, 4);
        let points = Vec::from_iter((0..300).map(|_| 8.0 * DVec2::new(random.f64(), random.f64())));
        let (whole, mirrored, folder) = (painted(&code, 1), painted(&code, -1), Folder::new());
        let wanted = picture(&whole, &points);
        let across = Vec::from_iter(points.iter().map(|point| point * DVec2::new(-1.0, 1.0)));
        assert_eq!(picture(&mirrored, &across), wanted, "{code}");
        assert_eq!(folder.write(&mirrored, "out.3mf"), "");

        let part = cut(&whole, [-random.f64(), -1.0, 0.0, 6.0]);
        let kept = Vec::from_iter(
            picture(&part, &points)
                .into_iter()
                .zip(wanted)
                .filter(|pair| pair.0.is_some()),
        );
        let wrong = kept
            .iter()
            .filter(|(found, wanted)| found != wanted)
            .count();
        assert!(
            kept.len() > 50 && 20 * wrong < kept.len(),
            "{code}: {wrong} of {}",
            kept.len()
        );
        assert_contains(&folder.write(&part, "out.3mf"), &["which get the nearest"]);
    }
}
