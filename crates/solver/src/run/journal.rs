//! The journal, from which checkpoints are made and a solve is resumed.
//!
//! A solve is deterministic, so it is resumed by running it again from the start. The journal holds the outcome of each
//! costly step that has finished, and the state of the one under way. The second run takes those instead of computing
//! them. When a step finishes, its entry replaces those of the steps inside it.

use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::clock::Clock;
use super::locked;
use super::tracker::ProgressTracker;
use crate::random::Seed;
use crate::watch::{Checkpoint, Entry, Observer, RunState};

/// The entries of one solve, and the observer that is given their checkpoints.
pub(super) struct JournalStore<'a> {
    observer: &'a dyn Observer,
    sequence: Mutex<Sequence>,
}

/// The entries in the order of their steps, and how far this run has come through them.
struct Sequence {
    entries: Vec<Entry>,
    /// The entries before this one have been taken or written by this run.
    reached: usize,
}

impl<'a> JournalStore<'a> {
    pub fn new(observer: &'a dyn Observer, entries: Vec<Entry>) -> Self {
        Self { observer, sequence: Mutex::new(Sequence { entries, reached: 0 }) }
    }
}

/// A step's handle on the journal.
#[derive(Clone, Copy)]
pub(crate) struct Journal<'a> {
    /// `None` if this handle keeps nothing.
    store: Option<&'a JournalStore<'a>>,
    clock: &'a Clock<'a>,
    tracker: &'a ProgressTracker<'a>,
}

impl<'a> Journal<'a> {
    pub(super) fn new(store: &'a JournalStore<'a>, clock: &'a Clock<'a>, tracker: &'a ProgressTracker<'a>) -> Self {
        Self { store: Some(store), clock, tracker }
    }

    /// Returns a handle that keeps nothing. Entries are in one sequence, so of searches that run side by side only one
    /// can write.
    pub fn closed(self) -> Self {
        Self { store: None, ..self }
    }

    /// Returns the save point for a loop that starts now.
    pub fn save_point(self, name: &'static str, seed: Seed) -> SavePoint<'a> {
        SavePoint { journal: self, name, seed, began: self.clock.seconds() }
    }

    /// Runs `step` and records its outcome, or returns the outcome that an earlier run recorded.
    pub fn remembered<T: Serialize + DeserializeOwned>(
        self,
        name: &'static str,
        seed: Seed,
        step: impl FnOnce() -> T,
    ) -> T {
        let save_point = self.save_point(name, seed);
        let index = self.store.map_or(0, |store| locked(&store.sequence).reached);
        save_point.resumed().unwrap_or_else(|| {
            let outcome = step();
            save_point.write(index, &outcome);
            outcome
        })
    }
}

/// The place in the journal of one step or loop, which its name and seed identify.
pub(crate) struct SavePoint<'a> {
    journal: Journal<'a>,
    name: &'static str,
    seed: Seed,
    began: f64,
}

impl SavePoint<'_> {
    fn owns(&self, entry: &Entry) -> bool {
        entry.name == self.name && entry.seed == self.seed.0
    }

    /// Returns what an earlier run saved here, if that is the next entry.
    pub fn resumed<T: DeserializeOwned>(&self) -> Option<T> {
        let mut sequence = locked(&self.journal.store?.sequence);
        let entry = sequence.entries.get(sequence.reached).filter(|entry| self.owns(entry))?;
        let value = postcard::from_bytes(&entry.value).ok()?;
        self.journal.clock.add_resumed_seconds(entry.seconds);
        sequence.reached += 1;
        Some(value)
    }

    /// Saves the state of a loop in place of its last, and hands the observer a checkpoint.
    pub fn save<T: Serialize>(&self, state: &T) {
        let Some(store) = self.journal.store else { return };
        let sequence = locked(&store.sequence);
        let has_saved = sequence.entries[..sequence.reached].last().is_some_and(|entry| self.owns(entry));
        let index = sequence.reached - usize::from(has_saved);
        drop(sequence);
        self.write(index, state);
    }

    /// Puts `value` at `index`, drops all later entries, and hands the observer a checkpoint.
    fn write<T: Serialize>(&self, index: usize, value: &T) {
        let Journal { store, clock, tracker } = self.journal;
        // A step that was cut short is not what an unbroken run would have found.
        let Some(store) = store.filter(|store| store.observer.keeps_checkpoints() && !clock.has_stopped()) else {
            return;
        };
        let Ok(value) = postcard::to_allocvec(value) else { return };
        let entry =
            Entry { name: self.name.to_owned(), seed: self.seed.0, seconds: clock.seconds() - self.began, value };
        let state = RunState { progress: tracker.progress(), stopped_by: clock.stopped_by() };
        let mut sequence = locked(&store.sequence);
        sequence.entries.truncate(index);
        sequence.entries.push(entry);
        sequence.reached = sequence.entries.len();
        let checkpoint = Checkpoint::new(state, &sequence.entries);
        drop(sequence);
        if let Some(checkpoint) = checkpoint {
            store.observer.checkpoint(checkpoint);
        }
    }
}
