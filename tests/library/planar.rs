//! 2D clipping. Weiler–Atherton is held against `i_overlay`, which a concave window selects.

use fastrand::Rng;
use outcode::planar::geo_types::{
    Coord, LineString, MultiPolygon, Polygon, Rect, line_string, wkt,
};
use outcode::planar::{FillRule, Options, Viewport, Window, fill};
use outcode::{Error, Keep};

use crate::support::SIDES;

fn rect(x0: f64, y0: f64, x1: f64, y1: f64) -> Window {
    Window::rect(Rect::new((x0, y0), (x1, y1))).unwrap()
}

fn ring_area(ring: &LineString) -> f64 {
    ring.lines().map(|line| line.determinant() / 2.0).sum()
}

/// Each piece's area and number of holes, in order of size. It checks each ring's direction too.
fn pieces(polygons: &MultiPolygon) -> Vec<(i64, usize)> {
    let piece = |polygon: &Polygon| {
        assert!(
            ring_area(polygon.exterior()) > 0.0
                && polygon.interiors().iter().all(|hole| ring_area(hole) < 0.0)
        );
        let area =
            ring_area(polygon.exterior()) + polygon.interiors().iter().map(ring_area).sum::<f64>();
        // The offset keeps areas with few decimals away from where rounding turns.
        (
            (area * 1000.0 + 0.123).floor() as i64,
            polygon.interiors().len(),
        )
    };
    let mut pieces = Vec::from_iter(polygons.iter().map(piece).filter(|&(area, _)| area > 0));
    pieces.sort_unstable();
    pieces
}

fn clip(polygon: &Polygon, window: &Window, keep: Keep) -> Vec<(i64, usize)> {
    pieces(
        &window
            .clip_polygon(polygon, Options::new().keep(keep))
            .unwrap(),
    )
}

#[test]
fn a_hole_becomes_a_notch_or_touches_or_stays() {
    let ring = wkt!(POLYGON((0. 0., 10. 0., 10. 10., 0. 10.), (3. 5., 5. 3., 7. 5., 5. 7.)));
    for (window, inside, outside) in [
        (
            rect(5.0, -1.0, 11.0, 11.0),
            vec![(46_000, 0)],
            vec![(46_000, 0)],
        ),
        (
            rect(3.0, 0.0, 10.0, 10.0),
            vec![(62_000, 1)],
            vec![(30_000, 0)],
        ),
        (
            rect(3.0, 0.0, 7.0, 10.0),
            vec![(16_000, 0); 2],
            vec![(30_000, 0); 2],
        ),
        (rect(4.5, 4.5, 5.5, 5.5), vec![], vec![(92_000, 1)]),
        (rect(1.0, 1.0, 2.0, 2.0), vec![(1000, 0)], vec![(91_000, 2)]),
        (rect(0.0, 0.0, 10.0, 10.0), vec![(92_000, 1)], vec![]),
        (rect(10.0, 0.0, 12.0, 10.0), vec![], vec![(92_000, 1)]),
    ] {
        assert_eq!(
            SIDES.map(|keep| clip(&ring, &window, keep)),
            [inside, outside],
            "{:?}",
            window.polygons()
        );
    }
}

#[test]
fn lattice_polygons_give_the_pieces_that_the_overlay_gives() {
    let mut random = Rng::with_seed(1);
    let mut corner =
        |reach: i8| Coord::from([(); 2].map(|()| f64::from(random.i8(-reach..=reach))));
    let far_away = Rect::new((90.0, 90.0), (91.0, 91.0)).to_polygon();
    let windows = [
        wkt!(POLYGON((-2. -2., 2. -2., 2. 2., -2. 2.))),
        wkt!(POLYGON((3. 0., 0. -3., -3. 0., 0. 3.))),
        wkt!(POLYGON((-2. -1., 0. -1., 3. -1., -1. 3.))),
    ];
    let windows = windows.map(|window| {
        (
            Window::new(window.clone()).unwrap(),
            Window::new(vec![window, far_away.clone()]).unwrap(),
        )
    });

    // Small rings are often simple by chance. Unions of cells are large, holed and full of right angles.
    let mut subjects = Vec::from_iter(
        (0..3000).map(|k| Polygon::new((0..3 + k % 4).map(|_| corner(4)).collect(), vec![])),
    );
    subjects.extend((0..1000).map(|_| {
        Polygon::new(
            Rect::new((-5.0, -5.0), (5.0, 5.0))
                .to_polygon()
                .exterior()
                .clone(),
            vec![(0..3).map(|_| corner(4)).collect()],
        )
    }));
    for _ in 0..150 {
        let cell = |low: Coord| {
            Rect::new(low, low + Coord::from([1.0; 2]))
                .to_polygon()
                .exterior()
                .clone()
        };
        subjects.extend(
            fill(
                &Vec::from_iter((0..110).map(|_| cell(corner(4)))),
                FillRule::NonZero,
            )
            .unwrap(),
        );
    }
    for subject in &subjects {
        for (convex, general) in &windows {
            for keep in SIDES {
                let (found, expected) = (clip(subject, convex, keep), clip(subject, general, keep));
                let area =
                    |pieces: &[(i64, usize)]| pieces.iter().map(|piece| piece.0).sum::<i64>();
                // The overlay rounds a crossing, which can join or part pieces that touch exactly.
                let is_exact = subject
                    .exterior()
                    .lines()
                    .chain(subject.interiors().iter().flat_map(|hole| hole.lines()))
                    .all(|line| line.dx() * line.dy() == 0.0);
                let agree = if is_exact {
                    found == expected
                } else {
                    (area(&found) - area(&expected)).abs() <= 4
                };
                assert!(
                    agree,
                    "{subject:?}, {keep:?}, {:?}: {found:?}, not {expected:?}",
                    convex.polygons()
                );
            }
        }
    }
}

