//! The tables of the second release, with jobs in every state, brought up to date on each database.

use serde_json::json;
use sha2::{Digest, Sha384};

use crate::harness::Server;
use crate::jobs::TINY;
use crate::machines::{execute, postgres};

const RELEASED: [&str; 3] = ["0001_jobs", "0002_packed_inputs", "0003_measures"];

/// A job's `kind` and `measure`, its `status` and its result; and then what it asks and whether it is a table.
type Stored = (&'static str, &'static str, Option<&'static str>, Option<&'static str>, Option<bool>);

const JOBS: [Stored; 7] = [
    ("'graph', NULL", "failed", None, Some("tree"), Some(false)),
    ("'matrices', NULL", "succeeded", Some(r#"{"assignment":[0]}"#), Some("split"), Some(false)),
    ("'matrices', NULL", "queued", None, None, Some(false)),
    ("'graph', 'error'", "running", None, Some("sparsifier"), Some(false)),
    ("'matrices', 'deviation'", "succeeded", Some(r#"{"assignment":[0],"balance":{}}"#), Some("split"), Some(true)),
    ("'matrices', 'deviation'", "queued", None, Some("split"), None),
    ("'matrices', 'discrepancy'", "queued", None, Some("signs"), Some(false)),
];

/// `bytes` writes hexadecimal digits as the database's literal.
fn write_as_released(url: &str, folder: &str, bytes: fn(&str) -> String) {
    let (blob, time) = if folder == "sqlite" { ("BLOB", "TIMESTAMP") } else { ("BYTEA", "TIMESTAMPTZ") };
    let mut sql = format!(
        "CREATE TABLE _sqlx_migrations (version BIGINT PRIMARY KEY, description TEXT NOT NULL, success BOOLEAN NOT NULL,
             installed_on {time} NOT NULL DEFAULT CURRENT_TIMESTAMP, checksum {blob} NOT NULL, execution_time BIGINT NOT NULL);"
    );
    for (name, version) in RELEASED.iter().zip(1..) {
        let steps =
            std::fs::read_to_string(format!("{}/migrations/{folder}/{name}.sql", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let checksum = bytes(&Sha384::digest(&steps).iter().map(|byte| format!("{byte:02x}")).collect::<String>());
        sql += &format!(
            "{steps} INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                 VALUES ({version}, '', TRUE, {checksum}, 0);"
        );
    }
    for (at, (asked, status, result, ..)) in JOBS.iter().enumerate() {
        let id = format!("'00000000-0000-0000-0000-00000000000{at}'");
        sql += &format!(
            "INSERT INTO inputs (job_id) VALUES ({id});
             INSERT INTO jobs (id, kind, measure, status, name, labels, warnings, input_bytes, memory_estimate,
                               work_estimate, created_at, heartbeat_at, lease_expires_at)
                 VALUES ({id}, {asked}, '{status}', 'null', 1, '[]', 1, 1, 1, {at}, 9, 9000000000000);"
        );
        sql.extend(result.map(|json| format!("INSERT INTO results VALUES ({id}, '{json}');")));
    }
    execute(url, &sql);
}

fn assert_upgraded(database: &str) {
    let server = Server::with(&[("WORKERS", "0"), ("DATABASE", database)]);
    let (listed, mut position) = (server.get("/v1/jobs").ok()["jobs"].take(), 0);
    assert_eq!(listed.as_array().unwrap().len(), JOBS.len());
    for (job, (_, status, _, question, is_table)) in listed.as_array().unwrap().iter().rev().zip(JOBS) {
        position += i64::from(status == "queued");
        let expected = json!([status, question, is_table, (status == "queued").then_some(position), {}, 0, null]);
        assert_eq!(
            json!(
                ["status", "question", "table", "queue_position", "metadata", "priority", "webhook"]
                    .map(|field| &job[field])
            ),
            expected
        );
    }
    assert_eq!(server.delete("/v1/jobs?status=running,queued&question=sparsifier").ok()["deleted"], 1);
    assert_eq!(server.post("/v1/jobs/cancel?question=split", "").ok()["cancelled"], 1);
    assert_eq!(server.post("/v1/jobs", TINY).json()["queue_position"], 3);
}

#[test]
fn sqlite_keeps_its_jobs_and_its_queue() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("old.db").display().to_string();
    write_as_released(&format!("sqlite:{file}?mode=rwc"), "sqlite", |digits| format!("x'{digits}'"));
    assert_upgraded(&file);
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn postgres_keeps_its_jobs_and_its_queue() {
    let database = postgres();
    write_as_released(&database, "postgres", |digits| format!("decode('{digits}', 'hex')"));
    assert_upgraded(&database);
}
