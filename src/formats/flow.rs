//! Reads, works on and hands over the blocks of a file, all three at once.

use rayon::prelude::*;

/// How much is on its way at a time.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The bytes of a block.
    pub block: usize,
    /// The blocks of a batch. One batch is being read, one worked on, and one handed over.
    batch: usize,
    /// Blocks of memory up to this size are to stay with the allocator. Larger ones can get huge pages.
    kept: usize,
}

impl Pace {
    /// It stays in the cache while it is worked on.
    const SMALLEST_BLOCK: usize = 512 << 10;
    const LARGEST_BATCH: usize = 16 << 20;

    /// For blocks that are gathered into one model. Few are on their way, since fresh memory costs more than reading does.
    pub fn gathering() -> Self {
        Self {
            block: 128 << 10,
            batch: 4 * rayon::current_num_threads().max(2),
            kept: 4 << 20,
        }
    }

    /// A part costs some time for each block, however little of that it gets. So many parts need larger blocks.
    pub fn for_parts(parts: usize) -> Self {
        const BYTES_FOR_A_PART: usize = 16 << 10;
        let block = parts.saturating_mul(BYTES_FOR_A_PART);
        let block = block.clamp(Self::SMALLEST_BLOCK, Self::LARGEST_BATCH / 2);
        let batch = (8 * rayon::current_num_threads()).min(Self::LARGEST_BATCH / block);
        Self {
            block,
            batch,
            kept: 31 << 20,
        }
    }

    /// The same, for a file whose blocks are at least this large.
    pub fn with_blocks_of(self, least: usize) -> Self {
        let most = (Self::LARGEST_BATCH / least.max(1)).max(1);
        Self {
            batch: self.batch.min(most),
            ..self
        }
    }

    /// Gives `take` the outcome of `work` on each item, in order, a batch at a time. `between` is called on this thread
    /// after each. The error is the earliest item's.
    pub fn flow<B: Send, T: Send, E: Send>(
        self,
        mut items: impl Iterator<Item = Result<B, E>> + Send,
        work: impl Fn(B) -> Result<T, E> + Sync,
        mut take: impl FnMut(Vec<T>) -> Result<(), E> + Send,
        mut between: impl FnMut() -> Result<(), E>,
    ) -> Result<(), E> {
        keep_freed_memory(self.kept);
        let mut read = || Vec::from_iter(items.by_ref().take(self.batch));
        let (mut waiting, mut done) = (read(), Vec::new());
        while !waiting.is_empty() || !done.is_empty() {
            let outcomes = waiting
                .into_par_iter()
                .with_max_len(1)
                .map(|item| work(item?));
            let (taken, (next, outcomes)) = rayon::join(
                || take(done),
                || rayon::join(&mut read, || outcomes.collect::<Vec<_>>()),
            );
            taken?;
            (waiting, done) = (next, outcomes.into_iter().collect::<Result<_, E>>()?);
            between()?;
        }
        Ok(())
    }
}

/// glibc gives freed memory back to the system, which would zero it again for the next batch: a quarter of a crop's time.
/// It keeps twice as much as the largest block that it has seen freed, of up to 32 MiB. This one is never touched.
fn keep_freed_memory(size: usize) {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(size)));
}
