//! Which job runs when.

use crate::harness::Server;
use crate::jobs::{self, TINY};
use crate::machines::execute;

#[test]
fn short_jobs_pass_long_ones_which_keep_their_order() {
    let server = Server::start();
    let [first, second, third] = [(); 3].map(|()| server.submit(&jobs::long()));
    for short in [(); 5].map(|()| server.submit(TINY)) {
        assert_eq!(server.wait(&short)["status"], "succeeded");
    }
    assert_eq!(server.get(&first).ok()["status"], "running");
    assert_eq!(server.get(&second).ok()["status"], "queued");

    server.cancel(&first);
    server.poll_until(&second, |job| job["status"] == "running");
    assert_eq!(server.get(&third).ok()["status"], "queued");
}

#[test]
fn a_job_waits_for_memory_and_later_long_ones_wait_behind_it() {
    let server = Server::idle();
    let [first, large, small] = [(); 3].map(|()| server.submit(&jobs::long()));
    execute(
        &format!("sqlite://{}", server.home.path().join("signwalk.db").display()),
        "UPDATE jobs SET memory_estimate = CASE seq WHEN 3 THEN 100 ELSE 600 END << 20",
    );
    let server = server.crash_and_restart(&[("WORKERS", "3"), ("MEMORY_BUDGET_MB", "1000")]);
    // The schedule has looked at the long jobs by the time that it runs this one.
    assert_eq!(server.wait(&server.submit(TINY))["status"], "succeeded");
    assert_eq!(
        [&first, &large, &small].map(|job| server.get(job).ok()["status"].take()),
        ["running", "queued", "queued"]
    );

    server.cancel(&first);
    for job in [large, small] {
        server.poll_until(&job, |job| job["status"] == "running");
    }
}

#[test]
fn jobs_on_their_last_attempt_run_apart() {
    let settings = [("WORKERS", "2"), ("LEASE_S", "1"), ("MAX_ATTEMPTS", "2")];
    let server = Server::with(&settings);
    let [first, second] = [(); 2].map(|()| server.submit(&jobs::long()));
    server.poll_until(&second, |job| job["status"] == "running");
    let server = server.crash_and_restart(&[("WORKERS", "0")]);
    for job in [&first, &second] {
        server.poll_until(job, |job| job["status"] == "queued");
    }

    let server = server.crash_and_restart(&settings);
    server.wait(&server.submit(TINY));
    let server = server.crash_and_restart(&settings);
    assert_eq!(server.wait(&first)["error"]["code"], "worker_lost");
    server.poll_until(&second, |job| job["status"] == "running" && job["attempts"] == 2);
}
