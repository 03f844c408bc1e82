//! The reference as an engine, for batches of polygons.

use glam::{DVec4, Vec4};

use super::sutherland_hodgman;
use crate::geometry::{ClippedPolygonData, PolygonData, PolygonFate, RoundedVolume};

pub(crate) fn clip_polygons(input: &PolygonData<'_>, volume: &RoundedVolume) -> ClippedPolygonData {
    let planes = Vec::from_iter(
        volume
            .planes()
            .iter()
            .map(|&plane| Vec4::from(plane).as_dvec4()),
    );
    let mut store = ClippedPolygonData::new();
    for source in 0..input.len() {
        let polygon = Vec::from_iter(
            input
                .corners(source..source + 1)
                .map(|corner| input.points.at(corner).as_dvec4()),
        );
        let outside = |plane: &DVec4| {
            polygon
                .iter()
                .filter(|corner| plane.dot(**corner) < 0.0)
                .count()
        };
        if !polygon.iter().all(|corner| corner.is_finite()) {
            store.add(input, source, PolygonFate::Dropped);
        } else if polygon.len() < 3 || planes.iter().any(|plane| outside(plane) == polygon.len()) {
            store.add(input, source, PolygonFate::Rejected);
        } else if planes.iter().all(|plane| outside(plane) == 0) {
            store.add(input, source, PolygonFate::Accepted);
        } else {
            let kept = sutherland_hodgman(&polygon, &planes);
            let rounded = Vec::from_iter(
                kept.iter()
                    .map(|corner| volume.snap(corner.as_vec4(), 0).to_array()),
            );
            store.add(input, source, PolygonFate::Cut(&rounded));
        }
    }
    store
}
