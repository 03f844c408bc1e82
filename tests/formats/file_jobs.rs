//! A job from files to files gives what the same job gives on a model in memory.

use std::fs;
use std::ops::ControlFlow::{Break, Continue};

use outcode::formats::{Destination, Error, FileJob, Format, Inputs, Model, ReadOptions, Report};
use outcode::glam::DVec3;
use outcode::planar::geo_types::polygon;
use outcode::{Clipper, Field, Footprint, Job, Plane, Primitive, Region, Tiling, samples};

use crate::folder::Folder;
use crate::survey::{Survey, points_of, steps};

impl Folder {
    fn run_job(&self, job: &FileJob, names: &[&str]) -> Result<Report, Error> {
        let mut inputs = Inputs::new(ReadOptions::new());
        names
            .iter()
            .try_for_each(|name| inputs.add_file(self.path(name)))?;
        job.run(&Clipper::cpu(), &mut inputs, |_| Continue(()))
    }

    fn tiles(&self, job: Job, tiling: Tiling, format: Format) -> FileJob {
        FileJob::tiles(
            job,
            tiling,
            self.path("tiles/{x}_{y}").to_str().unwrap(),
            format,
        )
    }

    /// Clips a file into both sides, and tiles one side, each way.
    #[track_caller]
    fn check_against_memory(&self, name: &str, region: &Region, format: Format) {
        let (model, clipper) = (
            Model::read(self.path(name), |_| {}).unwrap().0,
            Clipper::cpu(),
        );
        let check = |job: &Job, report: Report| {
            let source = model.source();
            let parts = Vec::from_iter(clipper.run(&source, job).map(Result::unwrap));
            assert!(parts.len() > 1 && parts.len() == report.files.len());
            for (part, file) in parts.into_iter().zip(&report.files) {
                let (part, mut right) = (model.apply(part).unwrap(), Vec::new());
                part.write_to(&mut right, format).unwrap();
                assert!(fs::read(&file.path).unwrap() == right, "{name}: {file:?}");
                assert!(file.bounds.is_some() && file.bounds == part.bounds());
            }
        };
        let (job, sides) = (Job::new(region.clone()), ["kept", "rest"]);
        let sides = sides.map(|side| Destination::File(self.path(side), format));
        let report = self
            .run_job(&FileJob::new(job.clone().with_rest(), sides), &[name])
            .unwrap();
        let first = clipper
            .run(&model.source(), &job.clone().with_rest())
            .next()
            .unwrap()
            .unwrap();
        for surface in first.surfaces() {
            assert_eq!(report.tally.counts(surface.primitive()), surface.counts());
        }
        assert!(
            first
                .warnings()
                .iter()
                .all(|line| report.warnings.contains(line))
        );
        check(&job.clone().with_rest(), report);

        let (tiling, kept) = (
            Tiling::count([3, 4, 1]).overlap(0.03),
            model.cut(&clipper, &job).unwrap().0,
        );
        let [low, high] = kept.bounds().unwrap();
        let report = self
            .run_job(&self.tiles(job.clone(), tiling, format), &[name])
            .unwrap();
        check(&job.tiled(tiling.over(low, high).unwrap()), report);
    }
}

/// A concave footprint and a plane, which keep about a third of the square of this size at this corner.
fn site(corner: DVec3, size: f64) -> Region {
    let [x, y, _] = corner.into();
    let outline = polygon![(x: x, y: y), (x: x + size, y: y), (x: x + size / 2.0, y: y + size / 3.0), (x: x + size, y: y + size)];
    let plane = Plane::through(corner + size / 8.0, DVec3::new(1.0, 0.1, 0.2)).unwrap();
    Region::from(Footprint::new(outline, DVec3::Z).unwrap()).and(plane)
}

