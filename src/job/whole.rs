//! Puts back together the primitives that a cut has divided.

use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{CLUSTER, Counts, Draft, MeshData, STRETCH, Stretch};
use crate::solid::Solid;

/// `sides` are those of one region. Each primitive goes whole to the first that has any of it.
pub(super) fn make_whole(
    engines: &Engines,
    mesh: &MeshData<'_>,
    sides: &mut [Solid],
) -> Result<()> {
    let mut earlier = Vec::<u32>::new();
    for side in sides {
        let cut = std::mem::take(&mut side.surface.0);
        let mut taken = earlier.into_iter().peekable();
        let is_free = |source: &&u32| {
            while taken.next_if(|own| own < *source).is_some() {}
            taken.peek() != Some(source)
        };
        let sources = Vec::from_iter(cut.sources.iter().filter(is_free).copied());
        let draft = draft_of(&sources, cut.counts);
        engines.assemble(mesh, &draft, &mut side.surface.0)?;
        earlier = sources;
    }
    Ok(())
}

/// `sources` are in order, and may repeat.
fn draft_of(sources: &[u32], counts: Counts) -> Draft {
    let stretch = |sources: &[u32]| {
        let mut stretch = Stretch::default();
        for &source in sources {
            stretch.keep_whole(source / CLUSTER as u32, 1 << (source % CLUSTER as u32));
        }
        stretch
    };
    let number = |&source: &u32| source as usize / (CLUSTER * STRETCH);
    let stretches = Vec::from_iter(sources.chunk_by(|a, b| number(a) == number(b)).map(stretch));
    Draft { stretches, counts }
}
