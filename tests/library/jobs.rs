//! Regions, sides, grids and caps in every combination, through `Clipper::run`.

use fastrand::Rng;
use outcode::glam::{DVec3, Vec3};
use outcode::samples::Sample;
use outcode::{
    Arrays, Clipper, Error, Field, Grid, Indices, Job, Keep, Part, Primitive, Region, Shifted,
    Source, Volume,
};

use crate::support::*;

fn run(clipper: &Clipper, source: &Source<'_>, job: &Job) -> Vec<Part> {
    clipper.run(source, job).map(Result::unwrap).collect()
}

fn arrays(part: Part, source: &Source<'_>) -> Arrays {
    part.into_arrays(source).unwrap().remove(0)
}

fn measures(arrays: &Arrays) -> (f64, f64) {
    area_and_volume(&arrays.positions, arrays.indices.as_chunks().0)
}

/// Each vertex is where its blend of the input says, and belongs to the source of each triangle that uses it.
#[track_caller]
fn assert_descends(part: &Part, input: &Sample) {
    let surface = &part.surfaces()[0];
    let blended = surface
        .interpolate(input.positions.as_flattened(), 3)
        .unwrap();
    let apart = blended
        .iter()
        .zip(surface.positions().as_flattened())
        .map(|(a, b)| (a - b).abs());
    assert!(apart.fold(0.0, f32::max) < 1e-5 && surface.sources().is_sorted());
    let kept = surface.kept_vertices();
    for (triangle, &source) in surface.triangles().iter().zip(surface.sources()) {
        let parents = triangle.map(|vertex| match kept.get(vertex as usize) {
            Some(&own) => [own; 3],
            None => surface.blends()[vertex as usize - kept.len()].vertices,
        });
        let own = input.triangles[source as usize];
        assert!(
            parents
                .as_flattened()
                .iter()
                .all(|parent| own.contains(parent))
        );
    }
}

fn random_grid(random: &mut Rng) -> Grid {
    Grid::dividing([-1.2; 3], [1.3; 3], [(); 3].map(|()| random.u32(1..4))).unwrap()
}

#[test]
fn a_job_gives_what_the_shorthands_give() {
    let mut random = Rng::with_seed(1);
    let torus = lumpy_torus(&mut random, 40);
    let (mesh, volumes) = (
        torus.mesh(),
        [random_volume(&mut random, 4, 0.6), cube(0.5)],
    );
    for (clipper, keep) in engines().into_iter().zip([Keep::Outside, Keep::Inside]) {
        for job in [Job::new(&volumes[0]), Job::each(&volumes)] {
            let (source, job) = (mesh.clone().into(), job.keep(keep));
            let (open, closed) = (
                run(&clipper, &source, &job),
                run(&clipper, &source, &job.clone().capped()),
            );
            for ((open, closed), volume) in open.iter().zip(&closed).zip(&volumes) {
                assert!(
                    open.surfaces() == [clipper.clip(&mesh, volume, keep).unwrap()]
                        && open.caps().is_none()
                );
                let solid = clipper.clip_solid(&mesh, volume, keep).unwrap();
                assert!(
                    closed.surfaces()[0] == *solid.surface() && closed.caps() == Some(solid.caps())
                );
                assert!(job.verify(&source, open).unwrap()[0].passed());
            }
            let other = job
                .clone()
                .keep([Keep::Outside, Keep::Inside][keep as usize]);
            assert!(!other.verify(&source, &open[0]).unwrap()[0].passed());
        }
    }
}

