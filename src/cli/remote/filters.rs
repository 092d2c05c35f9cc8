//! The flags that choose among a server's jobs.

use clap::Args;
use clap::builder::{BoolishValueParser, NonEmptyStringValueParser};
use url::form_urlencoded::Serializer;

const STATUSES: [&str; 5] = ["queued", "running", "succeeded", "failed", "cancelled"];
const HEADING: &str = "Filters, all of which must hold";

// An empty value is refused, since it comes of a variable that was not set, and could match every job.
#[derive(Args, Default)]
#[group(id = "filters", multiple = true)]
pub(super) struct Filters {
    /// Any of these statuses
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = STATUSES, help_heading = HEADING)]
    status: Vec<String>,
    /// This key has this value; repeat it for several
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value, help_heading = HEADING)]
    metadata: Vec<(String, String)>,
    /// Exactly this name
    #[arg(long, value_parser = NonEmptyStringValueParser::new(), help_heading = HEADING)]
    name: Option<String>,
    /// The name contains this, in either case
    #[arg(long, value_name = "TEXT", value_parser = NonEmptyStringValueParser::new(), help_heading = HEADING)]
    search: Option<String>,
    /// The problem's kind
    #[arg(long, value_parser = ["matrices", "incidence", "graph"], help_heading = HEADING)]
    kind: Option<String>,
    /// What the job asks for
    #[arg(long, value_parser = ["signs", "tree", "split", "sparsifier"], help_heading = HEADING)]
    question: Option<String>,
    /// Only tables, or with false only other problems
    #[arg(long, value_name = "true|false", num_args = 0..=1, default_missing_value = "true")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true, help_heading = HEADING)]
    table: Option<bool>,
    /// Submitted at this time or later: a date, which means its midnight in UTC, or a time in RFC 3339
    #[arg(long, value_name = "TIME", value_parser = NonEmptyStringValueParser::new(), help_heading = HEADING)]
    created_after: Option<String>,
    /// Submitted before this time
    #[arg(long, value_name = "TIME", value_parser = NonEmptyStringValueParser::new(), help_heading = HEADING)]
    created_before: Option<String>,
}

pub(super) fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(key, _)| !key.is_empty());
    pair.map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("it must be a key, = and a value")
}

impl Filters {
    /// Filters that every job passes. A server refuses to cancel or delete by none.
    pub fn every_job() -> Self {
        Self { status: STATUSES.map(String::from).into(), ..Self::default() }
    }

    /// The filters as a query, with `more` parameters.
    pub fn query(&self, more: &[(&str, Option<String>)]) -> String {
        let filters = [
            ("status", Some(self.status.join(",")).filter(|list| !list.is_empty())),
            ("name", self.name.clone()),
            ("search", self.search.clone()),
            ("kind", self.kind.clone()),
            ("question", self.question.clone()),
            ("table", self.table.map(|table| table.to_string())),
            ("created_after", self.created_after.clone()),
            ("created_before", self.created_before.clone()),
        ];
        let mut query = Serializer::new(String::new());
        query.extend_pairs(filters.iter().chain(more).filter_map(|(name, value)| Some((name, value.as_ref()?))));
        query.extend_pairs(self.metadata.iter().map(|(key, value)| (format!("metadata.{key}"), value)));
        query.finish()
    }
}
