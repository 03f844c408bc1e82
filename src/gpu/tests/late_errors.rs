//! An error that comes after its call has returned, as a browser's does, still reaches the caller.

use futures_channel::oneshot::{Sender, channel};

use crate::error::{Error, Result};
use crate::geometry::{Keep, Primitive, Volume};
use crate::gpu::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, PendingReport};

struct Frames {
    gpu: DeviceClipper,
    mesh: DeviceMesh,
    output: DeviceOutput,
}

impl Frames {
    fn new() -> Result<Self> {
        let gpu = DeviceClipper::open()?;
        let points = (gpu.context).buffer("points", 36, wgpu::BufferUsages::STORAGE)?;
        let options = OutputOptions::new(Primitive::Points, Capacity::new(3, 0));
        Ok(Self {
            mesh: DeviceMesh::new(Primitive::Points, &points, 3),
            output: gpu.create_output(options)?,
            gpu,
        })
    }

    /// Clips, and waits until the device is idle.
    fn next(&mut self) -> Result<PendingReport> {
        let Self { gpu, mesh, output } = self;
        let report = gpu.context.submit(|encoder| {
            gpu.clip(encoder, mesh, &Volume::new([])?, Keep::Inside, output)?;
            output.report(encoder)
        });
        gpu.device()
            .poll(wgpu::PollType::wait_indefinitely())
            .unwrap();
        report
    }

    /// Stands in for a scope that the browser has not answered yet.
    fn open_question(&self) -> Sender<Result<()>> {
        let (sender, answer) = channel();
        self.gpu
            .context
            .expect(async { answer.await.unwrap() })
            .unwrap();
        sender
    }
}

#[test]
fn a_report_waits_for_the_answers_on_earlier_calls() -> Result<()> {
    let mut frames = Frames::new()?;
    for (answer, expected) in [
        (Ok(()), Ok(3)),
        (Err(Error::OutOfMemory), Err(Error::OutOfMemory)),
    ] {
        let question = frames.open_question();
        let mut report = frames.next()?;
        assert!(report.poll().is_none());
        question.send(answer).unwrap();
        let accepted = report
            .poll()
            .unwrap()
            .map(|report| report.counts().accepted);
        assert_eq!(accepted, expected);
    }
    Ok(())
}

#[test]
fn with_no_report_the_next_call_fails_and_nothing_cached_is_used_again() -> Result<()> {
    let mut frames = Frames::new()?;
    frames.next()?.wait()?;
    let kernels = |frames: &Frames| frames.gpu.context.cache.kernels.lock().len();
    let compiled = kernels(&frames);

    let refusal = Error::Device("the kernel is refused".into());
    frames.open_question().send(Err(refusal.clone())).unwrap();
    assert_eq!(frames.next().err(), Some(refusal));
    assert_eq!(kernels(&frames), 0);

    // A bind group that had been kept would need no kernel to be compiled.
    assert_eq!(frames.next()?.wait()?.counts().accepted, 3);
    assert!(compiled > 0 && kernels(&frames) == compiled);
    Ok(())
}

#[test]
fn a_report_that_is_dropped_passes_its_error_on() -> Result<()> {
    let mut frames = Frames::new()?;
    let question = frames.open_question();
    drop(frames.next()?);
    question.send(Err(Error::OutOfMemory)).unwrap();
    assert_eq!(frames.next().err(), Some(Error::OutOfMemory));
    Ok(())
}

#[test]
fn a_report_does_not_take_a_later_calls_error() -> Result<()> {
    let mut frames = Frames::new()?;
    let report = frames.next()?;
    frames
        .open_question()
        .send(Err(Error::OutOfMemory))
        .unwrap();
    assert_eq!(report.wait()?.counts().accepted, 3);
    assert_eq!(frames.next().err(), Some(Error::OutOfMemory));
    Ok(())
}

#[test]
fn boxes_from_before_an_error_are_refused_until_they_are_fitted_again() -> Result<()> {
    let mut frames = Frames::new()?;
    let prepare = |Frames { gpu, mesh, .. }: &mut Frames| {
        gpu.context.submit(|encoder| gpu.prepare(encoder, mesh))
    };
    prepare(&mut frames)?;
    frames
        .open_question()
        .send(Err(Error::OutOfMemory))
        .unwrap();
    assert_eq!(frames.next().err(), Some(Error::OutOfMemory));
    assert!(
        frames
            .next()
            .unwrap_err()
            .to_string()
            .contains("prepare the mesh again")
    );
    prepare(&mut frames)?;
    assert_eq!(frames.next()?.wait()?.counts().accepted, 3);
    Ok(())
}
