//! Servers and workers as separate processes on one database: SQLite, and PostgreSQL if `SIGNWALK_TEST_POSTGRES`
//! names one.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use serde_json::json;
use sqlx::{AnyConnection, AssertSqlSafe, Connection};

use crate::harness::{Process, Server, eventually, signwalk};
use crate::jobs;

pub fn execute(url: &str, sql: &str) {
    sqlx::any::install_default_drivers();
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut connection = AnyConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
    });
}

const POSTGRES: &str = "SIGNWALK_TEST_POSTGRES";

/// The address of the scratch database.
pub fn postgres_server() -> String {
    std::env::var(POSTGRES).unwrap_or_else(|_| panic!("{POSTGRES} must hold the address of a scratch database"))
}

/// The address of a new, empty schema.
pub fn postgres() -> String {
    let (url, schema) = (postgres_server(), format!("test_{}", uuid::Uuid::now_v7().simple()));
    execute(&url, &format!("CREATE SCHEMA {schema}"));
    format!("{url}{}options[search_path]={schema}", if url.contains('?') { '&' } else { '?' })
}

/// SQLite, and PostgreSQL if there is one.
pub fn databases() -> impl Iterator<Item = String> {
    std::iter::once("signwalk.db".to_owned()).chain(std::env::var_os(POSTGRES).map(|_| postgres()))
}

/// `signwalk worker`, with one worker.
pub struct WorkerProcess {
    process: Process,
    log: Arc<Mutex<String>>,
}

impl WorkerProcess {
    pub fn start(home: &Path, settings: &[(&str, &str)]) -> Self {
        let mut command = signwalk();
        command.args(["worker", "--workers", "1"]).env("SIGNWALK_THREADS_PER_JOB", "1");
        command.envs(settings.iter().map(|(name, value)| (format!("SIGNWALK_{name}"), value)));
        let mut process = Process(command.current_dir(home).stderr(Stdio::piped()).spawn().unwrap());
        let lines = BufReader::new(process.0.stderr.take().unwrap()).lines().map_while(Result::ok);
        let log = Arc::<Mutex<String>>::default();
        let written = log.clone();
        let lines = lines.inspect(|line| eprintln!("{line}"));
        std::thread::spawn(move || lines.for_each(|line| written.lock().unwrap().push_str(&line)));
        let worker = Self { process, log };
        worker.wait_for_line("waiting for jobs");
        worker
    }

    pub fn wait_for_line(&self, text: &str) {
        eventually(text, || self.log.lock().unwrap().contains(text).then_some(()));
    }
}

#[test]
fn when_one_of_two_workers_is_killed_the_other_finishes_its_job() {
    let body = jobs::vectors(600, 40, json!({"polish": false}));
    for database in databases() {
        let settings = [("DATABASE", database.as_str()), ("LEASE_S", "2")];
        let server = Server::with(&[settings[0], ("WORKERS", "0")]);
        let doomed = WorkerProcess::start(server.home.path(), &settings);
        let broken = server.submit(&body);
        doomed.wait_for_line("started");
        let survivor = WorkerProcess::start(server.home.path(), &settings);
        server.poll_until(&broken, |job| job["progress"]["epoch"].as_u64() > Some(1));
        drop(doomed);

        let unbroken = server.submit(&body);
        survivor.wait_for_line("resuming from a checkpoint");
        let state = server.wait(&broken);
        assert_eq!((&state["status"], &state["attempts"]), (&json!("succeeded"), &json!(2)));
        server.wait(&unbroken);
        assert_eq!(jobs::untimed(server.result(&broken)), jobs::untimed(server.result(&unbroken)));
        assert_eq!(server.epochs(&broken), server.epochs(&unbroken));
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn a_worker_that_wakes_after_its_job_was_taken_over_drops_it() {
    let database = postgres();
    let settings = [("DATABASE", database.as_str()), ("LEASE_S", "2")];
    let server = Server::with(&[settings[0], ("WORKERS", "0")]);
    let mut stalled = WorkerProcess::start(server.home.path(), &settings);
    let job = server.submit(&jobs::long());
    stalled.wait_for_line("started");
    stalled.process.signal("STOP");
    let _successor = WorkerProcess::start(server.home.path(), &settings);
    server.poll_until(&job, |job| job["attempts"] == 2);

    stalled.process.signal("CONT");
    stalled.wait_for_line("dropped");
    stalled.process.signal("TERM");
    assert!(stalled.process.exit_status().success());
    let state = server.get(&job).ok();
    assert_eq!((&state["status"], &state["attempts"]), (&json!("running"), &json!(2)));
}
