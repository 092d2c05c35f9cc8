//! Servers and workers as separate processes on one database: SQLite, and PostgreSQL if `SIGNWALK_TEST_POSTGRES`
//! names one.

use std::io::{BufRead, BufReader};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::Path;
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use serde_json::json;
use sqlx::postgres::PgConnectOptions;
use sqlx::{AnyConnection, AssertSqlSafe, Connection};

use crate::harness::{Process, Server, eventually, signwalk};
use crate::jobs::{self, TINY};

pub fn execute(url: &str, sql: &str) {
    sqlx::any::install_default_drivers();
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut connection = AnyConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
    });
}

/// The address of a new, empty schema.
fn postgres() -> Option<String> {
    let url = std::env::var("SIGNWALK_TEST_POSTGRES").ok()?;
    let schema = format!("test_{}", uuid::Uuid::now_v7().simple());
    execute(&url, &format!("CREATE SCHEMA {schema}"));
    Some(format!("{url}{}options[search_path]={schema}", if url.contains('?') { '&' } else { '?' }))
}

pub fn databases() -> impl Iterator<Item = String> {
    std::iter::once("signwalk.db".to_owned()).chain(postgres())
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
fn a_worker_that_wakes_after_its_job_was_taken_over_drops_it() {
    let Some(database) = postgres() else { return };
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

/// A line to the database that can be cut. It holds the open connections, or `None` while it is cut.
struct Line(Arc<Mutex<Option<Vec<TcpStream>>>>);

impl Line {
    /// Also returns the address that leads through it.
    fn to(url: &str) -> (Self, String) {
        let options: PgConnectOptions = url.parse().unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("{url}&host=127.0.0.1&port={}", listener.local_addr().unwrap().port());
        let open = Arc::new(Mutex::new(Some(Vec::new())));
        let line = Self(open.clone());
        std::thread::spawn(move || {
            for near in listener.incoming().map_while(Result::ok) {
                let Some(open) = &mut *open.lock().unwrap() else { continue };
                let far = TcpStream::connect((options.get_host(), options.get_port())).unwrap();
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    to.set_nodelay(true).unwrap();
                    std::thread::spawn(move || std::io::copy(&mut from, &mut to));
                }
                open.extend([near, far]);
            }
        });
        (line, url)
    }

    fn cut(&self) {
        for connection in self.0.lock().unwrap().take().into_iter().flatten() {
            let _ = connection.shutdown(Shutdown::Both);
        }
    }

    fn mend(&self) {
        *self.0.lock().unwrap() = Some(Vec::new());
    }
}

#[test]
fn a_database_that_is_away_gives_503_and_the_running_job_outlasts_it() {
    let Some(database) = postgres() else { return };
    let (line, database) = Line::to(&database);
    let server = Server::with(&[("DATABASE", &database)]);
    let job = server.submit(&jobs::long());
    server.poll_until(&job, |job| job["status"] == "running");

    line.cut();
    server.post("/v1/jobs", TINY).problem(503, "database_unavailable");
    // For a moment a poll is still answered from the last read.
    let poll = eventually("polls fail", || Some(server.get(&job)).filter(|reply| reply.status != 200));
    poll.problem(503, "database_unavailable");
    assert_eq!(server.get("/healthz").status, 200);
    assert_eq!(server.get("/readyz").status, 503);

    line.mend();
    eventually("it is ready", || (server.get("/readyz").status == 200).then_some(()));
    assert_eq!(server.wait(&server.submit(TINY))["status"], "succeeded");
    server.cancel(&job);
    assert_eq!(server.wait(&job)["attempts"], 1);
    assert_eq!(server.result(&job)["stopped_by"], "cancel");
}