#[test]
fn the_fill_rule_decides_a_subject_that_crosses_itself() {
    let twice_round = wkt!(POLYGON((0. 0., 4. 0., 4. 3., 1. 3., 1. 1., 3. 1., 3. 4., 0. 4.)));
    // Once wholly inside the window, and once across it.
    for (window, lost) in [
        (rect(-1.0, -1.0, 5.0, 5.0), 0),
        (rect(0.5, -1.0, 5.0, 5.0), 2000),
    ] {
        for (rule, area) in [(FillRule::EvenOdd, 11_000), (FillRule::NonZero, 15_000)] {
            let found = pieces(
                &window
                    .clip_polygon(&twice_round, Options::new().fill_rule(rule))
                    .unwrap(),
            );
            assert_eq!(found.iter().map(|piece| piece.0).sum::<i64>(), area - lost);
        }
    }
}

#[test]
fn the_sweep_finds_one_crossing_in_a_large_ring() {
    let mut random = Rng::with_seed(2);
    let corner = |k: i32| {
        let ((sin, cos), radius) = (
            (f64::from(k) / 500.0 * std::f64::consts::TAU).sin_cos(),
            1.0 + random.f64(),
        );
        Coord::from([radius * cos, radius * sin])
    };
    let (star, window) = (
        Vec::from_iter((0..500).map(corner)),
        rect(-9.0, -9.0, 9.0, 9.0),
    );
    let clip = |corners: &[Coord]| {
        window
            .clip_polygon(
                &Polygon::new(corners.to_vec().into(), vec![]),
                Options::new(),
            )
            .unwrap()
    };
    assert_eq!(clip(&star).0[0].exterior().0[..500], star);
    for first in (0..490).step_by(7) {
        let mut crossed = star.clone();
        crossed.swap(first, first + 9);
        let found = clip(&crossed);
        assert!(found.0.len() + found.0[0].interiors().len() > 1, "{first}");
    }
}

#[test]
fn a_false_promise_of_simplicity_neither_panics_nor_hangs() {
    let mut random = Rng::with_seed(3);
    let window = rect(-1.0, -1.0, 1.0, 2.0);
    for _ in 0..3000 {
        let mut ring = || {
            (0..random.usize(..12))
                .map(|_| [(); 2].map(|()| f64::from(random.i8(-3..=3))))
                .collect()
        };
        let subject = Polygon::new(ring(), vec![ring()]);
        let found = window
            .clip_polygon(&subject, Options::new().assume_simple())
            .unwrap();
        assert!(
            found
                .iter()
                .flat_map(|piece| piece.exterior())
                .all(|&corner| window.contains(corner))
        );
        window
            .clip_polygon(&subject, Options::new().assume_simple().keep(Keep::Outside))
            .unwrap();
    }
}

#[test]
fn a_line_along_the_border_is_inside_and_appears_once() {
    let line = wkt!(LINESTRING(-2. 0., 2. 0., 2. 0., 2. 6., 4. 4., 6. 6.));
    let notched =
        Window::new(wkt!(POLYGON((0. 0., 1. 0., 4. 0., 4. 1., 3. 2., 4. 3., 4. 4., 0. 4.))))
            .unwrap();
    for window in [rect(0.0, 0.0, 4.0, 4.0), notched] {
        let [inside, outside] =
            SIDES.map(|keep| window.clip_line(&line, Options::new().keep(keep)).unwrap());
        assert_eq!(inside, wkt!(MULTILINESTRING((0. 0., 2. 0., 2. 4.))));
        assert_eq!(
            outside,
            wkt!(MULTILINESTRING((-2. 0., 0. 0.), (2. 4., 2. 6., 4. 4., 6. 6.)))
        );
    }
}

