//! A property that a model is cut by.

use outcode::{Clipper, Field, Grid, Job, Model, Plane, Region};

use super::Folder;

/// A square of side 8, whose property `h` is `left` at x = 0 and `right` at x = 8.
fn ramp(scalar: &str, [left, right]: [&str; 2]) -> Model {
    let text = format!(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
         property {scalar} h\nelement face 2\nproperty list uchar int vertex_indices\nend_header\n\
         0 0 0 {left}\n8 0 0 {right}\n8 8 0 {right}\n0 8 0 {left}\n3 0 1 2\n3 0 2 3\n"
    );
    Model::read(Folder::new().put("ramp.ply", text), |_| {})
        .unwrap()
        .0
}

/// For each part, its number and each vertex's x and `h`.
fn cut(model: &Model, job: &Job) -> Vec<(usize, Vec<(f32, f64)>)> {
    let values = |part: Result<outcode::Part, _>| {
        let part = part.unwrap();
        let (number, part) = (part.number(), model.apply(part).unwrap());
        let xs = part.positions().iter().map(|position| position[0]);
        (number, xs.zip(part.vertex_property("h").unwrap()).collect())
    };
    Clipper::cpu()
        .run(&model.source(), job)
        .map(values)
        .collect()
}

#[test]
fn it_is_at_its_level_on_the_rim_and_on_its_side_elsewhere_whatever_else_cuts() {
    let single = f64::from(240.1f32);
    let grid = Grid::dividing([0.0; 3], [8.0; 3], [5, 3, 1]).unwrap();
    for (scalar, limit, rims) in [
        ("short", 240.0, [240.0; 2]),
        ("ushort", 240.3, [241.0, 240.0]),
        ("float", 240.1, [single; 2]),
        ("double", 240.1, [240.1; 2]),
    ] {
        let (model, field) = (
            ramp(scalar, ["200", "300"]),
            Field::AtLeast("h".into(), limit),
        );
        let slanted = Region::from(Plane::new(-0.1, -1.0, 0.0, 7.0).unwrap()).and(field.clone());
        let both = Job::new(field).with_rest();
        for job in [both.clone(), both.tiled(grid.clone()), Job::new(slanted)] {
            let (border, mut on_rim) = (0.08 * (limit - 200.0), 0);
            for (side, vertices) in cut(&model, &job) {
                for (x, h) in vertices {
                    let is_on_rim = (f64::from(x) - border).abs() < 1e-5;
                    on_rim += usize::from(is_on_rim);
                    let is_on_its_side = if side == 0 {
                        h >= rims[0]
                    } else {
                        h <= rims[1]
                    };
                    assert!(
                        is_on_its_side && (!is_on_rim || h == rims[side]),
                        "{scalar}: {h} at {x}"
                    );
                }
            }
            assert!(on_rim >= 2, "{scalar}: {job:?}");
        }
    }
}

#[test]
fn a_band_has_both_of_its_levels() {
    let band =
        Region::from(Field::AtLeast("h".into(), 210.0)).and(Field::AtMost("h".into(), 230.0));
    let (_, vertices) = cut(&ramp("int", ["200", "300"]), &Job::new(band)).remove(0);
    assert!(vertices.len() >= 4);
    for (x, h) in vertices {
        assert!((h - 200.0 - 12.5 * f64::from(x)).abs() < 1e-4, "{h} at {x}");
    }
}

#[test]
fn a_coordinate_is_at_its_level_too() {
    let (_, vertices) = cut(
        &ramp("int", ["0", "0"]),
        &Job::new(Field::AtMost("x".into(), 0.7)),
    )
    .remove(0);
    assert!(vertices.len() == 5 && vertices.iter().all(|&(x, _)| x == 0.0 || x == 0.7));
}

#[test]
fn infinity_is_above_every_level_and_only_a_nan_is_dropped() {
    let above = Field::AtLeast("h".into(), 0.0);
    let left = Region::from(Plane::new(-1.0, 0.0, 0.0, 6.0).unwrap()).and(above.clone());
    for (region, end) in [(above.clone().into(), 8.0), (left, 6.0)] {
        let (_, vertices) = cut(&ramp("float", ["-1", "inf"]), &Job::new(region)).remove(0);
        assert!(vertices.contains(&(end, f64::INFINITY)));
        assert!(vertices.iter().all(|&(x, h)| if x > 1e-6 {
            h == f64::INFINITY
        } else {
            h == 0.0
        }));
    }
    let (_, warnings) = ramp("float", ["1", "nan"])
        .cut(&Clipper::cpu(), &Job::new(above))
        .unwrap();
    assert_eq!(
        warnings,
        ["triangles dropped for a value that is not a number: 2"]
    );
}
