//! The render world's part: makes the cuts that are new, ahead of the frame's drawing.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use bevy::log::error_once;
use bevy::mesh::MeshVertexBufferLayout;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::mesh::allocator::MeshAllocator;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::tasks::AsyncComputeTaskPool;
use outcode::gpu::DeviceClipper;
use outcode::{Error, wgpu};

use crate::deliver::{self, Courier};
use crate::fate::Clipped;
use crate::pool::{self, Pool};
use crate::stand_in::Job;

/// The cut of every entity that has one.
#[derive(Resource, Default)]
pub struct Jobs(Vec<Arc<Job>>);

/// What lasts for as long as the device does.
pub struct Workshop {
    clipper: DeviceClipper,
    courier: Courier,
    pools: HashMap<MeshVertexBufferLayout, Pool>,
}

pub fn extract(mut jobs: ResMut<Jobs>, clipped: Extract<Query<&Clipped>>) {
    jobs.0.clear();
    jobs.0
        .extend(clipped.iter().filter_map(Clipped::job).cloned());
}

pub fn clip_all(
    mut workshop: Local<Option<Workshop>>,
    jobs: Res<Jobs>,
    allocator: Res<MeshAllocator>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    // Bevy makes a new device if it loses one.
    let device = device.wgpu_device();
    if workshop.as_ref().map(|own| own.clipper.device()) != Some(device) {
        *workshop = Workshop::new(device, &queue)
            .inspect_err(|error| error_once!("{error}"))
            .ok();
        jobs.0.iter().for_each(|job| undo(job));
    }
    let Some(workshop) = &mut *workshop else {
        return;
    };

    let mut by_layout = HashMap::<_, Vec<_>>::new();
    for job in &jobs.0 {
        by_layout
            .entry(&job.stand_in.source.layout)
            .or_default()
            .push(job);
    }
    workshop
        .pools
        .retain(|layout, _| by_layout.contains_key(layout));
    for (layout, jobs) in by_layout {
        if let Err(error) = workshop.clip(layout, &jobs, &allocator) {
            error_once!("some meshes could not be clipped, and are not drawn: {error}");
            jobs.iter()
                .for_each(|job| job.is_done.store(true, Ordering::Relaxed));
        }
    }
}

fn undo(job: &Job) {
    job.is_done.store(false, Ordering::Relaxed);
}

impl Workshop {
    fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, Error> {
        let clipper = DeviceClipper::new(device, queue)?;
        let ahead = clipper.clone();
        // If that fails, so will the first clip, which says why.
        AsyncComputeTaskPool::get()
            .spawn(async move { pool::compile(&ahead).ok() })
            .detach();
        Ok(Self {
            clipper,
            courier: Courier::new(device),
            pools: default(),
        })
    }

    /// Makes those of the jobs that are not done. All have this layout.
    fn clip(
        &mut self,
        layout: &MeshVertexBufferLayout,
        jobs: &[&Arc<Job>],
        allocator: &MeshAllocator,
    ) -> Result<(), Error> {
        if self
            .pools
            .get_mut(layout)
            .map_or(Ok(false), Pool::has_overflowed)?
        {
            jobs.iter().for_each(|job| undo(job));
        }
        // One clip serves the jobs that keep the same side, and whose stand-ins one binding can reach.
        let device = self.clipper.device();
        let reach = device.limits().max_storage_buffer_binding_size / 2;
        let mut batches = HashMap::<_, (Vec<_>, Vec<_>)>::new();
        for &job in jobs
            .iter()
            .filter(|job| !job.is_done.load(Ordering::Relaxed))
        {
            if let Some(address) = deliver::address(job, allocator) {
                let places = address
                    .clone()
                    .map(|(buffer, bytes)| (buffer, bytes.start / reach));
                let (jobs, addresses) = batches.entry((job.keep, places)).or_default();
                jobs.push(job);
                addresses.push(address);
            }
        }
        if batches.is_empty() {
            return Ok(());
        }

        let mut encoder = device.create_command_encoder(&default());
        let mut pool =
            Pool::for_jobs(self.pools.remove(layout), &self.clipper, &mut encoder, jobs)?;
        for (jobs, addresses) in batches.values() {
            pool.clip(&self.clipper, &mut encoder, jobs)?;
            self.courier.deliver(&mut encoder, &pool, jobs, addresses)?;
            jobs.iter()
                .for_each(|job| job.is_done.store(true, Ordering::Relaxed));
        }
        self.clipper.queue().submit([encoder.finish()]);
        self.pools.insert(layout.clone(), pool);
        Ok(())
    }
}
