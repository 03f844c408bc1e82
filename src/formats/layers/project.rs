//! The layers of a slicer's project, in which a negative part hollows its own object and no other.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Layer;
use crate::error::Result;
use crate::geometry::{Keep, Primitive};
use crate::model::Model;
use crate::model::project::Duty;
use crate::planar::{FillRule, Options, Window, fill_in_groups};

/// `layers_of` slices a model as if all of it were solid.
pub(super) fn layers(
    model: &Model,
    layers_of: impl Fn(&Model) -> Result<Vec<Layer>>,
) -> Result<Vec<Layer>> {
    // The triangles of each item's solid parts, and of its negative ones.
    let mut items = BTreeMap::<usize, [Vec<u32>; 2]>::new();
    for (rows, grouping) in model.grouped_ranges(Primitive::Triangles) {
        let duty = model.duty(grouping);
        if let Some(list) = [Duty::Solid, Duty::Negative]
            .iter()
            .position(|&own| own == duty)
        {
            items.entry(grouping.instance).or_default()[list]
                .extend(rows.start as u32..rows.end as u32);
        }
    }
    let (plain, hollow): (Vec<_>, Vec<_>) = items
        .into_values()
        .partition(|[_, negative]| negative.is_empty());
    let slice = |rows: &[u32]| layers_of(&model.with_rows([(Primitive::Triangles, rows)]));

    let mut all = slice(&Vec::from_iter(
        plain.into_iter().flat_map(|[solid, _]| solid),
    ))?;
    for [solid, negative] in hollow {
        for (layer, (solid, negative)) in all
            .iter_mut()
            .zip(slice(&solid)?.into_iter().zip(slice(&negative)?))
        {
            let hole = (!negative.polygons.0.is_empty())
                .then(|| Window::new(negative.polygons))
                .transpose()?;
            for polygon in solid.polygons {
                match &hole {
                    Some(hole) => layer
                        .polygons
                        .0
                        .extend(hole.clip_polygon(&polygon, Options::new().keep(Keep::Outside))?),
                    None => layer.polygons.0.push(polygon),
                }
            }
            layer.lines.0.extend(solid.lines);
            layer.bridges = [layer.bridges, solid.bridges, negative.bridges]
                .into_iter()
                .sum();
        }
    }
    let unite = |layer: &mut Layer| {
        layer.polygons = fill_in_groups(layer.rings().cloned().collect(), FillRule::NonZero)?;
        layer.measure();
        Ok(())
    };
    all.par_iter_mut().try_for_each(unite).map(|()| all)
}
