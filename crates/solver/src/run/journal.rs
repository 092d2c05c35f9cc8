//! What goes into checkpoints.
//!
//! A solve is deterministic, so it is resumed by running it again from the top. The journal holds the outcome of each
//! costly step that has finished, and the state of the one under way; the second run takes those instead of computing
//! them. When a step finishes, its entry replaces those of the steps inside it.

use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::clock::Clock;
use super::gauge::Gauge;
use super::locked;
use crate::random::Seed;
use crate::watch::{Checkpoint, Entry, Observer, Standing};

/// The entries of one solve.
pub(super) struct Book<'a> {
    observer: &'a dyn Observer,
    pages: Mutex<Pages>,
}

struct Pages {
    entries: Vec<Entry>,
    /// The entries before this one have been taken or written by this run.
    reached: usize,
}

impl<'a> Book<'a> {
    pub fn new(observer: &'a dyn Observer, entries: Vec<Entry>) -> Self {
        Self { observer, pages: Mutex::new(Pages { entries, reached: 0 }) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Journal<'a> {
    book: Option<&'a Book<'a>>,
    clock: &'a Clock<'a>,
    gauge: &'a Gauge<'a>,
}

impl<'a> Journal<'a> {
    pub(super) fn new(book: &'a Book<'a>, clock: &'a Clock<'a>, gauge: &'a Gauge<'a>) -> Self {
        Self { book: Some(book), clock, gauge }
    }

    /// One that keeps nothing. Entries are in one sequence, so of searches that run side by side only one can write.
    pub fn closed(self) -> Self {
        Self { book: None, ..self }
    }

    /// The place for a loop that starts now.
    pub fn slot(self, name: &'static str, seed: Seed) -> Slot<'a> {
        Slot { journal: self, name, seed, began: self.clock.seconds() }
    }

    /// Runs `step`, unless an earlier run has.
    pub fn remembered<T: Serialize + DeserializeOwned>(
        self,
        name: &'static str,
        seed: Seed,
        step: impl FnOnce() -> T,
    ) -> T {
        let slot = self.slot(name, seed);
        let place = self.book.map_or(0, |book| locked(&book.pages).reached);
        slot.resumed().unwrap_or_else(|| {
            let outcome = step();
            slot.write(place, &outcome);
            outcome
        })
    }
}

/// Where one step or loop is kept.
pub(crate) struct Slot<'a> {
    journal: Journal<'a>,
    name: &'static str,
    seed: Seed,
    began: f64,
}

impl Slot<'_> {
    fn owns(&self, entry: &Entry) -> bool {
        entry.name == self.name && entry.seed == self.seed.0
    }

    /// What an earlier run saved here.
    pub fn resumed<T: DeserializeOwned>(&self) -> Option<T> {
        let mut pages = locked(&self.journal.book?.pages);
        let entry = pages.entries.get(pages.reached).filter(|entry| self.owns(entry))?;
        let value = postcard::from_bytes(&entry.value).ok()?;
        self.journal.clock.count_spared(entry.seconds);
        pages.reached += 1;
        Some(value)
    }

    /// Saves the state of a loop in place of its last, and hands the observer a checkpoint.
    pub fn save<T: Serialize>(&self, state: &T) {
        let Some(book) = self.journal.book else { return };
        let pages = locked(&book.pages);
        let has_saved = pages.entries[..pages.reached].last().is_some_and(|entry| self.owns(entry));
        let place = pages.reached - usize::from(has_saved);
        drop(pages);
        self.write(place, state);
    }

    fn write<T: Serialize>(&self, place: usize, value: &T) {
        let Journal { book, clock, gauge } = self.journal;
        // A step that was cut short is not what an unbroken run would have found.
        let Some(book) = book.filter(|book| book.observer.keeps_checkpoints() && !clock.has_stopped()) else { return };
        let Ok(value) = postcard::to_allocvec(value) else { return };
        let entry =
            Entry { name: self.name.to_owned(), seed: self.seed.0, seconds: clock.seconds() - self.began, value };
        let standing = Standing { progress: gauge.progress(), stopped_by: clock.stopped_by() };
        let mut pages = locked(&book.pages);
        pages.entries.truncate(place);
        pages.entries.push(entry);
        pages.reached = pages.entries.len();
        let checkpoint = Checkpoint::new(standing, &pages.entries);
        drop(pages);
        if let Some(checkpoint) = checkpoint {
            book.observer.checkpoint(checkpoint);
        }
    }
}
