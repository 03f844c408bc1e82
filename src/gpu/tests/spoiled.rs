//! A device that gets something wrong fails the check, and never panics the host.

use std::cell::RefCell;

use fastrand::Rng;

use super::{rewriting, validate};
use crate::check::DeviceCheck;
use crate::check::cases::CASES;
use crate::check::inputs::Random;
use crate::check::subject::Subject;
use crate::gpu::source::FILES;
use crate::gpu::stage::stages;
use crate::gpu::{DeviceClipper, Resident, Step, Waiting, cap_painter};
use crate::{Clipper, Error, Keep, Pick, Polygons, Volume};

thread_local! {
    /// Some text of a shader, and what this thread's device compiles in its place.
    static FAULT: RefCell<(String, String)> = RefCell::default();
    /// While it is set, this thread's readbacks are tampered with.
    static TAMPERER: RefCell<Option<Rng>> = RefCell::default();
}

fn faulty_device() -> DeviceClipper {
    rewriting(|source| FAULT.with_borrow(|(right, wrong)| source.replace(right, wrong)))
}

/// Whether a case of the check fails while `right` reads `wrong`. Only the kernels of `file` are compiled again.
fn is_noticed(device: &DeviceClipper, file: &str, right: &str, wrong: &str) -> bool {
    let forget = || (device.context.cache.kernels.lock()).retain(|&(own, ..), _| own != file);
    FAULT.set((right.into(), wrong.into()));
    forget();
    let subject = Subject::new(Some(device), Waiting::Block);
    let is_noticed = CASES
        .iter()
        .rev()
        .any(|case| match pollster::block_on(case.hash(&subject)) {
            // Were the fault not valid WGSL, the check would not be what found it.
            Err(Error::Device(cause)) if cause.contains("Validation") => panic!("{cause}"),
            hash => hash != Ok(case.pinned),
        });
    forget();
    is_noticed
}

fn text_of(file: &str) -> &'static str {
    FILES.iter().find(|(name, _)| *name == file).unwrap().1
}

#[test]
fn the_check_notices_each_kernel_that_does_nothing() {
    let device = faulty_device();
    assert!(!is_noticed(&device, "", "", ""));
    let mut unnoticed = Vec::new();
    for (file, text) in FILES {
        // From each attribute to the brace that opens the body.
        for (start, _) in text.match_indices("@compute") {
            let head = &text[start..=start + text[start..].find('{').unwrap()];
            let idle = format!("{head} if params.zero == 0u {{ return; }}");
            if !is_noticed(&device, file, head, &idle) {
                unnoticed.push(format!("{file}: {head}"));
            }
        }
    }
    assert!(unnoticed.is_empty(), "{unnoticed:#?}");
    let entries = FILES
        .iter()
        .map(|(_, text)| text.matches("@compute").count());
    assert_eq!(entries.sum::<usize>(), stages::ALL.len());
}

#[test]
fn the_check_notices_each_drawing_shader_that_is_wrong() {
    let faults = [
        ("face.origin + place.x", "face.origin - place.x"),
        (
            "if cap_part(in, 0.0) == CAP_NOTHING",
            "if cap_part(in, 0.0) != CAP_FILL || true",
        ),
        ("if clearance < -CAP_SEAM", "if false"),
    ];
    assert_eq!(
        validate(&cap_painter::source(cap_painter::UNLIT))
            .0
            .entry_points
            .len(),
        faults.len()
    );
    let device = faulty_device();
    for (right, wrong) in faults {
        assert!(is_noticed(&device, "", right, wrong), "{wrong}");
    }
}

#[test]
fn the_check_notices_small_mistakes() {
    let device = faulty_device();
    let formats = text_of("shared/formats").lines();
    let formats = formats.filter_map(|line| line.strip_prefix("const FORMAT_")?.split(' ').next());
    for name in formats.filter(|&name| name != "ON_SCREEN") {
        let right = "left >>= 8u;";
        // A word with nothing to mix never enters the loop.
        let (right, wrong) = match name {
            "NEAREST" => ("weights.y > weights.x", "weights.y < weights.x".into()),
            _ => (
                right,
                format!("{right} word ^= u32(format == FORMAT_{name}) << bit;"),
            ),
        };
        assert!(is_noticed(&device, "interpolate", right, &wrong), "{name}");
    }
    for (file, right, wrong) in [
        (
            "interpolate",
            "shares = screen_weights(",
            "_ = screen_weights(",
        ),
        (
            "place",
            "placed[pair].low = low.bound;",
            "placed[pair].low = high.bound;",
        ),
        (
            "bands",
            "band <= bands.y; band++) {\n            entries",
            "band < bands.y; band++) {\n            entries",
        ),
        ("cull", "countOneBits(left ^ later)", "countOneBits(left)"),
        ("deal", "place += u32(other < source);", ""),
        ("sort", "cell += estimate_cell(", "_ = estimate_cell("),
        (
            "fit",
            "other < lane + THREADS;",
            "other < lane + THREADS - 1u;",
        ),
    ] {
        assert!(is_noticed(&device, file, right, wrong), "{file}: {right}");
    }
}

