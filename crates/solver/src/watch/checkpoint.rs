//! The bytes from which a solve goes on.

use serde::{Deserialize, Serialize};
use signwalk_certificate::StoppedBy;

use super::progress::Progress;

/// Only the build that made a checkpoint can be trusted to take the same steps. Raise the last number with any change
/// to the search.
const VERSION: &str = concat!("signwalk ", env!("CARGO_PKG_VERSION"), " journal 7\n");

/// The progress so far, and whether the time limit has changed the search.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct RunState {
    pub progress: Progress,
    pub stopped_by: Option<StoppedBy>,
}

/// The outcome of a step, or the state of a loop. Its name and seed tell it from all others.
#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    pub name: String,
    pub seed: u64,
    /// How long the step took.
    pub seconds: f64,
    /// The outcome or the state, as postcard encodes it.
    pub value: Vec<u8>,
}

/// All that a solve needs to go on from where it was.
pub struct Checkpoint {
    epochs: u32,
    bytes: Vec<u8>,
}

impl Checkpoint {
    pub(crate) fn new(state: RunState, entries: &[Entry]) -> Option<Self> {
        let bytes = postcard::to_extend(&(state, entries), VERSION.as_bytes().to_vec()).ok()?;
        Some(Self { epochs: state.progress.epoch, bytes })
    }

    /// Reads a stored checkpoint. Returns `None` if the bytes are damaged or another version's, and the job then starts
    /// again.
    pub fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        Some(Self { epochs: decoded(&bytes)?.0.progress.epoch, bytes })
    }

    /// Returns the bytes to store, which [`Self::from_bytes`] reads.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// How many epochs had been reported. A resumed solve reports the rest, starting with this index.
    pub fn epochs(&self) -> u32 {
        self.epochs
    }

    pub(crate) fn contents(&self) -> Option<(RunState, Vec<Entry>)> {
        decoded(&self.bytes)
    }
}

fn decoded(bytes: &[u8]) -> Option<(RunState, Vec<Entry>)> {
    postcard::from_bytes(bytes.strip_prefix(VERSION.as_bytes())?).ok()
}
