//! Follows a clip that is recorded every frame, with one report at a time and no waiting.

use outcode::gpu::{PendingReport, Report};
use outcode::{Error, Keep, Volume};

#[derive(Default)]
pub struct Watch {
    pending: Option<PendingReport>,
    /// The cut that the latest report is about, unless that report failed or overflowed.
    reported: Option<(Volume, Keep)>,
}

impl Watch {
    /// Whether a report is still to come, so that another frame is needed.
    pub fn is_waiting(&self) -> bool {
        self.pending.is_some()
    }

    /// The report, if it has just arrived. If it overflowed, grow the output.
    pub fn take(&mut self) -> Result<Option<Report>, Error> {
        let Some(report) = self.pending.as_mut().and_then(PendingReport::poll) else {
            return Ok(None);
        };
        self.pending = None;
        if report.as_ref().map_or(true, Report::overflowed) {
            self.reported = None;
        }
        report.map(Some)
    }

    /// Asks for a report, unless one is on its way or this cut has had one.
    pub fn follow(
        &mut self,
        volume: &Volume,
        keep: Keep,
        ask: impl FnOnce() -> Result<PendingReport, Error>,
    ) -> Result<(), Error> {
        let cut = Some((volume.clone(), keep));
        if self.pending.is_none() && self.reported != cut {
            (self.pending, self.reported) = (Some(ask()?), cut);
        }
        Ok(())
    }
}
