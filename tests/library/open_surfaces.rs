//! An open surface is not a solid with a hole.

use outcode::glam::DVec3;
use outcode::{Clipper, Job, Keep, Volume, samples};

use crate::support::*;

/// Walls along a path, with no floor and no ceiling.
fn walls(path: &[[f32; 2]]) -> Sample {
    let positions = path.iter().flat_map(|&[x, y]| [[x, y, 0.0], [x, y, 3.0]]);
    let steps = (0..path.len() as u32 - 1).map(|step| 2 * step);
    Sample {
        positions: positions.collect(),
        triangles: steps
            .flat_map(|a| [[a, a + 2, a + 3], [a, a + 3, a + 1]])
            .collect(),
    }
}

/// A pyramid's eight slopes, with its tip at this height.
fn hill(tip: f32) -> Sample {
    let foot = [
        [2., 0.],
        [2., 2.],
        [0., 2.],
        [-2., 2.],
        [-2., 0.],
        [-2., -2.],
        [0., -2.],
        [2., -2.],
    ];
    Sample {
        positions: foot
            .iter()
            .map(|&[x, y]| [x, y, 0.0])
            .chain([[0.0, 0.0, tip]])
            .collect(),
        triangles: (0..8).map(|k| [8, k, (k + 1) % 8]).collect(),
    }
}

#[test]
fn a_doorway_and_a_contour_that_leaves_its_terrain_stay_open() {
    let room = walls(&[[5., 0.], [9., 0.], [9., 9.], [0., 9.], [0., 0.], [4., 0.]]);
    let mut notched = hill(1.0);
    notched.triangles.pop();
    for surface in [room, notched] {
        // A closed body elsewhere in the file changes nothing.
        let all = together(&[surface, block([100.0; 3], [900.0; 3])]);
        let is_closed = |clipper: Clipper| {
            let outline = clipper
                .sections(&all.mesh(), DVec3::Z, &[0.5])
                .unwrap()
                .remove(0)
                .remove(0);
            let solid = clipper
                .clip_solid(
                    &all.mesh(),
                    &plane(0.0, 0.0, 1.0, -0.5).into(),
                    Keep::Inside,
                )
                .unwrap();
            let closed = usize::from(outline.closed);
            assert_eq!(
                [
                    outline.bridges.count,
                    solid.caps().bridged(),
                    1 - solid.caps().unclosed()
                ],
                [closed; 3]
            );
            outline.closed
        };
        assert!(!is_closed(Clipper::cpu()) && is_closed(Clipper::cpu().with_gap_limit(1.0)));
    }
}

#[test]
fn a_crack_in_an_open_surface_is_bridged_with_a_warning() {
    let tube = walls(&[
        [4.0625, 0.],
        [9., 0.],
        [9., 9.],
        [0., 9.],
        [0., 0.],
        [4., 0.],
    ]);
    let job = Job::new(plane(0.0, 0.0, 1.0, -1.0)).capped();
    let part = Clipper::cpu()
        .run(&tube.mesh().into(), &job)
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        part.warnings(),
        ["gaps bridged, because the mesh has holes on the cut: 1, the widest 6.250e-2"]
    );
}

#[test]
fn a_terrain_has_the_floor_that_was_asked_for_or_none() {
    let terrain = samples::terrain(16);
    // The volume may end within the mesh's box or beyond it, on either side.
    for others in [Sample::default(), block([5.0, 5.0, -9.0], [6.0, 6.0, 9.0])] {
        let all = together([&terrain, &others]);
        for [floor, top] in [
            [-1.0, 1.0],
            [-20.0, 1.0],
            [-1.0, 20.0],
            [-20.0, 20.0],
            [-1e9, 1.0],
        ] {
            let volume = Volume::from_box([-0.5, -0.4, floor], [0.5, 0.6, top]).unwrap();
            let solid = Clipper::cpu()
                .clip_solid(&all.mesh(), &volume, Keep::Inside)
                .unwrap();
            assert_verified(&all, &volume, Keep::Inside, &solid);
            if floor == -1e9 {
                assert_eq!(
                    (solid.caps().triangles().len(), solid.caps().unclosed()),
                    (0, 1)
                );
                continue;
            }
            let block = manifold(&solid, "");
            let found = area_and_volume(&block.positions, &block.triangles).1;
            let lowest = block
                .positions
                .iter()
                .map(|position| position[2])
                .fold(0.0, f32::min);
            assert!(
                f64::from(lowest) == floor && (found + floor).abs() < 0.5,
                "{floor}, {top}: {found}"
            );
        }
    }
}

#[test]
fn a_hill_gets_a_cap_and_a_pit_gets_no_lid() {
    for (tip, wanted) in [(1.0, (6, 0)), (-1.0, (0, 1))] {
        let beyond = plane(0.0, 0.0, tip.into(), -0.5).into();
        let solid = Clipper::cpu()
            .clip_solid(&hill(tip).mesh(), &beyond, Keep::Inside)
            .unwrap();
        assert_eq!(
            (solid.caps().triangles().len(), solid.caps().unclosed()),
            wanted
        );
    }
}