/// Several blocks of it, with one position and one value that are not numbers.
fn cloud(count: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut values = Vec::from_iter((0..4 * count).map(|_| random.f32()));
    (values[4 * (count / 2)], values[4 * (count - 9) + 3]) = (f32::NAN, f32::NAN);
    let properties = ["x", "y", "z", "w"]
        .map(|name| format!("property float {name}\n"))
        .concat();
    let header = format!(
        "ply\nformat binary_little_endian 1.0\ncomment crs EPSG:25832\nelement vertex {count}\n{properties}end_header\n"
    );
    [header.as_bytes(), bytemuck::cast_slice(&values)].concat()
}

#[test]
fn a_ply_cloud_in_any_encoding() {
    let folder = Folder::new();
    let model = Model::read(folder.put("in.ply", cloud(290_000)), |_| {})
        .unwrap()
        .0;
    let region = site(DVec3::ZERO, 1.0).and(Field::AtLeast("w".into(), 0.1));
    for format in [Format::Ply, Format::PlyBigEndian, Format::PlyText] {
        model
            .write_as(folder.path("in.ply"), format, |_| {})
            .unwrap();
        folder.check_against_memory("in.ply", &region, format);
    }
}

#[test]
fn a_header_that_ends_longer_or_shorter_than_it_first_seemed() {
    let folder = Folder::new();
    // The kept points are a few at the start and many at the end, or all at the start.
    for is_kept in [
        |row: u32| !(30_000..2_000_000).contains(&row),
        |row| row < 95_000,
    ] {
        let points =
            Vec::from_iter((0..2_990_000).map(|row| [row as f32, f32::from(is_kept(row)), 0.0]));
        let model =
            Model::from_singles(Primitive::Points, points, (0..2_990_000).collect()).unwrap();
        model.write(folder.path("in.ply"), |_| {}).unwrap();
        let (job, mut right) = (Job::new(Field::AtLeast("y".into(), 1.0)), Vec::new());
        model
            .cut(&Clipper::cpu(), &job)
            .unwrap()
            .0
            .write_to(&mut right, Format::Ply)
            .unwrap();
        let job = FileJob::new(job, [Destination::File(folder.path("out"), Format::Ply)]);
        folder.run_job(&job, &["in.ply"]).unwrap();
        assert!(fs::read(folder.path("out")).unwrap() == right);
    }
}

#[test]
fn a_scan_compressed_or_not() {
    let (folder, survey) = (Folder::new(), Survey::random(7, 130_000, 8));
    let model = Model::read(folder.put("in.las", survey.bytes()), |_| {})
        .unwrap()
        .0;
    model.write(folder.path("in.laz"), |_| {}).unwrap();
    let region = site(survey.offset.into(), 10.0).and(Field::AtMost("green".into(), 6e4));
    for (name, format) in [
        ("in.las", Format::Laz),
        ("in.laz", Format::Las),
        ("in.las", Format::Ply),
    ] {
        folder.check_against_memory(name, &region, format);
    }
}

#[test]
fn an_stl_whose_only_colour_comes_late() {
    let (folder, torus) = (Folder::new(), samples::torus(300, 160));
    let mut stl = Vec::new();
    let model = Model::from_triangles(torus.positions, torus.triangles).unwrap();
    model.write_to(&mut stl, Format::Stl).unwrap();
    let region = site(DVec3::new(-1.3, -1.3, 0.0), 2.6).and(Field::Sphere(DVec3::ZERO, 1.3));
    // Every seventh facet has a corner twice.
    for (number, facet) in stl[84..].chunks_mut(50).enumerate().step_by(7) {
        let corner = |number: usize| 12 + 12 * (number % 3);
        facet.copy_within(corner(number)..corner(number) + 12, corner(number + 1));
    }
    for attribute in [0x00, 0x83] {
        *stl.last_mut().unwrap() = attribute;
        folder.put("in.stl", &stl);
        folder.check_against_memory("in.stl", &region, Format::Stl);
    }
}

