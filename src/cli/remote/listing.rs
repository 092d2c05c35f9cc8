//! `signwalk jobs list` and `signwalk jobs show`.

use clap::Args;
use serde::Deserialize;
use serde_json::Value;
use signwalk_model::excerpt;
use ureq::http::Method;

use super::Result;
use super::client::Client;
use super::filters::Filters;
use super::printing::{aligned, print, print_json, say};
use super::record::Record;

/// The most jobs that a server puts on a page.
const PAGE_SIZE: usize = 500;
/// How much of a name the table shows.
const NAME_CHARACTERS: usize = 60;
/// The fields that `show` puts first. The others follow in the order of their names.
const LEADING: [&str; 6] = ["id", "name", "status", "question", "measure", "value"];

#[derive(Args)]
pub(super) struct ListArgs {
    /// The most jobs to list
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
    /// Print the jobs' records, as a JSON array
    #[arg(long, conflicts_with = "ids")]
    json: bool,
    /// Print only the ids, one on each line
    #[arg(long)]
    ids: bool,
    #[command(flatten)]
    filters: Filters,
}

#[derive(Deserialize)]
struct Page {
    jobs: Vec<Record>,
    next_cursor: Option<String>,
}

pub(super) fn list(client: &Client, args: &ListArgs) -> Result {
    let (limit, mut jobs, mut cursor) = (args.limit as usize, Vec::new(), None);
    let has_more = loop {
        let size = PAGE_SIZE.min(limit - jobs.len());
        let query = args.filters.query(&[("limit", Some(size.to_string())), ("cursor", cursor)]);
        let page: Page = client.call(Method::GET, &format!("?{query}"))?;
        // Every page must add a job, so that no server can keep this going for ever.
        let is_empty = page.jobs.is_empty();
        jobs.extend(page.jobs.into_iter().take(size));
        cursor = page.next_cursor;
        if cursor.is_none() || is_empty || jobs.len() == limit {
            break cursor.is_some() && !is_empty;
        }
    };
    match (args.json, args.ids) {
        (true, _) => print_json(&jobs.into_iter().map(|job| job.fields).collect())?,
        _ if jobs.is_empty() => say("note: no job was found"),
        (_, true) => print(&jobs.iter().map(|job| job.id.to_string()).collect::<Vec<_>>().join("\n"))?,
        _ => {
            let headings = ["ID", "STATUS", "QUESTION", "ITEMS", "VALUE", "CREATED (UTC)", "NAME"].map(String::from);
            print(&aligned(&[headings].into_iter().chain(jobs.iter().map(row)).collect::<Vec<_>>()))?;
        }
    }
    if has_more {
        say(&format!("note: these are the newest {limit}; a higher --limit lists more"));
    }
    Ok(())
}

fn row(job: &Record) -> [String; 7] {
    let fields = &job.fields;
    let status = match (job.status(), fields["queue_position"].as_u64(), fields["progress"]["fraction"].as_f64()) {
        ("queued", Some(place), _) => format!("queued #{place}"),
        ("running", ..) if fields["cancel_requested"] == true => "stopping".to_owned(),
        ("running", _, Some(fraction)) => format!("running {}%", (100.0 * fraction) as u8),
        (status, ..) => status.to_owned(),
    };
    let value = fields["value"].as_f64().map(|value| match fields["value_is_upper_bound"] == true {
        // In full, since rounding could take it under what was proved.
        true => format!("<= {value:?}"),
        false => format!("{:?}", value as f32),
    });
    let cells = [
        job.id.to_string(),
        status,
        job.text("question").to_owned(),
        fields["labels"].as_u64().map(|items| items.to_string()).unwrap_or_default(),
        value.unwrap_or_default(),
        job.text("created_at").replace('T', " ").chars().take("2026-01-31 12:00:00".len()).collect(),
        excerpt(job.text("name"), NAME_CHARACTERS),
    ];
    cells.map(|cell| if cell.is_empty() { "-".to_owned() } else { cell })
}

/// Prints a line for each field that has a value.
pub(super) fn show(job: &Record) -> Result {
    let mut fields: Vec<_> = job.fields.as_object().into_iter().flatten().collect();
    fields.sort_by_key(|(name, _)| LEADING.iter().position(|leading| leading == name).unwrap_or(LEADING.len()));
    let mut rows = Vec::new();
    fields.into_iter().for_each(|(name, value)| add_rows(&mut rows, name, value));
    print(&aligned(&rows))
}

/// The JSON parser has bounded the depth of `value`.
fn add_rows(rows: &mut Vec<[String; 2]>, name: &str, value: &Value) {
    match value {
        Value::Null => {}
        Value::Object(fields) => fields.iter().for_each(|(key, value)| add_rows(rows, &format!("{name}.{key}"), value)),
        Value::Array(values) => values.iter().for_each(|value| add_rows(rows, name, value)),
        Value::String(text) => rows.push([name.to_owned(), text.clone()]),
        _ => rows.push([name.to_owned(), value.to_string()]),
    }
}
