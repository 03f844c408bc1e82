//! Outputs that are written a chunk at a time. Each has the bytes that its whole model would be written as.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use rayon::prelude::*;

use super::delivery::{Delivery, Written};
use super::plan::Key;
use crate::formats::file::encode;
use crate::formats::growing::Growing;
use crate::formats::output::Output;
use crate::formats::warnings::Warnings;
use crate::formats::{las, ply, stl};
use crate::model::column::Role;
use crate::model::error::{Error, Result};
use crate::model::scan::Scan;
use crate::model::{Format, Model};

/// All outputs together hold at most this much. Then those that hold the most store it.
const MOST_HELD: usize = 32 << 20;

/// So much is worth opening a file for.
const WORTH_STORING: usize = 256 << 10;

/// One chunk's share of one output, as it will be in the file.
pub(super) struct Piece {
    written: Written,
    rows: Vec<u8>,
    /// A chunk with no rows, of the file that it came from.
    like: Arc<Model>,
}

/// For LAS outputs, how the points of another format become records, and the warnings of that.
pub(super) type Packing = Option<(las::Packing, Warnings)>;

impl Piece {
    pub fn new(
        mut model: Model,
        key: Key,
        like: &Arc<Model>,
        format: Format,
        packing: &Packing,
    ) -> Result<Self> {
        let records = model.columns.pop_if(|column| column.role == Role::Record);
        let rows = match packing {
            _ if format.is_ply() => ply::vertex_rows(&model, format),
            _ if format.is_stl() => {
                let mut rows = Vec::new();
                stl::encode_facets(&model, 0..model.triangles().len(), &mut rows);
                rows
            }
            Some((packing, _)) => packing.records(&model)?,
            None => records.map(|records| records.bytes).unwrap_or_default(),
        };
        Ok(Self {
            // A LAS writer finds the bounds in any case.
            written: match format.is_las() {
                true => Written::unmeasured(&model, key),
                false => Written::of(&model, key),
            },
            rows,
            like: like.clone(),
        })
    }
}

struct Sink {
    written: Written,
    format: Format,
    /// Its header is that of the first file to give it anything.
    like: Arc<Model>,
    body: Growing,
    las: Option<las::Writer>,
    waiting: Vec<Piece>,
}

pub(super) struct Sinks<'a> {
    delivery: Delivery<'a>,
    packing: &'a Packing,
    all: BTreeMap<Key, Sink>,
}

impl<'a> Sinks<'a> {
    /// Begins the outputs that are written even if they are empty, so that one which cannot be fails the run early.
    pub fn new(
        delivery: Delivery<'a>,
        like: &Arc<Model>,
        packing: &'a Packing,
    ) -> Result<Self, Error> {
        let (plan, all) = (delivery.plan, BTreeMap::new());
        let mut sinks = Self {
            delivery,
            packing,
            all,
        };
        for number in (0..plan.formats().len()).filter(|_| !plan.has_many()) {
            sinks.sink((number, [0; 3]), like)?;
        }
        Ok(sinks)
    }

    fn sink(&mut self, key: Key, like: &Arc<Model>) -> Result<&mut Sink, Error> {
        let place = match self.all.entry(key) {
            Entry::Occupied(sink) => return Ok(sink.into_mut()),
            Entry::Vacant(place) => place,
        };
        let mut written = Written::of(like, key);
        let (body, format) = (
            self.delivery.begin(&mut written)?,
            self.delivery.plan.format_of(key.0),
        );
        let las = scan_of(like, self.packing).filter(|_| format.is_las());
        let las = las.map(|scan| las::Writer::new(scan, format)).transpose();
        Ok(place.insert(Sink {
            las: las.map_err(|failure| Error::new(written.name(), failure))?,
            like: like.clone(),
            waiting: Vec::new(),
            written,
            format,
            body,
        }))
    }

    /// With these pieces, `share` of the input is done.
    pub fn add(&mut self, pieces: impl Iterator<Item = Piece>, share: f64) -> Result<(), Error> {
        for piece in pieces.filter(|piece| piece.written.primitives() > 0) {
            self.sink(piece.written.key(), &piece.like)?
                .waiting
                .push(piece);
        }
        let packing = self.packing;
        self.for_each(
            |sink| !sink.waiting.is_empty(),
            |sink| sink.take_waiting(packing, share),
        )?;
        let sizes = self
            .all
            .values()
            .map(|sink| sink.body.held())
            .filter(|&held| held > 0);
        let (count, held) = sizes.fold((0, 0), |(count, sum), held| (count + 1, sum + held));
        if held > MOST_HELD {
            self.for_each(
                |sink| 2 * sink.body.held() > held / count,
                |sink| sink.store(share),
            )?;
        }
        Ok(())
    }

