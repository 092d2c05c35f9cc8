//! Checkpoints.
//!
//! A solve is deterministic, so it is resumed by running it again from the top. The journal holds the outcome of each
//! costly step that has finished, and the state of the one under way; the second run takes those instead of computing
//! them. When a step finishes, its entry replaces those of the steps inside it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Task;
use crate::observer::Progress;
use crate::solution::StoppedBy;

/// Only the build that made a checkpoint can be trusted to take the same steps. Raise the last number with any change
/// to the search.
const VERSION: &str = concat!("signwalk ", env!("CARGO_PKG_VERSION"), " journal 1\n");

/// The progress so far, and whether the time limit has had a say.
type Standing = (Progress, Option<StoppedBy>);

/// All that a solve needs to go on from where it was.
pub struct Checkpoint {
    epochs: u32,
    bytes: Vec<u8>,
}

impl Checkpoint {
    /// `None` if the bytes are damaged or another version's. The job then starts again.
    pub fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        Some(Self { epochs: decoded(&bytes)?.0.0.epoch, bytes })
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// How many epochs had been reported. A resumed solve reports the rest, starting with this index.
    pub fn epochs(&self) -> u32 {
        self.epochs
    }
}

fn decoded(bytes: &[u8]) -> Option<(Standing, Vec<Entry>)> {
    postcard::from_bytes(bytes.strip_prefix(VERSION.as_bytes())?).ok()
}

#[derive(Serialize, Deserialize)]
struct Entry {
    name: String,
    seed: u64,
    seconds: f64,
    value: Vec<u8>,
}

pub(super) struct Journal(Mutex<Pages>);

struct Pages {
    entries: Vec<Entry>,
    /// The entries before this one have been taken or written by this run.
    reached: usize,
    replayed_seconds: f64,
}

impl Journal {
    pub fn open(checkpoint: Option<Checkpoint>, fresh: Standing) -> (Self, Standing) {
        let (standing, entries) =
            checkpoint.and_then(|checkpoint| decoded(&checkpoint.bytes)).unwrap_or((fresh, Vec::new()));
        (Self(Mutex::new(Pages { entries, reached: 0, replayed_seconds: 0.0 })), standing)
    }

    fn pages(&self) -> MutexGuard<'_, Pages> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn replayed_seconds(&self) -> f64 {
        self.pages().replayed_seconds
    }
}

impl Task<'_> {
    /// What an earlier run saved for this task under this name.
    pub fn resumed<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let mut pages = self.run.journal.pages();
        let entry = pages
            .entries
            .get(pages.reached)
            .filter(|entry| !self.quiet && entry.name == name && entry.seed == self.seed)?;
        let (value, seconds) = (postcard::from_bytes(&entry.value).ok()?, entry.seconds);
        pages.reached += 1;
        pages.replayed_seconds += seconds;
        Some(value)
    }

    /// Saves the state of a loop in place of its last, and hands the observer a checkpoint.
    pub fn save<T: Serialize>(&self, name: &str, state: &T) {
        let pages = self.run.journal.pages();
        let is_own = |entry: &Entry| entry.name == name && entry.seed == self.seed;
        let place = pages.reached - usize::from(pages.entries[..pages.reached].last().is_some_and(is_own));
        drop(pages);
        self.write(place, name, self.began, state);
    }

    /// Runs `step`, unless an earlier run has.
    pub fn remembered<T: Serialize + DeserializeOwned>(&self, name: &str, step: impl FnOnce() -> T) -> T {
        let began = self.run.seconds();
        let place = self.run.journal.pages().reached;
        self.resumed(name).unwrap_or_else(|| {
            let outcome = step();
            self.write(place, name, began, &outcome);
            outcome
        })
    }

    fn write<T: Serialize>(&self, place: usize, name: &str, began: f64, value: &T) {
        // A step that was cut short is not what an unbroken run would have found.
        if self.quiet || !self.run.observer.keeps_checkpoints() || self.stopped() {
            return;
        }
        let Ok(value) = postcard::to_allocvec(value) else { return };
        let entry = Entry { name: name.to_owned(), seed: self.seed, seconds: self.run.seconds() - began, value };
        let standing: Standing = (self.run.tally(|tally| tally.progress), self.run.stopped_by());
        let mut pages = self.run.journal.pages();
        pages.entries.truncate(place);
        pages.entries.push(entry);
        pages.reached = pages.entries.len();
        let bytes = postcard::to_extend(&(standing, &pages.entries), VERSION.as_bytes().to_vec());
        drop(pages);
        if let Ok(bytes) = bytes {
            self.run.observer.checkpoint(Checkpoint { epochs: standing.0.epoch, bytes });
        }
    }
}