#[test]
fn both_sides_of_planes_and_fields_make_the_whole_in_any_grid() {
    for seed in seeds(12) {
        let mut random = Rng::with_seed(seed);
        let torus = lumpy_torus(&mut random, 30);
        let wave = |&[x, y, _]: &[f32; 3]| (5.0 * x).sin() + y + 0.6;
        let region = Region::from(random_volume(&mut random, seed as usize % 4, 0.7))
            .and(Field::Sphere(
                Vec3::from(point(&mut random, 0.3)).as_dvec3(),
                0.9,
            ))
            .and(Field::Values(
                torus.positions.iter().map(wave).map(f64::from).collect(),
            ))
            .and(Field::AtMost("x".into(), 0.55));
        let (source, job) = (torus.mesh().into(), Job::new(region));
        for job in [job.clone(), job.tiled(random_grid(&mut random))] {
            let [parts, on_gpu] =
                engines().map(|clipper| run(&clipper, &source, &job.clone().with_rest()));
            assert!(parts == on_gpu, "seed {seed}");
            let (mut all, mut areas) = (Vec::new(), [0.0; 2]);
            for part in &parts {
                assert_descends(part, &torus);
                let surface = &part.surfaces()[0];
                all.extend(by_position(surface.positions(), surface.triangles()));
                areas[part.number()] += area_and_volume(surface.positions(), surface.triangles()).0;
                let is_kept = |point: &[f32; 3]| point[0] <= 0.55001 || part.number() == 1;
                assert!(surface.positions().iter().all(is_kept));
            }
            let whole = area_and_volume(&torus.positions, &torus.triangles).0;
            assert!(open_edges(all).is_empty(), "seed {seed}");
            assert!((areas[0] + areas[1] - whole).abs() < 1e-5 * whole);

            // Each side alone is the same side.
            for (number, keep) in [Keep::Inside, Keep::Outside].into_iter().enumerate() {
                let alone = run(&Clipper::cpu(), &source, &job.clone().keep(keep));
                let together = parts.iter().filter(|part| part.number() == number);
                let shape = |part: &Part| expanded(&part.surfaces()[0]);
                assert!(
                    alone.iter().map(shape).eq(together.map(shape)),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn the_tiles_of_a_capped_cut_are_closed_and_add_up() {
    for seed in seeds(25) {
        let mut random = Rng::with_seed(seed);
        let torus = lumpy_torus(&mut random, 24);
        let planes = 1 + seed as usize % 5;
        let (source, volume) = (torus.mesh().into(), random_volume(&mut random, planes, 0.5));
        let job = Job::new(&volume)
            .with_rest()
            .tiled(random_grid(&mut random))
            .capped();
        let mut total = 0.0;
        for part in run(&Clipper::cpu(), &source, &job) {
            assert_descends(&part, &torus);
            // Each cap lies in the plane that it names, and faces along it.
            let caps = part.caps().unwrap();
            for (triangle, &number) in caps.triangles().iter().zip(caps.planes()) {
                let read = |all: &[[f32; 3]]| Vec3::from(all[triangle[0] as usize]).as_dvec3();
                let normal = match volume.planes().get(usize::from(number)) {
                    Some(plane) => {
                        assert!(plane.evaluate(read(caps.positions())).abs() < 1e-5);
                        DVec3::from_slice(&plane.coefficients()).normalize()
                    }
                    None => DVec3::AXES[(usize::from(number) - planes) / 2],
                };
                assert!(read(caps.normals()).dot(normal).abs() > 0.9999);
            }
            assert_eq!(part.unclosed(), 0);
            let tile = arrays(part, &source);
            assert!(is_manifold(tile.indices.as_chunks().0), "seed {seed}");
            total += measures(&tile).1;
        }
        let whole = area_and_volume(&torus.positions, &torus.triangles).1;
        assert!(
            (total - whole).abs() < 1e-5 * whole,
            "seed {seed}: {total} of {whole}"
        );
    }
}

#[test]
fn a_pocket_within_a_block_is_tiled_with_its_caps() {
    let (block, pocket) = (block([-2.0; 3], [2.0; 3]), cube(1.0));
    let (source, grid) = (
        block.mesh().into(),
        Grid::dividing([-2.0; 3], [2.0; 3], [4; 3]).unwrap(),
    );
    let job = Job::new(pocket).with_rest().tiled(grid).capped();
    let parts = run(&Clipper::cpu(), &source, &job);
    let numbers = Vec::from_iter(parts.iter().map(Part::number));
    assert_eq!(numbers, [[0; 8].to_vec(), [1; 56].to_vec()].concat());
    for part in parts {
        let tile = arrays(part, &source);
        assert!(is_manifold(tile.indices.as_chunks().0) && (measures(&tile).1 - 1.0).abs() < 1e-6);
    }
}

#[test]
fn every_kind_is_cut_in_the_coordinates_of_far_doubles() {
    const EAST: f64 = 5e6;
    let positions = [[EAST, 0.0, 0.0], [EAST + 4.0, 0.0, 0.0], [EAST, 4.0, 0.0]];
    let doubles = Shifted::new(&positions);
    let source = Source::from(&doubles)
        .with(Primitive::Points, Indices::SOUP)
        .unwrap();
    let source = source.with(Primitive::Lines, &[0u32, 1]).unwrap();
    let [low, high] = source.bounds().unwrap();
    assert_eq!([low.x, high.x], [EAST, EAST + 4.0]);

    let grid = Grid::covering(low, high, [2.0, 9.0, 9.0], low).unwrap();
    let job = Job::new(Field::Sphere(low, 3.0)).tiled(grid);
    let xs = |arrays: &Arrays| {
        Vec::from_iter(
            doubles
                .restore(arrays)
                .unwrap()
                .iter()
                .map(|point| point[0] - EAST),
        )
    };
    let tiles = run(&Clipper::cpu(), &source, &job).into_iter();
    let tiles = tiles.map(|part| Vec::from_iter(part.into_arrays(&source).unwrap().iter().map(xs)));
    assert_eq!(
        Vec::from_iter(tiles),
        [vec![vec![0.0], vec![0.0, 2.0]], vec![vec![3.0, 2.0]]]
    );
}

#[test]
fn a_primitive_that_is_dropped_in_pieces_counts_once() {
    let triangle = soup_of(vec![[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]]);
    let region =
        Region::from(plane(-1.0, 0.0, 0.0, 1.0)).and(Field::Values(vec![f64::NAN, 1.0, 1.0]));
    let parts = run(&Clipper::cpu(), &triangle.mesh().into(), &Job::new(region));
    assert_eq!((parts[0].dropped(), parts[0].surfaces()[0].len()), (1, 0));
}

#[test]
fn a_job_that_cannot_be_done_yields_one_error() {
    let (clipper, torus) = (Clipper::cpu(), lumpy_torus(&mut Rng::with_seed(1), 10));
    let error = |job: Job| {
        let mut all = Vec::from_iter(clipper.run(&torus.mesh().into(), &job));
        assert_eq!(all.len(), 1);
        all.remove(0).unwrap_err()
    };
    let ball = Field::Sphere(DVec3::ZERO, 1.0);
    assert!(matches!(
        error(Job::new(ball).capped()),
        Error::Unsupported(_)
    ));
    assert!(matches!(
        error(Job::new(Field::Values(vec![1.0]))),
        Error::BadLayout(_)
    ));
    assert_eq!(
        error(Job::new(Field::AtLeast("heat".into(), 0.0)).with_rest()).to_string(),
        "the vertices have no property `heat`: they have x, y, z"
    );
    let many = (0..6).fold(Region::default(), |all, _| all.and(cube(1.0)));
    assert_eq!(error(Job::new(many)), Error::TooManyPlanes(36));
    assert_eq!(
        clipper
            .run(&torus.mesh().into(), &Job::each(Vec::<Volume>::new()))
            .count(),
        0
    );
}

#[test]
fn whole_faces_are_those_that_pick_finds_and_the_rest_are_the_others() {
    let mut random = Rng::with_seed(34);
    // More than one stretch of clusters.
    let torus = lumpy_torus(&mut random, 150);
    let (mesh, volume) = (
        torus.mesh(),
        Volume::from_box([-0.3, -2.0, -2.0], [0.9, 0.8, f64::INFINITY]).unwrap(),
    );
    let picked = Clipper::new(outcode::Engine::Reference)
        .unwrap()
        .pick(&mesh, &volume, outcode::Pick::Meeting)
        .unwrap();
    let others =
        Vec::from_iter((0..mesh.len() as u32).filter(|own| picked.binary_search(own).is_err()));
    let source = Source::from(mesh);
    for clipper in [Clipper::cpu(), Clipper::gpu(gpu())] {
        let parts = run(&clipper, &source, &Job::new(&volume).whole().with_rest());
        for (part, expected) in parts.into_iter().zip([&picked, &others]) {
            let side = arrays(part, &source);
            assert_eq!(&side.sources, expected);
            for (corners, &own) in side.indices.as_chunks::<3>().0.iter().zip(expected) {
                let old = corners.map(|corner| side.kept_vertices[corner as usize]);
                assert_eq!(old, torus.triangles[own as usize]);
            }
        }
    }
}

#[test]
fn a_listener_hears_rising_shares_and_can_stop_every_kind_of_job() {
    use std::ops::ControlFlow::{Break, Continue};

    let (clipper, torus) = (Clipper::cpu(), outcode::samples::torus(48, 24));
    let volume = Volume::from_box([-1.0; 3], [1.0; 3]).unwrap();
    let grid = Grid::dividing([-1.0; 3], [1.0; 3], [5, 5, 1]).unwrap();
    let many = Job::each(vec![&volume; 20]);
    for job in [
        many.clone(),
        many.capped(),
        Job::tiles(grid.clone()),
        Job::new(&volume).tiled(grid),
    ] {
        let shares = std::sync::Mutex::new(Vec::new());
        let note = |share| {
            shares.lock().unwrap().push(share);
            Continue(())
        };
        run(
            &clipper,
            &Source::from(torus.mesh()).with_progress(&note),
            &job,
        );
        let shares = shares.into_inner().unwrap();
        assert!(shares.len() > 10 && shares.iter().all(|share| (0.0..1.0).contains(share)));
        assert!(shares.iter().any(|&share| share > 0.9));

        let stop = |share| if share < 0.5 { Continue(()) } else { Break(()) };
        let source = Source::from(torus.mesh()).with_progress(&stop);
        assert_eq!(clipper.run(&source, &job).last(), Some(Err(Error::Stopped)));
        let layers = source.sections(&clipper, DVec3::Z, &[0.5; 99]);
        assert_eq!(layers, Err(Error::Stopped));
    }
}