    fn for_each(
        &mut self,
        is_due: impl Fn(&Sink) -> bool,
        step: impl Fn(&mut Sink) -> Result<()> + Sync,
    ) -> Result<(), Error> {
        let due = Vec::from_iter(self.all.values_mut().filter(|sink| is_due(sink)));
        let step = |sink: &mut Sink| {
            step(sink).map_err(|failure| Error::new(sink.written.name(), failure))
        };
        due.into_par_iter().try_for_each(step)
    }

    /// Completes every output. A stream cannot be taken back, so it comes once the files are ready.
    pub fn finish(mut self) -> Result<Delivery<'a>, Error> {
        let (streams, files): (Vec<_>, Vec<_>) = self.all.into_values().partition(Sink::is_stream);
        for sinks in [files, streams] {
            let finished = sinks.into_par_iter().map(|sink| sink.finish(self.packing));
            for (written, warnings) in finished.collect::<Result<Vec<_>, Error>>()? {
                self.delivery.add(written, warnings);
            }
        }
        Ok(self.delivery)
    }
}

/// What the records of a file's pieces go by.
fn scan_of<'a>(like: &'a Model, packing: &'a Packing) -> Option<&'a Arc<Scan>> {
    packing
        .as_ref()
        .map(|(packing, _)| &packing.scan)
        .or(like.scan.as_ref())
}

impl Sink {
    fn is_stream(&self) -> bool {
        self.written.path.as_os_str().is_empty()
    }

    fn take_waiting(&mut self, packing: &Packing, share: f64) -> Result<()> {
        for piece in std::mem::take(&mut self.waiting) {
            self.written.add(&piece.written);
            match self.las.as_mut().zip(scan_of(&piece.like, packing)) {
                Some((las, scan)) => las.add(piece.rows, scan, &mut self.body)?,
                None => self.body.append(piece.rows),
            }
            // Records that wait to be compressed would have to be read back.
            if self.format != Format::Laz && self.body.held() > WORTH_STORING {
                self.store(share)?;
            }
        }
        self.las
            .as_mut()
            .map_or(Ok(()), |las| las.compress(&mut self.body))
    }

    fn store(&mut self, share: f64) -> Result<()> {
        let likely_count = (self.written.primitives() as f64 / share) as u64;
        if self.body.lacks_room() {
            let head = match &self.las {
                Some(las) => las.head()?,
                None => self.plain_head(likely_count.min(u32::MAX.into()))?.0,
            };
            self.body.leave_room(head.len());
        }
        Ok(self.body.spill()?)
    }

    /// The file that a model with no rows would have, and what its writer says that the format cannot hold.
    fn empty_file(&self) -> Result<(Vec<u8>, Warnings)> {
        let (mut bytes, mut unheard) = (Vec::new(), |_| {});
        let mut output = Output::to_stream(&mut bytes, &mut unheard);
        encode(&self.like, self.format, &mut output)?;
        let warnings = output.finish()?;
        Ok((bytes, warnings))
    }

    /// That of PLY or STL.
    fn plain_head(&self, count: u64) -> Result<(Vec<u8>, Warnings)> {
        let (empty, warnings) = self.empty_file()?;
        match self.format.is_stl() {
            true => Ok((stl::recounted(&empty, count)?, warnings)),
            false => Ok((ply::recounted(&empty, count), warnings)),
        }
    }

    fn finish(mut self, packing: &Packing) -> Result<(Written, Vec<String>), Error> {
        let is_stream = self.is_stream();
        let finished = self.ends(packing).and_then(|(ends, warnings)| {
            match is_stream {
                true => self.body.send(ends, &mut std::io::stdout().lock())?,
                false => self.body.finish(ends)?,
            }
            Ok(warnings)
        });
        let warnings = finished.map_err(|failure| Error::new(self.written.name(), failure))?;
        let warnings = warnings.about(self.written.name());
        Ok((self.written, warnings))
    }

    /// What goes before its body, and what after.
    fn ends(&mut self, packing: &Packing) -> Result<([Vec<u8>; 2], Warnings)> {
        let Some(las) = self.las.take() else {
            let (head, warnings) = self.plain_head(self.written.primitives())?;
            return Ok(([head, Vec::new()], warnings));
        };
        self.written.bounds = las.bounds();
        let mut warnings = self.empty_file()?.1;
        if let Some((_, more)) = packing {
            warnings.extend(more.clone());
        }
        warnings.add_if(
            las.has_moved_points,
            "the inputs' offsets differ, so some records count their position from another. No point has moved",
        );
        Ok((las.finish(&mut self.body)?, warnings))
    }
}
