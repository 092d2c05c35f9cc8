//! Every remark that a reader makes: its code, its level, its subject and its sentence.
//!
//! A reader decides that there is something to say, and hands the facts to a function here. Rows are numbered as the
//! file's lines are, from 1. A sentence names an option as an upload's field, in backticks, so that the command line
//! can write it as a flag. Most sentences leave out the file's name, which [`in_file`] puts in front.

pub(super) mod edge_list;
pub(super) mod file;
pub(super) mod graph;
pub(super) mod items;
pub(super) mod table;
pub(super) mod text;

use signwalk_model::{Remark, excerpt};

/// Says which file a remark is about.
pub(super) fn in_file(file: &str, mut remark: Remark) -> Remark {
    remark.message = format!("{file}: {}", remark.message);
    remark.with_file(file)
}

/// Appends to a remark that `option` overrides the guess.
fn overridden_by(option: &str, mut remark: Remark) -> Remark {
    remark.message += &format!("; `{option}` overrides that");
    remark.with_option(option)
}

/// A cell or a name, cut to the length that a message shows.
fn short(text: &str) -> String {
    excerpt(text, 40)
}