#[test]
fn a_closed_line_is_not_broken_where_it_starts() {
    let runs = rect(-1.0, -1.0, 1.0, 1.0).clip_line(
        &wkt!(LINESTRING(0. 0., 3. 0., 0. 3., 0. 0.)),
        Options::new(),
    );
    assert_eq!(runs.unwrap(), wkt!(MULTILINESTRING((0. 1., 0. 0., 1. 0.))));
}

#[test]
fn one_bad_feature_does_not_stop_the_rest() {
    let features = [[0.5, 1.0], [f64::NAN, 0.0], [2.0, 0.0]]
        .map(|point| outcode::planar::geo_types::Point::from(point).into());
    let found = rect(0.0, 0.0, 1.0, 1.0).clip_all(&features, Options::new());
    assert_eq!(found[0], Ok(wkt!(MULTIPOINT(0.5 1.)).into()));
    assert!(matches!(found[1], Err(Error::BadCoordinate(..))));
    assert_eq!(found[2], Ok(wkt!(MULTIPOINT EMPTY).into()));

    let flat = Rect::new((0.0, 0.0), (0.0, 1.0));
    assert!(matches!(Window::rect(flat), Err(Error::BadVolume(_))));
    assert!(matches!(
        Viewport::new(flat, flat),
        Err(Error::BadVolume(_))
    ));
}

#[test]
fn a_corner_within_rounding_of_a_slanted_edge_loses_no_hole_and_makes_none() {
    let outside = |subject: Polygon, window: Polygon| {
        let options = Options::new().keep(Keep::Outside);
        Window::new(window)
            .unwrap()
            .clip_polygon(&subject, options)
            .unwrap()
    };
    let holed = outside(
        wkt!(POLYGON((1. 0., 1. 1., 0. 1., 0. 0.), (0.5 0.4, 0.5 0.6, 0.6 0.6))),
        wkt!(POLYGON((-1. 1.3, 1.5 -0.2, 1.5 -0.4))),
    );
    let area: i64 = pieces(&holed).iter().map(|piece| piece.0).sum();
    assert_eq!(area, 872);

    let thin = outside(
        wkt!(POLYGON((0.3 0.8, 0.2 0.6, 0.3 0.9, 0.8 0.3))),
        wkt!(POLYGON((0. 0.1, 0.7 0.8, 0.9 0.8, 1.2 0.4))),
    );
    assert!(thin.iter().all(|piece| piece.interiors().is_empty()));
}

#[test]
fn each_of_many_holes_goes_to_its_own_piece() {
    let square = |x: f64, side: f64| {
        Rect::new((x, -side), (x + side, side))
            .to_polygon()
            .into_inner()
            .0
    };
    let holes = (0..100).map(|k| square(f64::from(k) + 0.25, 0.5));
    let lake = Polygon::new(square(0.0, 100.0), holes.collect());
    assert_eq!(
        clip(&lake, &rect(29.875, -200.0, 30.125, 200.0), Keep::Outside),
        [(5_960_000, 30), (13_940_000, 70)]
    );
}

#[test]
fn a_polygon_clear_of_a_concave_border_comes_through_untouched() {
    let window = wkt!(POLYGON((-900. -900., 900. -900., 900. 5., 5. 5., 5. 900., -900. 900.)));
    let plot = wkt!(POLYGON((0.1 0.1, 0.7 0.1, 0.7 0.3)));
    let found = Window::new(window)
        .unwrap()
        .clip_polygon(&plot, Options::new());
    assert_eq!(found.unwrap().0, [plot]);
}

#[test]
fn the_hole_of_a_collapsed_shell_is_no_land() {
    let subject = wkt!(POLYGON((0. 0., 1. 0., 0. 0.), (2. 2., 3. 2., 3. 3.)));
    assert_eq!(clip(&subject, &rect(0.0, 0.0, 9.0, 9.0), Keep::Inside), []);
}

