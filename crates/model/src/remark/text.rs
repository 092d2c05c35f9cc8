//! Remarks that come as text alone: from a client, or from a job or a result that an earlier release stored.
//!
//! This is the one place where a remark's code is told from its words. It is frozen: it knows what those releases
//! wrote, and must not follow today's readers, whose remarks come with their codes.

use super::Remark;

/// What stood before the colon in the notes on how a table's columns were used, and the code of each.
const RELEASED_NOTES: [(&str, &str); 7] = [
    ("balanced as numbers", "balanced_as_numbers"),
    ("balanced by category", "balanced_by_category"),
    ("balanced tag by tag", "balanced_by_tag"),
    ("stratified by", "stratified_by"),
    ("sized by", "sized_by"),
    ("kept together by", "grouped_by"),
    ("not balanced", "not_balanced"),
];

impl Remark {
    /// A warning with the general code, unless it is a note of an earlier release.
    #[doc(hidden)]
    pub fn from_text(message: String) -> Self {
        let start = message.split_once(": ").map(|(start, _)| start);
        match RELEASED_NOTES.into_iter().find(|&(words, _)| start == Some(words)) {
            Some((_, code)) => Self::note(code, message),
            None => Remark::warning("general", message),
        }
    }
}
