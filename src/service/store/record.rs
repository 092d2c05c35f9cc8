//! A row of the jobs table, as clients see it.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, UNIX_EPOCH};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use signwalk_formats::Form;
use signwalk_model::{Kind, Question};
use signwalk_solver::Progress;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Delivery, Result};

/// A user's own keys and values on a job.
pub(crate) type Metadata = BTreeMap<String, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct JobId(Uuid);

impl JobId {
    pub(super) fn generate() -> Self {
        Self(Uuid::now_v7())
    }

    pub fn parse(text: &str) -> Option<Self> {
        text.parse().ok().map(Self)
    }

    pub(super) fn from_row(row: &AnyRow) -> Result<Self> {
        let id = row.try_get::<&str, _>("id")?.parse().map_err(sqlx::Error::decode)?;
        Ok(Self(id))
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Serialize for JobId {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

/// What a job asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = Question)]
pub(crate) enum QuestionKind {
    Signs,
    Tree,
    Split,
    Sparsifier,
}

impl From<&Question> for QuestionKind {
    fn from(question: &Question) -> Self {
        match question {
            Question::Signs => Self::Signs,
            Question::Tree => Self::Tree,
            Question::Split(_) | Question::EdgeSplit(_) => Self::Split,
            Question::Sparsifier(_) => Self::Sparsifier,
        }
    }
}

/// Why a job failed.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Failure {
    pub code: String,
    pub detail: String,
}

impl Failure {
    pub fn new(code: &str, detail: impl ToString) -> Self {
        Self { code: code.to_owned(), detail: detail.to_string() }
    }
}

/// A job, as a poll shows it. Fields that do not apply are `null`.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(as = Job)]
pub(crate) struct JobRecord {
    #[serde(skip)]
    pub seq: i64,
    #[serde(skip)]
    pub owner: String,
    #[serde(skip)]
    pub input_form: Form,
    #[schema(value_type = String, format = "uuid")]
    pub id: JobId,
    pub name: Option<String>,
    /// The keys and values that were submitted with it.
    #[schema(value_type = BTreeMap<String, String>)]
    pub metadata: Metadata,
    pub kind: Kind,
    /// What it asks for; `null` for a job of the first release that has no result.
    pub question: Option<QuestionKind>,
    /// Whether its problem is a table; `null` for a split that an earlier release stored with no result.
    pub table: Option<bool>,
    /// How many items (matrices, columns, rows or edges) the problem has. `labels` is the released name for them.
    pub labels: i64,
    pub status: Status,
    pub progress: Option<Progress>,
    /// The result's discrepancy, thinness, deviation or error, once there is a result.
    pub value: Option<f64>,
    /// Which of those `value` is; `null` for a job of the first release.
    pub measure: Option<String>,
    /// Whether `value` could not be confirmed, and is a proved upper bound.
    pub value_is_upper_bound: bool,
    /// For a table with a result, the largest standardised mean difference among the columns that were balanced.
    pub worst_smd: Option<f64>,
    /// Orders its owner's jobs: a higher one goes first.
    pub priority: i64,
    /// While it is queued, its place from 1. Between owners it is an estimate, as if they took one job each in turn.
    pub queue_position: Option<i64>,
    /// While it runs, the seconds since its worker last reported.
    pub heartbeat_age_s: Option<f64>,
    pub cancel_requested: bool,
    /// How many times a worker has started it.
    pub attempts: i64,
    pub error: Option<Failure>,
    pub warnings: Vec<String>,
    pub input_bytes: i64,
    /// The state of its webhook, if it has one.
    pub webhook: Option<Delivery>,
    #[schema(format = DateTime)]
    pub created_at: Option<String>,
    #[schema(format = DateTime)]
    pub started_at: Option<String>,
    #[schema(format = DateTime)]
    pub finished_at: Option<String>,
}

impl JobRecord {
    /// The query that [`Self::from_row`] reads, for the jobs that meet `condition`, newest first.
    ///
    /// A job's rank among its owner's is summed from `queue_blocks`, which counts the queued jobs in each block of 1024
    /// and of 32 sequence numbers. So at most 32 jobs are ever counted one by one. Every other owner is taken to get as
    /// many turns before it, or one fewer if that owner is behind this one. PostgreSQL's triggers count a job only at
    /// the commit, so `turns` may not know yet of one that is read as it is submitted.
    pub(super) fn select(condition: &str) -> String {
        let packed = PackedColumns::NAMES;
        let delivery = Delivery::COLUMNS;
        format!(
            "SELECT id, value, worst_smd, CAST({{json_array}}({packed}) AS TEXT) AS packed,
                 CASE WHEN status = 'running' THEN {{now}} - heartbeat_at END AS heartbeat_age,
                 (SELECT CAST({{json_array}}({delivery}) AS TEXT) FROM webhooks WHERE job_id = job.id) AS webhook,
                 CASE WHEN status = 'queued' THEN own_rank + (
                     SELECT CAST(COALESCE(SUM(CASE
                         WHEN other.queued < own_rank THEN other.queued
                         WHEN (other.seconds, other.waiting_since)
                             < (COALESCE(own.seconds, 0), CASE WHEN own.queued > 0 THEN own.waiting_since ELSE job.seq END)
                         THEN own_rank ELSE own_rank - 1 END), 0) AS BIGINT)
                     FROM turns AS other LEFT JOIN turns AS own ON own.owner = job.owner
                     WHERE other.queued > 0 AND other.owner <> job.owner)
                 END AS queue_position
             FROM (
                 SELECT id, value, worst_smd, {packed}, heartbeat_at,
                     CASE WHEN status = 'queued' THEN
                         (SELECT CAST(COALESCE(SUM(higher.jobs), 0) AS BIGINT) FROM queue_blocks AS higher
                          WHERE owner = jobs.owner AND width = 1024 AND priority > jobs.priority)
                       + (SELECT CAST(COALESCE(SUM(wide.jobs), 0) AS BIGINT) FROM queue_blocks AS wide
                          WHERE owner = jobs.owner AND width = 1024 AND priority = jobs.priority
                              AND block < jobs.seq / 1024)
                       + (SELECT CAST(COALESCE(SUM(narrow.jobs), 0) AS BIGINT) FROM queue_blocks AS narrow
                          WHERE owner = jobs.owner AND width = 32 AND priority = jobs.priority
                              AND block >= jobs.seq / 1024 * 32 AND block < jobs.seq / 32)
                       + (SELECT COUNT(*) FROM jobs AS ahead
                          WHERE ahead.owner = jobs.owner AND ahead.status = 'queued' AND ahead.priority = jobs.priority
                              AND ahead.seq BETWEEN jobs.seq / 32 * 32 AND jobs.seq)
                     END AS own_rank
                 FROM jobs WHERE {condition}
                 -- The offset keeps both databases from merging the two queries, and ranking a job several times.
                 LIMIT 1000000 OFFSET 0
             ) AS job ORDER BY seq DESC"
        )
    }

    pub(super) fn from_row(row: &AnyRow) -> Result<Self> {
        let packed: PackedColumns = serde_json::from_str(row.try_get("packed")?)?;
        let heartbeat_age: Option<i64> = row.try_get("heartbeat_age")?;
        Ok(Self {
            seq: packed.seq,
            id: JobId::from_row(row)?,
            owner: packed.owner,
            name: serde_json::from_str(&packed.name)?,
            kind: packed.kind,
            metadata: serde_json::from_str(&packed.metadata)?,
            question: packed.question,
            table: packed.is_table.map(|flag| flag != 0),
            value_is_upper_bound: packed.value_is_upper_bound != 0,
            worst_smd: row.try_get("worst_smd")?,
            priority: packed.priority,
            webhook: Delivery::from_row(row)?,
            labels: packed.labels,
            status: packed.status,
            progress: packed.progress.and_then(|json| serde_json::from_str(&json).ok()),
            value: row.try_get("value")?,
            measure: packed.measure,
            queue_position: row.try_get("queue_position")?,
            heartbeat_age_s: heartbeat_age.map(|milliseconds| milliseconds.max(0) as f64 / 1000.0),
            cancel_requested: packed.cancel_requested != 0,
            attempts: packed.attempt,
            error: packed.error_code.zip(packed.error_detail).map(|(code, detail)| Failure { code, detail }),
            warnings: serde_json::from_str(&packed.warnings)?,
            input_form: packed.input_form,
            input_bytes: packed.input_bytes,
            created_at: packed.created_at.map(rfc3339),
            started_at: packed.started_at.map(rfc3339),
            finished_at: packed.finished_at.map(rfc3339),
        })
    }
}

/// The columns of a job that the database returns as one JSON array, because the driver's cost for each column of each
/// row would be most of a page's time. Doubles are left out, since SQLite may round them in JSON.
#[derive(Deserialize)]
struct PackedColumns {
    seq: i64,
    owner: String,
    name: String,
    metadata: String,
    kind: Kind,
    question: Option<QuestionKind>,
    is_table: Option<i64>,
    labels: i64,
    status: Status,
    progress: Option<String>,
    measure: Option<String>,
    value_is_upper_bound: i64,
    priority: i64,
    cancel_requested: i64,
    attempt: i64,
    error_code: Option<String>,
    error_detail: Option<String>,
    warnings: String,
    input_bytes: i64,
    input_form: Form,
    created_at: Option<i64>,
    started_at: Option<i64>,
    finished_at: Option<i64>,
}

impl PackedColumns {
    /// In the order of the fields.
    const NAMES: &str = "seq, owner, name, metadata, kind, question, is_table, labels, status, progress, measure, \
        value_is_upper_bound, priority, cancel_requested, attempt, error_code, error_detail, warnings, input_bytes, \
        input_form, created_at, started_at, finished_at";
}

/// A time of the database's, in milliseconds since 1970, as replies write it.
pub(crate) fn rfc3339(milliseconds: i64) -> String {
    humantime::format_rfc3339_millis(UNIX_EPOCH + Duration::from_millis(milliseconds.unsigned_abs())).to_string()
}

/// Statuses and kinds are stored under their JSON names.
pub(super) fn to_word(variant: impl Serialize) -> Result<String> {
    Ok(serde_json::from_value(serde_json::to_value(variant)?)?)
}

pub(super) fn from_word<T: DeserializeOwned>(word: String) -> Result<T> {
    Ok(serde_json::from_value(Value::String(word))?)
}
