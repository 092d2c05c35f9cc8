//! The bytes from which a solve goes on.

use serde::{Deserialize, Serialize};
use signwalk_certificate::StoppedBy;

use super::progress::Progress;

/// Only the build that made a checkpoint can be trusted to take the same steps. Raise the last number with any change
/// to the search.
const VERSION: &str = concat!("signwalk ", env!("CARGO_PKG_VERSION"), " journal 6\n");

/// The progress so far, and whether the time limit has had a say.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub progress: Progress,
    pub stopped_by: Option<StoppedBy>,
}

/// The outcome of a step, or the state of a loop. Its name and seed tell it from all others.
#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    pub name: String,
    pub seed: u64,
    pub seconds: f64,
    pub value: Vec<u8>,
}

/// All that a solve needs to go on from where it was.
pub struct Checkpoint {
    epochs: u32,
    bytes: Vec<u8>,
}

impl Checkpoint {
    pub(crate) fn new(standing: Standing, entries: &[Entry]) -> Option<Self> {
        let bytes = postcard::to_extend(&(standing, entries), VERSION.as_bytes().to_vec()).ok()?;
        Some(Self { epochs: standing.progress.epoch, bytes })
    }

    /// `None` if the bytes are damaged or another version's. The job then starts again.
    pub fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        Some(Self { epochs: decoded(&bytes)?.0.progress.epoch, bytes })
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// How many epochs had been reported. A resumed solve reports the rest, starting with this index.
    pub fn epochs(&self) -> u32 {
        self.epochs
    }

    pub(crate) fn contents(&self) -> Option<(Standing, Vec<Entry>)> {
        decoded(&self.bytes)
    }
}

fn decoded(bytes: &[u8]) -> Option<(Standing, Vec<Entry>)> {
    postcard::from_bytes(bytes.strip_prefix(VERSION.as_bytes())?).ok()
}
