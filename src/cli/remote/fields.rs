//! The flags for reading and splitting files, kept also as they were typed, since each is a field of an upload.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use signwalk_formats::{File, Reading, layout_to_split};
use signwalk_model::SizeTolerance;

use super::Result;

pub(super) struct ReadingFields {
    pub reading: Reading,
    /// The name and the value of each field that gives a server the same `reading`.
    pub fields: Vec<(String, String)>,
}

impl ReadingFields {
    /// Fills in the defaults of `signwalk split`.
    pub fn for_splitting(self, files: &[File]) -> Result<Self> {
        let Self { reading: given, mut fields } = self;
        let reading = Reading { layout: layout_to_split(files, &given), ..given.clone() }.for_splitting()?;
        let mut add = |name: &str, is_added: bool, value: Option<String>| {
            fields.extend(value.filter(|_| is_added).map(|value| (name.to_owned(), value)));
        };
        add("layout", given.layout.is_none(), reading.layout.map(|layout| layout.to_string()));
        add("parts", given.parts.is_none(), reading.parts.map(|parts| parts.to_string()));
        add("exact_sizes", given.exact_sizes != reading.exact_sizes, Some("true".into()));
        add("weigh_rows", given.weigh_rows != reading.weigh_rows, Some("true".into()));
        // Any other tolerance came from a flag or from `split`, and is among the fields already.
        let is_auto = reading.size_tolerance == Some(SizeTolerance::Auto);
        add("size_tolerance", given.size_tolerance.is_none() && is_auto, Some("auto".into()));
        Ok(Self { reading, fields })
    }
}

impl FromArgMatches for ReadingFields {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut fields = Vec::new();
        for flag in Reading::augment_args(Command::new("flags")).get_arguments() {
            let name = flag.get_id().as_str();
            if matches.value_source(name) == Some(ValueSource::CommandLine) {
                let values = matches.get_raw(name).into_iter().flatten();
                fields.extend(values.map(|value| (name.to_owned(), value.to_string_lossy().into_owned())));
            }
        }
        Ok(Self { reading: Reading::from_arg_matches(matches)?, fields })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

impl Args for ReadingFields {
    fn augment_args(command: Command) -> Command {
        Reading::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Reading::augment_args_for_update(command)
    }
}