#[test]
fn a_hole_beside_a_piece_within_a_piece_goes_to_the_outer_one() {
    let square = |low: f64, high: f64, shift: f64| {
        Rect::new((low + shift, low), (high + shift, high))
            .to_polygon()
            .exterior()
            .clone()
    };
    // The window closes the C, which leaves an island. One small hole is on it, and one to its left.
    let c = line_string![
        (x: -4., y: -4.), (x: 4., y: -4.), (x: 4., y: -3.), (x: -3., y: -3.),
        (x: -3., y: 3.), (x: 4., y: 3.), (x: 4., y: 4.), (x: -4., y: 4.),
    ];
    let subject = Polygon::new(
        square(-10.0, 10.0, 0.0),
        vec![c, square(-0.5, 0.5, -7.0), square(-1.0, 1.0, 0.0)],
    );
    let result = rect(3.0, -5.0, 5.0, 5.0)
        .clip_polygon(&subject, Options::new().keep(Keep::Outside))
        .unwrap();
    let mut holes = Vec::from_iter(result.iter().map(|piece| {
        (
            piece.exterior().0.contains(&(10.0, 10.0).into()),
            piece.interiors().len(),
        )
    }));
    holes.sort_unstable();
    assert_eq!(holes, [(false, 1), (true, 2)]);
}

/// Far from a small subject, a long border is cut short. The two sides' areas are held against those
/// that come from swapping the roles, where the window is convex and `i_overlay` has no part.
#[test]
fn small_polygons_on_a_long_border_keep_the_right_area() {
    let mut random = Rng::with_seed(7);
    let mut wavy = |corners: u16, radius: f64| -> LineString {
        let corner = |k: u16| {
            let (sin, cos) = (f64::from(k) / f64::from(corners) * std::f64::consts::TAU).sin_cos();
            let reach = radius * (1.0 + 0.1 * random.f64());
            (reach * cos, reach * sin)
        };
        (0..corners).map(corner).collect()
    };
    let land = Polygon::new(wavy(700, 100.0), vec![wavy(300, 50.0)]);
    let window = Window::new(land.clone()).unwrap();
    let area = |polygons: MultiPolygon| -> f64 {
        let rings = polygons
            .iter()
            .flat_map(|piece| piece.interiors().iter().chain([piece.exterior()]));
        rings.map(ring_area).sum()
    };
    for (k, &corner) in land
        .exterior()
        .coords()
        .chain(&land.interiors()[0])
        .enumerate()
        .step_by(3)
    {
        let reach = [0.3, 2.0, 30.0][k / 3 % 3];
        let square = Rect::new(
            corner - (reach, 0.7 * reach).into(),
            corner + (reach, reach).into(),
        );
        let right = area(
            Window::rect(square)
                .unwrap()
                .clip_polygon(&land, Options::new())
                .unwrap(),
        );
        let [inside, outside] = SIDES.map(|keep| {
            area(
                window
                    .clip_polygon(&square.to_polygon(), Options::new().keep(keep))
                    .unwrap(),
            )
        });
        assert!(
            (inside - right).abs() < 1e-8
                && (inside + outside - square.width() * square.height()).abs() < 1e-8,
            "{square:?}"
        );
    }
}

#[test]
fn a_line_through_a_comb_or_along_its_teeth_gives_a_run_for_each() {
    let teeth = (0..500).map(f64::from).flat_map(|k| {
        [
            (2.0 * k, 1.0),
            (2.0 * k, 9.0),
            (2.0 * k + 1.0, 9.0),
            (2.0 * k + 1.0, 1.0),
        ]
    });
    let comb = Window::new(Polygon::new(
        teeth.chain([(999.0, 0.0), (0.0, 0.0)]).collect(),
        Vec::new(),
    ))
    .unwrap();
    for y in [5.0, 9.0] {
        let runs = comb
            .clip_line(
                &line_string![(x: -1., y: y), (x: 1000., y: y)],
                Options::new(),
            )
            .unwrap();
        let right = (0..500)
            .map(f64::from)
            .map(|k| line_string![(x: 2.0 * k, y: y), (x: 2.0 * k + 1.0, y: y)]);
        assert!(runs.0 == Vec::from_iter(right), "at {y}");
    }
}

#[test]
fn a_tall_column_of_outlines_is_filled_in_place() {
    let square = |k: u16| Rect::new((1.0, 3.0 * f64::from(k)), (2.0, 3.0 * f64::from(k) + 2.0));
    let outlines = Vec::from_iter((0..1000).map(|k| square(k).to_polygon().into_inner().0));
    let filled = fill(&outlines, FillRule::NonZero).unwrap();
    assert_eq!(pieces(&filled), [(2000, 0); 1000]);
    assert!(
        filled
            .iter()
            .any(|piece| piece.exterior().0.contains(&(2.0, 2999.0).into()))
    );
}
