//! The indirect draws that a clip leaves, and the calls that draw them.
//!
//! One buffer holds them all. The last three parts are there only if the draws are compacted:
//!
//! ```text
//! | a draw for each pair | the runs | the pairs' that are not empty | the runs' likewise | two counts |
//! ```

use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::DeviceOutput;
use super::context::Context;
use super::layout::{Draw, Params, STAY_RUNS, bytes};
use super::output::Latest;
use crate::error::Result;

/// The bytes that a clip's draws take.
pub(super) fn size(context: &Context, params: &Params) -> u64 {
    let all = u64::from(params.pair_count + params.run_capacity);
    bytes::<Draw>(if context.compacts(params) {
        2 * all + 1
    } else {
        all
    })
}

/// `old` is the size of the buffer that it replaces.
pub(super) fn buffer(context: &Context, old: u64, size: u64) -> Result<wgpu::Buffer> {
    let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST | Usage::INDIRECT;
    context.successor("draws", old, size, usage)
}

/// The two lists of draws. Each has an index buffer of its own.
#[derive(Clone, Copy)]
enum List {
    Written,
    Runs,
}

impl List {
    const BOTH: [Self; 2] = [Self::Written, Self::Runs];

    fn draws(self, params: &Params) -> Range<u32> {
        match self {
            Self::Written => 0..params.pair_count,
            Self::Runs => params.pair_count..params.pair_count + params.run_capacity,
        }
    }
}

impl DeviceOutput {
    /// A [`DrawIndexedIndirectArgs`](wgpu::util::DrawIndexedIndirectArgs) for each volume, which
    /// gives its range of [`indices`](Self::indices). A [scene](super::DeviceClipper::clip_scene) has one for
    /// each instance against each volume. A clip with more draws than any before it may replace this buffer.
    pub fn draws(&self) -> &wgpu::Buffer {
        &self.draws
    }

    /// How many such draws the latest clip made.
    pub fn draw_count(&self) -> u32 {
        self.runs().start
    }

    /// For output [in place](super::OutputOptions::in_place): the numbers of some more
    /// [`draws`](Self::draws), of what stays in your own index buffer. Their first index counts from the
    /// start of that buffer. Many are empty.
    pub fn runs(&self) -> Range<u32> {
        let runs = |latest: &Latest| List::Runs.draws(&latest.params);
        self.latest.as_ref().map_or(0..0, runs)
    }

    /// Sets the index buffer, and draws what the latest clip left of volume number `volume`; or for a
    /// scene, the draw with that number. If there is no such draw, nothing is drawn.
    ///
    /// The instances of a scene [in place](super::OutputOptions::in_place) have no draws of their own,
    /// unless it is [ordered](super::OutputOptions::ordered) too. Use [`draw_all`](Self::draw_all) or
    /// [`draw_instances`](Self::draw_instances) for those.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, volume: u32) {
        let Some(latest) = self.latest.as_ref().filter(|_| volume < self.draw_count()) else {
            return;
        };
        if latest.params.staying != STAY_RUNS {
            for list in List::BOTH {
                if let Some(draws) = self.begin(pass, latest, list) {
                    pass.draw_indexed_indirect(&self.draws, bytes::<Draw>(draws.start + volume));
                }
            }
        } else if self.draw_count() == 1 {
            self.draw_all(pass);
        }
    }

    /// Sets the index buffer, and draws all that the latest clip left, in one call; or in two, if it is in
    /// place. With the device feature `INDIRECT_FIRST_INSTANCE`, each draw of a scene names its instance.
    pub fn draw_all(&self, pass: &mut wgpu::RenderPass<'_>) {
        let Some(latest) = &self.latest else {
            return;
        };
        let all = bytes::<Draw>(self.runs().end);
        for list in List::BOTH {
            let Some(draws) = self.begin(pass, latest, list) else {
                continue;
            };
            let (start, most) = (bytes::<Draw>(draws.start), draws.end - draws.start);
            if self.context.compacts(&latest.params) {
                let (buffer, count) = (&self.draws, 2 * all + bytes::<u32>(list as u32));
                pass.multi_draw_indexed_indirect_count(buffer, all + start, buffer, count, most);
            } else {
                pass.multi_draw_indexed_indirect(&self.draws, start, most);
            }
        }
    }

    /// Draws all that the latest clip left, with `instances` as the vertex buffer in `slot`. It has
    /// `stride` bytes for each instance, such as its transform.
    ///
    /// With the device feature `INDIRECT_FIRST_INSTANCE` this is [`draw_all`](Self::draw_all). Without it,
    /// this is a loop that moves the buffer's start.
    pub fn draw_instances(
        &self,
        pass: &mut wgpu::RenderPass<'_>,
        slot: u32,
        instances: wgpu::BufferSlice<'_>,
        stride: u64,
    ) {
        let Some(latest) = self.latest.as_ref().filter(|_| self.draw_count() > 0) else {
            return;
        };
        let params = &latest.params;
        if params.draws_name_instances != 0 || params.instance_count == 1 {
            pass.set_vertex_buffer(slot, instances);
            return self.draw_all(pass);
        }
        for list in List::BOTH {
            // Either list has a draw for each pair.
            for draw in self.begin(pass, latest, list).unwrap_or_default() {
                let instance = u64::from(draw % params.instance_count);
                pass.set_vertex_buffer(slot, instances.slice(instance * stride..));
                pass.draw_indexed_indirect(&self.draws, bytes::<Draw>(draw));
            }
        }
    }

    /// If a list has any draws, sets its index buffer and returns their numbers.
    fn begin(
        &self,
        pass: &mut wgpu::RenderPass<'_>,
        latest: &Latest,
        list: List,
    ) -> Option<Range<u32>> {
        let draws = Some(list.draws(&latest.params)).filter(|draws| !draws.is_empty())?;
        let (buffer, format) = match list {
            List::Written => (self.indices(), wgpu::IndexFormat::Uint32),
            List::Runs => {
                let (buffer, format, _) = latest.geometry.mesh.indices.as_ref()?;
                (buffer, *format)
            }
        };
        // An empty mesh may have an empty buffer, which wgpu cannot bind.
        (buffer.size() > 0).then(|| pass.set_index_buffer(buffer.slice(..), format))?;
        Some(draws)
    }
}
