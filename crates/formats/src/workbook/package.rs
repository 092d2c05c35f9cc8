//! A workbook's zip archive, whose parts are found as spreadsheets find them: in any case, with either kind of slash,
//! and by the relationships of the Open Packaging Conventions.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use percent_encoding::percent_decode_str;
use zip::ZipArchive;

use super::xml::{attribute, decoded, is_named, tags};
use super::{damaged, too_large};
use crate::Result;

pub(super) struct Package<'a> {
    pub archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each member's index, by its normalised name.
    members: BTreeMap<String, usize>,
}

pub(super) struct Relationship {
    pub id: String,
    /// The end of its type, such as `worksheet`, which is the same in strict and transitional files.
    pub kind: String,
    /// A normalised name.
    pub target: String,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names = archive.file_names_raw().map(|name| normalised(&String::from_utf8_lossy(name)));
        Ok(Self { members: names.zip(0..).collect(), archive })
    }

    /// Checks the total size by decompressing every member, since the sizes that an archive declares may be false.
    pub fn check_unpacked_size(&mut self, limit: usize) -> Result<()> {
        let mut bytes_left = limit as u64;
        for index in 0..self.archive.len() {
            let mut member = self.archive.by_index(index).map_err(damaged)?.take(bytes_left.saturating_add(1));
            let size = io::copy(&mut member, &mut io::sink()).map_err(damaged)?;
            bytes_left = bytes_left.checked_sub(size).ok_or_else(|| too_large(limit))?;
        }
        Ok(())
    }

    pub fn index_of(&self, part: &str) -> Option<usize> {
        self.members.get(part).copied()
    }

    /// The part with this file name that lies in the fewest folders.
    pub fn part_named(&self, file: &str) -> Option<String> {
        let named = self.members.keys().filter(|part| folder_and_file(part).1 == file);
        named.min_by_key(|part| part.matches('/').count()).cloned()
    }

    /// Reads the first `most` bytes of a part.
    pub fn start_of(&mut self, part: &str, most: u64) -> Result<Vec<u8>> {
        let index = self.index_of(part).ok_or_else(|| damaged(format_args!("it has no part {part}")))?;
        let mut bytes = Vec::new();
        self.archive.by_index(index).map_err(damaged)?.take(most).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    /// A whole part, once the archive's size has been checked.
    pub fn text(&mut self, part: &str) -> Result<String> {
        decoded(self.start_of(part, u64::MAX)?)
    }

    /// The relationships of a part, or of the package if `part` is empty. At most `most` bytes of their list are read.
    pub fn relationships(&mut self, part: &str, most: u64) -> Vec<Relationship> {
        let (folder, file) = folder_and_file(part);
        let text = self.start_of(&normalised(&format!("{folder}/_rels/{file}.rels")), most).and_then(decoded);
        let mut relationships = Vec::new();
        for tag in tags(&text.unwrap_or_default()).filter(|tag| is_named(tag, "Relationship")) {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|name| attribute(&tag, name).unwrap_or_default());
            let (kind, target) = (folder_and_file(&kind).1.to_owned(), self.resolved(folder, &target));
            relationships.extend(target.map(|target| Relationship { id: id.into_owned(), kind, target }));
        }
        relationships
    }

    /// The part that a target names. Some writers leave the slash off an absolute one, or put it on a relative one.
    pub fn resolved(&self, folder: &str, target: &str) -> Option<String> {
        let mut readings = [normalised(&format!("{folder}/{target}")), normalised(target)];
        if target.starts_with(['/', '\\']) {
            readings.reverse();
        }
        readings.into_iter().find(|part| self.members.contains_key(part))
    }
}

pub(super) fn folder_and_file(part: &str) -> (&str, &str) {
    part.rsplit_once('/').unwrap_or(("", part))
}

/// Normalises a part's name: lower case, single forward slashes, and no `.`, `..` or percent escapes.
fn normalised(name: &str) -> String {
    let name = percent_decode_str(name).decode_utf8_lossy().to_lowercase();
    let mut steps = Vec::new();
    for step in name.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => steps.truncate(steps.len().saturating_sub(1)),
            step => steps.push(step),
        }
    }
    steps.join("/")
}
