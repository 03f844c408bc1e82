//! Positions in f64, and results taken apart.

use outcode::glam::{DVec3, Vec3};
use outcode::{Arrays, Clipper, Error, Keep, Mesh, Shifted, Volume, samples};

use crate::support::{engines, open_edges};

const FAR: DVec3 = DVec3::new(512_345.678, 5_432_109.876, 321.0);

#[test]
fn a_capped_cut_in_map_coordinates_is_closed_and_keeps_its_vertices() {
    let torus = samples::torus(24, 12);
    let far = |&position: &[f32; 3]| (Vec3::from(position).as_dvec3() + FAR).to_array();
    let world = Vec::from_iter(torus.positions.iter().map(far));
    let shifted = Shifted::new(&world);
    let mesh = Mesh::triangles(shifted.positions(), &torus.triangles).unwrap();
    // Its low corner is within the tube, so that the caps have a vertex of their own.
    let low = FAR + DVec3::new(0.95, 0.01, 0.45);
    let volume = shifted
        .volume(&Volume::from_box(low, low + 9.0).unwrap())
        .unwrap();

    for clipper in engines() {
        let solid = clipper.clip_solid(&mesh, &volume, Keep::Outside).unwrap();
        let arrays = solid.into_arrays(&mesh).unwrap();
        let restored = shifted.restore(&arrays).unwrap();
        assert!(open_edges(arrays.indices.as_chunks().0.iter().copied()).is_empty());
        let kept = arrays
            .kept_vertices
            .iter()
            .map(|&vertex| world[vertex as usize]);
        assert!(kept.zip(&restored).all(|(given, back)| given == *back));
        assert!(
            restored
                .iter()
                .any(|&vertex| low.distance(vertex.into()) < 1e-6)
        );
    }
}

#[test]
fn a_result_is_refused_by_a_mesh_that_it_is_not_from() {
    let (torus, corner) = (
        samples::torus(24, 12),
        Volume::from_box([0.1; 3], [9.0; 3]).unwrap(),
    );
    let solid = Clipper::cpu()
        .clip_solid(&torus.mesh(), &corner, Keep::Inside)
        .unwrap();
    let restored = Shifted::new(&[[0.0; 3]]).restore(&Arrays::from(solid.surface().clone()));
    assert!(matches!(restored, Err(Error::BadLayout(_))));
    let nothing = Mesh::points(&[[0.0; 3]; 0]).unwrap();
    assert!(matches!(
        solid.into_arrays(&nothing),
        Err(Error::BadLayout(_))
    ));
}
