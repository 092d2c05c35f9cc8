//! A filter on one owner's jobs, and the SQL of its conditions.

use signwalk_model::Kind;

use super::raw_connection::Value;
use super::record::to_word;
use super::{Metadata, Query, QuestionKind, Result, Status, Store};

/// What a job must have to match. A field that is empty asks for nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Filter {
    /// Any of these.
    pub statuses: Vec<Status>,
    /// All of these.
    pub metadata: Metadata,
    pub name: Option<String>,
    /// A part of the name, in either case.
    pub search: Option<String>,
    pub kind: Option<Kind>,
    pub question: Option<QuestionKind>,
    pub is_table: Option<bool>,
    /// The first millisecond in which it may have been created.
    pub created_from: Option<i64>,
    /// The first millisecond in which it may no longer have been.
    pub created_before: Option<i64>,
}

/// The values of a statement that is put together from pieces.
#[derive(Default)]
pub(super) struct Bindings(Vec<Value>);

impl Bindings {
    /// Returns the expression that stands for `value`. With a bare placeholder in a condition, SQLite would compile the
    /// statement anew each time that it runs.
    pub fn add(&mut self, value: impl Into<Value>) -> String {
        let (value, number) = (value.into(), self.0.len() + 1);
        let expression = match value {
            Value::Integer(_) => format!("CAST(${number} AS BIGINT)"),
            Value::Text(_) => format!("CAST(${number} AS TEXT)"),
            Value::Real(_) | Value::Bytes(_) => format!("${number}"),
        };
        self.0.push(value);
        expression
    }

    /// The same for several, with commas between.
    pub fn add_all(&mut self, values: impl IntoIterator<Item = impl Into<Value>>) -> String {
        values.into_iter().map(|value| self.add(value)).collect::<Vec<_>>().join(", ")
    }

    pub fn query(self, store: &Store, sql: &str) -> Query {
        self.0.into_iter().fold(store.query(sql), Query::bind)
    }
}

/// A condition whose jobs an index lists by owner, in the order of `seq`.
#[derive(Clone, PartialEq)]
pub(super) enum Indexed {
    /// Every job of the owner.
    All,
    /// A column of `jobs` has this value.
    Column(&'static str, Value),
    /// The name is this JSON.
    Name(String),
    Metadata(String, String),
}

impl Indexed {
    /// Whether it is about `job_metadata`, and needs no column of `jobs` but `seq`.
    pub fn is_metadata(&self) -> bool {
        matches!(self, Self::Metadata(..))
    }

    /// `FROM` and the start of `WHERE` for the rows of the index, which are called `found`.
    pub fn source(&self, owner: &str, joined: &str, bindings: &mut Bindings) -> String {
        let (table, condition) = match self {
            Self::Metadata(key, value) => ("job_metadata", pair("found", key, value, bindings)),
            _ => ("jobs", self.on_job("found", bindings)),
        };
        format!("FROM {table} AS found {joined} WHERE found.owner = {} AND {condition}", bindings.add(owner))
    }

    /// The condition on a row of `jobs` that is called `job`.
    pub fn on_job(&self, job: &str, bindings: &mut Bindings) -> String {
        match self {
            Self::All => "1 = 1".to_owned(),
            Self::Column(column, value) => format!("{job}.{column} = {}", bindings.add(value.clone())),
            Self::Name(json) => {
                let name = bindings.add(json.as_str());
                format!("substr({job}.name, 1, 100) = substr({name}, 1, 100) AND {job}.name = {name}")
            }
            Self::Metadata(key, value) => format!(
                "EXISTS (SELECT 1 FROM job_metadata AS pair WHERE pair.seq = {job}.seq AND {})",
                pair("pair", key, value, bindings)
            ),
        }
    }
}

fn pair(row: &str, key: &str, value: &str, bindings: &mut Bindings) -> String {
    format!("{row}.key = {} AND {row}.value = {}", bindings.add(key), bindings.add(value))
}

impl Filter {
    /// Whether every job matches.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it asks for nothing but metadata.
    pub(super) fn is_only_metadata(&self) -> bool {
        Self { metadata: Metadata::new(), ..self.clone() }.is_empty()
    }

    /// The conditions that have an index. A job must meet one in each list; only the statuses' list has several.
    pub(super) fn indexed(&self) -> Result<Vec<Vec<Indexed>>> {
        let mut lists = Vec::new();
        for (key, value) in &self.metadata {
            lists.push(vec![Indexed::Metadata(key.clone(), value.clone())]);
        }
        if let Some(name) = &self.name {
            lists.push(vec![Indexed::Name(serde_json::to_string(name)?)]);
        }
        if let Some(kind) = self.kind {
            lists.push(vec![Indexed::Column("kind", to_word(kind)?.into())]);
        }
        if let Some(question) = self.question {
            lists.push(vec![Indexed::Column("question", to_word(question)?.into())]);
        }
        if let Some(is_table) = self.is_table {
            lists.push(vec![Indexed::Column("is_table", i64::from(is_table).into())]);
        }
        if !self.statuses.is_empty() {
            lists.push(self.status_words()?.into_iter().map(|word| Indexed::Column("status", word.into())).collect());
        }
        Ok(lists)
    }

    pub(super) fn status_words(&self) -> Result<Vec<String>> {
        self.statuses.iter().map(to_word).collect()
    }

    /// The other conditions, on a row of `jobs` that is called `job`.
    pub(super) fn unindexed(&self, job: &str, bindings: &mut Bindings) -> Result<Vec<String>> {
        let mut conditions = Vec::new();
        if let Some(search) = &self.search {
            // Names are stored as JSON, so the text is sought as JSON writes it between the quotes.
            let json = serde_json::to_string(search)?;
            let literal = json[1..json.len() - 1].replace('!', "!!").replace('%', "!%").replace('_', "!_");
            let pattern = bindings.add(format!("\"%{literal}%\""));
            conditions.push(format!("{job}.name {{ilike}} {pattern} ESCAPE '!'"));
        }
        conditions.extend(self.created_from.map(|time| format!("{job}.created_at >= {}", bindings.add(time))));
        conditions.extend(self.created_before.map(|time| format!("{job}.created_at < {}", bindings.add(time))));
        Ok(conditions)
    }
}
