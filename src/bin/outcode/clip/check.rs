//! `--verify`.

use anyhow::{Result, ensure};
use outcode::formats::Model;
use outcode::verify::{Candidate, Difference, verify};
use outcode::{Clipped, Keep, Volume};

/// Fails if what is to be written of one of the model's meshes differs from the reference's result.
pub fn against_reference(
    model: &Model,
    volume: &Volume,
    keep: Keep,
    clipped: &Clipped,
    is_solid: bool,
) -> Result<()> {
    let mesh = model.mesh(clipped.primitive());
    let found = verify(&mesh, volume, keep, &Candidate::from(clipped))?;

    // The reference knows no solids, so it cannot say to which side a face in a plane goes.
    let flipped = Volume::new(volume.planes().iter().map(|plane| plane.flipped()))?;
    let planes_missed = |vertex: u32| {
        let position = model.positions()[vertex as usize];
        let sides = volume.outcode(position).zip(flipped.outcode(position));
        sides.map_or(u32::MAX, |(behind, before)| (behind | before).bits())
    };
    let is_excused = |difference: &Difference| {
        let [a, b, c] = model.triangles()[difference.source as usize].map(planes_missed);
        ((a | b | c).count_ones() as usize) < volume.planes().len()
    };
    ensure!(
        found.passed() || is_solid && found.differences().iter().all(is_excused),
        "verification failed: {found}"
    );
    Ok(())
}
