//! Messages as the command line words them.

use clap::{Args, Command};
use signwalk_formats::{FormatHint, Layout, Reading};
use signwalk_model::{Remark, RemarkLevel};

/// Messages name a flag as an upload's field, such as `size_by`. Here it is `--size-by`.
pub(super) fn with_flags(message: &str) -> String {
    let command = Reading::augment_args(Command::new("flags"));
    let flags = command.get_arguments().filter_map(|flag| Some((flag.get_id().as_str(), flag.get_long()?)));
    flags
        .fold(message.to_owned(), |message, (field, flag)| message.replace(&format!("`{field}`"), &format!("--{flag}")))
}

/// The commands that advice names: one for a table, and one for the other layouts.
#[derive(Clone, Copy)]
pub(super) struct Commands {
    pub split: &'static str,
    pub solve: &'static str,
}

/// The commands that solve with no server.
pub(super) const LOCAL: Commands = Commands { split: "split", solve: "solve" };

/// A word as it would be typed in a shell.
pub(super) fn quoted(word: &str) -> String {
    let needs_quotes = word.contains(|letter: char| letter.is_whitespace() || "()&;$".contains(letter));
    if needs_quotes { format!("\"{word}\"") } else { word.to_owned() }
}

/// For a file that is no JSON job: the commands that may have been meant.
pub(super) fn right_commands(name: &str, advice: FormatHint, Commands { split, solve }: Commands) -> String {
    let layouts = match advice {
        FormatHint::Other(cause) => return format!("{name} {cause}"),
        FormatHint::Layouts(layouts) => layouts,
    };
    let file = if name == "stdin" { "-".to_owned() } else { quoted(name) };
    let command = |&layout: &Layout| {
        let purpose = match layout {
            Layout::Table => {
                return format!("\n  signwalk {split} {file} --parts 2    # rows into parts that look alike");
            }
            Layout::Vectors => "a sign for each row",
            Layout::Matrices => "a sign for each matrix",
            Layout::Incidence => "a sign for each column",
            Layout::Labels => "a sign for each row of labels",
            Layout::Edges | Layout::Adjacency => "a thin spanning tree",
        };
        format!("\n  signwalk {solve} {file} --layout {layout}    # {purpose}")
    };
    format!(
        "{name} is a data file, not a JSON job. Say what it holds:{}",
        layouts.iter().map(command).collect::<String>()
    )
}

pub(super) fn remark_line(remark: &Remark) -> String {
    let level = if remark.level == RemarkLevel::Note { "note" } else { "warning" };
    format!("{level}: {}\n", with_flags(&remark.message))
}

pub(super) fn print_remarks<'a>(remarks: impl IntoIterator<Item = &'a Remark>) {
    remarks.into_iter().for_each(|remark| eprint!("{}", remark_line(remark)));
}
