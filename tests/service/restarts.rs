//! Jobs outlive the process that took them.

use serde_json::json;

use crate::harness::Server;
use crate::jobs::{self, TINY};
use crate::machines::{WorkerProcess, execute};

const SHORT_LEASE: (&str, &str) = ("LEASE_S", "1");

fn running_job(server: &Server) -> String {
    let job = server.submit(&jobs::long());
    server.poll_until(&job, |job| job["status"] == "running");
    job
}

#[test]
fn queued_jobs_and_results_survive_a_crash() {
    let server = Server::idle();
    let job = server.submit(TINY);
    let server = server.crash_and_restart(&[]);
    assert_eq!(server.wait(&job)["status"], "succeeded");
    let result = server.result(&job);
    assert_eq!(server.crash_and_restart(&[]).result(&job), result);
}

#[test]
fn a_job_whose_process_died_resumes_to_the_same_answer() {
    let body = jobs::vectors(600, 40, json!({"polish": false}));
    let server = Server::with(&[SHORT_LEASE]);
    let broken = server.submit(&body);
    server.poll_until(&broken, |job| job["progress"]["epoch"].as_u64() > Some(1));

    let server = server.crash_and_restart(&[]);
    let unbroken = server.submit(&body);
    assert_eq!(server.wait(&unbroken)["status"], "succeeded");
    let state = server.wait(&broken);
    assert_eq!((&state["status"], &state["attempts"]), (&json!("succeeded"), &json!(2)));
    assert_eq!(jobs::untimed(server.result(&broken)), jobs::untimed(server.result(&unbroken)));
    assert_eq!(server.epochs(&broken), server.epochs(&unbroken));
}

#[test]
fn a_job_that_has_lost_too_many_workers_fails() {
    let server = Server::with(&[SHORT_LEASE]);
    let job = running_job(&server);
    let server = server.crash_and_restart(&[("MAX_ATTEMPTS", "1")]);
    let state = server.wait(&job);
    assert_eq!((&state["status"], &state["error"]["code"]), (&json!("failed"), &json!("worker_lost")));
    assert!(server.get(&format!("{job}/result")).problem(409, "no_result").contains("failed"));
}

#[test]
fn a_job_cancelled_after_its_worker_died_does_not_run_again() {
    let server = Server::with(&[SHORT_LEASE]);
    let job = running_job(&server);
    let server = server.crash_and_restart(&[("WORKERS", "0")]);
    server.cancel(&job);
    assert_eq!(server.wait(&job)["status"], "cancelled");
}

#[test]
fn a_cancel_reaches_a_worker_in_another_process() {
    let working = Server::start();
    let job = running_job(&working);
    let other = Server::in_home(working.home.clone(), &[("WORKERS", "0")]);
    other.cancel(&job);
    assert_eq!(other.wait(&job)["status"], "cancelled");
    assert_eq!(other.result(&job)["stopped_by"], "cancel");
}

#[cfg(unix)]
#[test]
fn sigterm_hands_a_running_job_back() {
    let mut server = Server::with(&[("MAX_ATTEMPTS", "1")]);
    let job = running_job(&server);
    server.poll_until(&job, |job| job["progress"]["epoch"].as_u64() > Some(1));
    server.process.signal("TERM");
    assert!(server.process.exit_status().success());

    let server = Server::in_home(server.home, &[("WORKERS", "0")]);
    assert_eq!(server.get(&job).ok()["status"], "queued");
    let epochs = server.epochs(&job);
    let worker = WorkerProcess::start(server.home.path(), &[("MAX_ATTEMPTS", "1")]);
    worker.wait_for_line("resuming from a checkpoint");
    server.poll_until(&job, |job| job["progress"]["epoch"].as_u64() > Some(epochs.len() as u64));
    assert_eq!(server.epochs(&job)[..epochs.len()], epochs);
}

#[test]
fn a_checkpoint_of_an_unknown_version_starts_the_job_again() {
    let server = Server::with(&[SHORT_LEASE]);
    let job = running_job(&server);
    server.poll_until(&job, |job| job["progress"]["epoch"].as_u64() > Some(1));
    let server = server.crash_and_restart(&[("WORKERS", "0")]);
    let first = server.epochs(&job).remove(0);
    execute(
        &format!("sqlite://{}", server.home.path().join("signwalk.db").display()),
        "UPDATE checkpoint_parts SET bytes = CAST('signwalk 99' AS BLOB); UPDATE epochs SET json = '{}'",
    );

    let worker = WorkerProcess::start(server.home.path(), &[]);
    worker.wait_for_line("starting again");
    server.poll_until(&job, |job| job["progress"]["epoch"].as_u64() > Some(0));
    assert_eq!(server.epochs(&job)[0], first);
}