#[test]
fn wrong_data_is_an_error_of_the_device_and_a_failed_check() {
    let right = "return params.first_new_vertex + place;";
    FAULT.set((right.into(), right.replace("place", "place + 9999u")));
    let (device, ring) = (faulty_device(), Random(1).ring());
    let volume = Volume::from_box([-0.5; 3], [0.5; 3]).unwrap();
    let clipped = Clipper::gpu(&device).clip(&ring.mesh(), &volume, Keep::Inside);
    assert!(matches!(clipped, Err(Error::Device(_))), "{clipped:?}");

    let check = DeviceCheck::run(&device).unwrap();
    let report = check.to_string();
    assert!(
        !check.passed() && report.starts_with("verdict    FAIL"),
        "{report}"
    );
    assert!(
        report.contains("fails      one plane: the GPU failed: it sent back"),
        "{report}"
    );
}

/// One readback in three has a word changed: by a little, by a bit, or to anything.
pub(in crate::gpu) fn tamper(bytes: &[u8]) -> Option<Vec<u32>> {
    TAMPERER.with_borrow_mut(|random| {
        let random = random.as_mut().filter(|_| !bytes.is_empty())?;
        let mut words: Vec<u32> = bytemuck::pod_collect_to_vec(bytes);
        // The tables come first, and are short.
        let reach = (words.len() >> random.u32(0..8)).max(words.len().min(24));
        let word = &mut words[random.usize(..reach)];
        *word = match random.u32(0..12) {
            0 => word.wrapping_add_signed(random.i32(-2..=2)),
            1 => *word ^ 1 << random.u32(0..32),
            2 => random.u32(..),
            3 => *random.choice(&[0, u32::MAX, f32::INFINITY.to_bits()])?,
            _ => *word,
        };
        Some(words)
    })
}

#[test]
fn nothing_that_is_read_back_can_panic_the_host() {
    let (device, mut random) = (DeviceClipper::open().unwrap(), Random(3));
    let (clipper, ring) = (Clipper::gpu(&device), [random.ring_of(12)]);
    let mut shuffled = random.ring();
    Rng::with_seed(1).shuffle(&mut shuffled.triangles);
    let volumes = [
        random.volume(4, 0.7).unwrap(),
        random.volume(1, 0.2).unwrap(),
    ];
    let (mesh, starts) = (ring[0].mesh(), Vec::from_iter((0..=144).step_by(4)));
    let polygons = Polygons::new(&ring[0].positions, &starts).unwrap();
    let read = async || {
        let mut resident = Resident::new(&device, &ring, Waiting::Block)?;
        resident
            .run(&[Step::Prepare, Step::Clip(&volumes, Keep::Inside)])
            .await?;
        resident.read().await.map(drop)
    };
    let jobs: [&dyn Fn() -> Result<(), Error>; 7] = [
        &|| {
            clipper
                .split(&mesh, &volumes[0])?
                .0
                .interpolate(&[0.0; 144], 1)
                .map(drop)
        },
        &|| clipper.split_solid(&mesh, &volumes[0]).map(drop),
        &|| clipper.section(&mesh, &volumes[0]).map(drop),
        &|| {
            clipper
                .clip_many(&shuffled.mesh(), &volumes, Keep::Inside)
                .map(drop)
        },
        &|| clipper.pick(&mesh, &volumes[0], Pick::Meeting).map(drop),
        &|| clipper.clip_polygons(&polygons, &volumes[0]).map(drop),
        &|| pollster::block_on(read()),
    ];
    let rounds = std::env::var("OUTCODE_TEST_SEEDS").map_or(100, |seeds| seeds.parse().unwrap());
    TAMPERER.set(Some(Rng::with_seed(2)));
    for (number, job) in jobs.iter().enumerate() {
        let errors = Vec::from_iter((0..rounds).filter_map(|_| job().err()));
        // A report of an overflow or of a bad index may be false, and still be one that a clip could give.
        let is_fit = |error: &Error| match error {
            Error::TooLarge(_) | Error::BadIndex { .. } => number == 6,
            _ => matches!(error, Error::Device(_)),
        };
        assert!(
            !errors.is_empty() && errors.iter().all(is_fit),
            "{number}: {errors:?}"
        );
    }
}