#[test]
fn all_of_a_cloud_has_a_say_in_its_las_layout() {
    let folder = Folder::new();
    let mut points = Vec::from_iter((0..200_000).map(|row| [f64::from(row), 0.0, 0.0]));
    points[199_990][1] = 0.125;
    let model = Model::from_doubles(Primitive::Points, points, (0..200_000).collect()).unwrap();
    model.write(folder.path("in.ply"), |_| {}).unwrap();
    let job = FileJob::new(
        Job::new(Region::default()),
        [Destination::File(folder.path("out.las"), Format::Las)],
    );
    assert_eq!(folder.run_job(&job, &["in.ply"]).unwrap().warnings, [""; 0]);
    assert!(
        Model::read(folder.path("out.las"), |_| {})
            .unwrap()
            .0
            .doubles()
            == model.doubles()
    );
}

#[test]
fn scans_share_a_grid_whatever_their_offsets_and_their_headers_bounds() {
    let folder = Folder::new();
    let (west, mut east) = (Survey::random(1, 2000, 9), Survey::random(1, 2000, 10));
    east.offset[0] += 7.5;
    let mut untrue = east.bytes();
    untrue[179..187].copy_from_slice(&512_009.0_f64.to_le_bytes());
    let _ = (
        folder.put("west.las", west.bytes()),
        folder.put("east.las", untrue),
    );
    let tiling = Tiling::size([5.0, 10.0, f64::INFINITY])
        .origin(west.offset)
        .overlap(0.25);
    let job = folder.tiles(Job::new(Region::default()), tiling, Format::Las);
    let report = folder.run_job(&job, &["west.las", "east.las"]).unwrap();
    assert!(
        report.files.len() == 4
            && report.warnings.len() == 1
            && report.warnings[0].contains("offsets differ")
    );

    let moved = east
        .points
        .iter()
        .map(|point| [&(steps(point)[0] + 750).to_le_bytes(), &point[4..]].concat());
    let mut both = west.clone();
    both.points.extend(moved);
    for (x, file) in (0..).zip(&report.files) {
        let is_within = |x_steps: i32| (500 * x - 25..500 * x + 525).contains(&x_steps);
        let right = match x {
            3 => east.only(|point| is_within(steps(point)[0] + 750)),
            _ => both.only(|point| is_within(steps(point)[0])),
        };
        assert!(fs::read(&file.path).unwrap() == right.bytes(), "{x}");
        assert_eq!(points_of(&right.bytes()).len() as u64, file.points);
    }
}

#[test]
fn inputs_that_differ_are_refused_by_name() {
    let (folder, first) = (Folder::new(), Survey::random(1, 9, 11));
    let changed = |change: fn(&mut Survey)| {
        let mut other = first.clone();
        change(&mut other);
        other.bytes()
    };
    let ply = |old: &str, new: &str| {
        let mut bytes = cloud(20);
        let at = bytes
            .windows(old.len())
            .position(|word| word == old.as_bytes())
            .unwrap();
        bytes[at..][..new.len()].copy_from_slice(new.as_bytes());
        bytes
    };
    let _ = (
        folder.put("a.las", first.bytes()),
        folder.put("a.ply", cloud(20)),
    );
    let job = folder.tiles(
        Job::new(Region::default()),
        Tiling::count([2, 2, 1]),
        Format::Ply,
    );
    for (first, other, bytes, cause) in [
        (
            "a.las",
            "b.las",
            changed(|other| other.records[0].2[9] = b'a'),
            "reference systems differ",
        ),
        (
            "a.las",
            "b.las",
            changed(|other| other.records[1].2[4] = b'w'),
            "extra bytes differ",
        ),
        (
            "a.las",
            "b.las",
            changed(|other| other.scale = 0.001),
            "their scales are",
        ),
        (
            "a.las",
            "b.las",
            changed(|other| other.offset[2] = 0.004),
            "not a whole number of steps",
        ),
        (
            "a.las",
            "b.las",
            Survey::random(3, 9, 11).bytes(),
            "point formats are 1 and 3",
        ),
        ("a.las", "b.ply", cloud(20), "only one is a LAS"),
        (
            "a.ply",
            "b.ply",
            ply("25832", "25833"),
            "different reference systems",
        ),
        (
            "a.ply",
            "b.ply",
            ply("float w", "float q"),
            "[F32 w] and [F32 q]",
        ),
    ] {
        folder.put(other, bytes);
        let error = folder
            .run_job(&job, &[first, other])
            .unwrap_err()
            .to_string();
        assert!(
            [first, other, cause]
                .iter()
                .all(|part| error.contains(part)),
            "{error}"
        );
        assert!(!folder.path("tiles").exists());
    }
}

