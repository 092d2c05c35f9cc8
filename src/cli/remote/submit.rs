//! `signwalk submit`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Map, Value, json};
use signwalk_formats::{File, Layout, Reading};
use signwalk_model::Options;
use ureq::http::Method;

use super::Result;
use super::body::{Body, JsonJob, form};
use super::client::{Client, Request};
use super::fetching::write_answer;
use super::fields::ReadingFields;
use super::filters::key_and_value;
use super::printing::{print, say};
use super::record::Record;
use super::refusal::Refusal;
use super::server::Server;
use super::waiting::wait_for_end;
use crate::cli::input::{has_layout, is_json, json_file, read_all};
use crate::cli::output::{Format, Output};
use crate::cli::searching::Searching;
use crate::cli::wording::{Commands, with_flags};

const COMMANDS: Commands = Commands { split: "submit", solve: "submit" };

#[derive(Args)]
#[command(after_help = "Examples:
  signwalk submit job.json --metadata study=pilot --priority 10
  signwalk submit people.csv --parts 3 --group family -o parts.csv
  signwalk submit roads.csv --layout edges --wait --url https://lab.example/signwalk > result.json

Without --wait it prints the job's id, for `signwalk jobs`.")]
pub(in crate::cli) struct SubmitArgs {
    /// A JSON job, or with --layout, --parts or --shares your data files; - is stdin
    #[arg(value_name = "JOB.json | FILE", required = true)]
    files: Vec<PathBuf>,
    /// Use the defaults of `signwalk split`. They apply anyway with --parts or --shares and no --layout
    #[arg(long)]
    as_split: bool,
    /// The job's name [default: the job's own, or the first file's]
    #[arg(long)]
    name: Option<String>,
    /// A key and a value by which to find the job again; repeat it for several
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    metadata: Vec<(String, String)>,
    /// From -100 to 100; of your own jobs, a higher one goes first [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i64).range(-100..=100))]
    priority: Option<i64>,
    /// Have the server call this address when the job ends
    #[arg(long, value_name = "URL")]
    webhook: Option<String>,
    /// The same command with the same key gives the first job again, and makes no other [default: a new key]
    #[arg(long, value_name = "KEY", value_parser = idempotency_key)]
    idempotency_key: Option<String>,
    /// Wait for the job and write its answer. -o, --format, --report and --epochs imply it
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    searching: Searching,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    reading: ReadingFields,
}

fn idempotency_key(text: &str) -> Result<String, &'static str> {
    let is_valid = (1..=255).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic());
    is_valid.then(|| text.to_owned()).ok_or("it must be 1 to 255 printable ASCII characters, with no spaces")
}

impl SubmitArgs {
    /// The fields that the flags set, of those that a job has beside its problem.
    fn settings(&self) -> Result<Map<String, Value>> {
        self.searching.over(&Options::default())?;
        let unless_empty = |object: Map<String, Value>| json!(Some(object).filter(|object| !object.is_empty()));
        let mut metadata = Map::new();
        for (key, value) in &self.metadata {
            if metadata.insert(key.clone(), json!(value)).is_some() {
                return Err(format!("--metadata has the key {key:?} twice").into());
            }
        }
        let settings = [
            ("name", json!(self.name)),
            ("options", unless_empty(self.searching.given()?)),
            ("metadata", unless_empty(metadata)),
            ("priority", json!(self.priority)),
            ("webhook", json!(self.webhook)),
        ];
        Ok(settings
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.into(), value))
            .collect())
    }
}

pub(in crate::cli) fn run(args: SubmitArgs) -> Result {
    let (client, mut settings) = (Client::new(&args.server)?, args.settings()?);
    let files = read_all(&args.files)?;
    let is_split = args.as_split || asks_for_parts_of_a_table(&files, &args.reading.reading);
    let ReadingFields { reading, fields } = if is_split { args.reading.for_splitting(&files)? } else { args.reading };

    let (body, is_table, answers_in_rows, json_name) = if has_layout(&files, &reading) {
        // A report is headed by the job's name, and the folders above its file are nobody's business.
        if let Some(name) = files.first().and_then(|file| Path::new(&file.name).file_name()?.to_str()) {
            settings.entry("name").or_insert(name.into());
        }
        let is_table = reading.layout == Some(Layout::Table);
        (form(files, &fields, &settings), is_table, is_table || is_split, None)
    } else {
        let file = json_file(&files, &reading, COMMANDS)?;
        let job = JsonJob::read(file)?;
        let (is_table, has_cells) = (job.is_table(), job.has_cells());
        (job.body(&settings, reading.sparsify_request())?, is_table, has_cells, Some(file.name.clone()))
    };
    let usual = if answers_in_rows { Format::Csv } else { Format::Json };
    let waits = args.wait || args.output.is_given();
    let inputs = [args.files, args.server.files()].concat();
    let format = waits.then(|| args.output.settle(&inputs, is_table, usual)).transpose()?;

    let job = send(&client, body, args.idempotency_key).map_err(|refusal| match &json_name {
        Some(name) => refusal.in_file(name),
        None => refusal,
    })?;
    match format {
        Some(format) => write_answer(&client, &wait_for_end(&client, job)?, &args.output, format),
        None => {
            // How the files were read is worth knowing before the job has run.
            for remark in job.fields["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str) {
                say(&format!("note: {}", with_flags(remark)));
            }
            print(&job.id.to_string())
        }
    }
}

fn asks_for_parts_of_a_table(files: &[File], reading: &Reading) -> bool {
    let asks = reading.parts.is_some() || !reading.shares.is_empty() || reading.split.is_some();
    asks && !has_layout(files, reading) && !files.iter().any(is_json)
}

fn send(client: &Client, Body { content_type, bytes }: Body, key: Option<String>) -> Result<Record, Refusal> {
    let key = key.unwrap_or_else(|| uuid::Uuid::now_v7().to_string());
    let headers = [("content-type", content_type.as_str()), ("idempotency-key", key.as_str())];
    let request =
        Request { method: Method::POST, headers: &headers, body: &bytes, is_large: true, ..Request::default() };
    client.send(&request).and_then(|reply| reply.json()).map_err(|refusal| match refusal.code.as_str() {
        "unreachable" => {
            refusal.advising(&format!("To try again with no risk of a second job, add --idempotency-key {key}"))
        }
        _ => refusal,
    })
}
