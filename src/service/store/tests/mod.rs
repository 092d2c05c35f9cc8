//! The orders of events that cannot be brought about over HTTP. Each test runs on SQLite, and then on PostgreSQL if
//! `SIGNWALK_TEST_POSTGRES` names a database.

mod claims;
mod submissions;

use std::time::Duration;

use signwalk_solver::Job;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tempfile::TempDir;

use super::{Claim, Filter, JobId, NewJob, Order, Outcome, QueueLimits, Resources, Status, Store, Submitted};

const INPUT: &[u8] = br#"{"problem": {"kind": "matrices", "vectors": [[1]]}}"#;
const LEASE: Duration = Duration::from_secs(600);
const FAR_FUTURE: i64 = i64::MAX;
const AMPLE: Resources = Resources { total_bytes: i64::MAX, free_bytes: i64::MAX, max_lost_attempts: i64::MAX };

async fn on_each_database(test: impl AsyncFn(&Store)) {
    let home = TempDir::new().unwrap();
    test(&Store::open(home.path().join("jobs.db").to_str().unwrap(), LEASE).await.unwrap()).await;

    let Ok(url) = std::env::var("SIGNWALK_TEST_POSTGRES") else { return };
    let schema = format!("test_{}", uuid::Uuid::now_v7().simple());
    let mut connection = PgConnection::connect(&url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(format!("CREATE SCHEMA {schema}"))).execute(&mut connection).await.unwrap();
    let joint = if url.contains('?') { '&' } else { '?' };
    test(&Store::open(&format!("{url}{joint}options[search_path]={schema}"), LEASE).await.unwrap()).await;
}

fn new_job() -> NewJob {
    NewJob::describe(&Job::from_json(INPUT).unwrap(), INPUT)
}

fn with_status(status: Status) -> Filter {
    Filter { statuses: vec![status], ..Filter::default() }
}

fn room_for(jobs: u64) -> QueueLimits {
    QueueLimits { in_all: jobs, per_owner: jobs }
}

async fn queue(store: &Store, job: NewJob) -> JobId {
    match store.submit(job, INPUT, room_for(u64::MAX)).await.unwrap() {
        Submitted::Queued(job) => job.id,
        other => panic!("{other:?}"),
    }
}

async fn claim(store: &Store) -> Option<Claim> {
    store.claim(LEASE, Order::Oldest, AMPLE).await.unwrap().map(|(claim, _)| claim)
}

async fn status(store: &Store, id: JobId) -> Status {
    store.job(id).await.unwrap().unwrap().status
}

async fn rows(store: &Store, table: &str) -> i64 {
    store.query(&format!("SELECT COUNT(*) FROM {table}")).fetch_one(&store.readers).await.unwrap().get(0)
}

fn answer() -> Outcome {
    Outcome::Answered {
        status: Status::Succeeded,
        value: 1.0,
        is_upper_bound: false,
        worst_smd: None,
        json: "{}".into(),
    }
}