#[test]
fn meshes_that_are_tiled_together_keep_their_objects_and_materials() {
    let folder = Folder::new();
    for (name, x, colour) in [("west", 0, "1 0 0"), ("east", 5, "0 0 1")] {
        let corners = format!("v {x} 0 0\nv {x} 2 0\nv {} 0 0\n", x + 4);
        folder.put(
            &format!("{name}.mtl"),
            format!("newmtl {name}\nKd {colour}\nnewmtl grey\nKd 0.5 0.5 0.5\n"),
        );
        let faces = format!("usemtl {name}\nf 1 2 3\nusemtl grey\nf 3 2 1\n");
        folder.put(
            &format!("{name}.obj"),
            format!("mtllib {name}.mtl\no {name}\n{corners}{faces}"),
        );
    }
    let job = folder.tiles(
        Job::new(Region::default()),
        Tiling::count([3, 1, 1]),
        Format::Glb,
    );
    let report = folder.run_job(&job, &["west.obj", "east.obj"]).unwrap();
    let options = ReadOptions::new().format(Format::Glb);
    let middle = Model::read_with(&report.files[1].path, options, |_| {})
        .unwrap()
        .0;
    assert_eq!(middle.objects(), ["west", "east"]);
    let objects = middle.triangle_objects();
    assert!(objects.len() == middle.triangles().len() && objects.is_sorted());
    assert_eq!((objects[0], objects.last()), (0, Some(&1)));
    assert_eq!(middle.materials(), ["west", "grey", "east"]);
    assert_eq!(
        middle.bounds(),
        Some([DVec3::new(3.0, 0.0, 0.0), DVec3::new(6.0, 2.0, 0.0)])
    );
}

#[test]
fn a_run_that_fails_or_is_stopped_half_way_changes_nothing() {
    let folder = Folder::new();
    let model = Model::read_from(&cloud(120_000)[..], ReadOptions::new())
        .unwrap()
        .0;
    let mut text = Vec::new();
    model.write_to(&mut text, Format::PlyText).unwrap();
    let (text, lines) = (String::from_utf8(text).unwrap(), 9 + 120_000);
    let last = text.trim_end().rfind('\n').unwrap() + 1;
    folder.put("good.ply", &text);
    folder.put("wrong.ply", [&text[..last], "1 2 three 4\n"].concat());
    folder.put("short.ply", &text[..last]);
    folder.put("tiles/0_0", "an earlier tile");
    let before = folder.contents();

    let job = folder
        .tiles(
            Job::new(Region::default()),
            Tiling::count([2, 2, 1]),
            Format::Ply,
        )
        .over([0.0; 3], [1.0; 3]);
    for (name, cause) in [
        ("wrong.ply", format!("line {lines}: vertex 119999")),
        (
            "short.ply",
            "promises 120000 rows, but the file holds 119999".into(),
        ),
    ] {
        let error = folder
            .run_job(&job, &["good.ply", name])
            .unwrap_err()
            .to_string();
        assert!(error.contains(name) && error.contains(&cause), "{error}");
    }
    let mut inputs = Inputs::new(ReadOptions::new());
    inputs.add_file(folder.path("good.ply")).unwrap();
    let stopped = job.run(&Clipper::cpu(), &mut inputs, |share| {
        if share > 0.0 { Break(()) } else { Continue(()) }
    });
    assert_eq!(
        stopped.unwrap_err().io_error().unwrap().kind(),
        std::io::ErrorKind::Interrupted
    );
    assert!(folder.contents() == before);
}
