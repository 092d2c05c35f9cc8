//! A PostgreSQL that goes away, or falls silent.

use std::sync::atomic::Ordering::SeqCst;

use crate::harness::{Server, eventually};
use crate::jobs::{self, TINY};
use crate::line::Line;
use crate::machines::postgres;

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn a_database_that_is_away_gives_503_and_the_running_job_outlasts_it() {
    let database = postgres();
    let (line, database) = Line::default().to(&database);
    let server = Server::with(&[("DATABASE", &database)]);
    let job = server.submit(&jobs::long());
    server.poll_until(&job, |job| job["status"] == "running");

    line.is_cut.store(true, SeqCst);
    // For a moment a poll is still answered from the last read.
    let poll = eventually("polls fail", || Some(server.get(&job)).filter(|reply| reply.status != 200));
    poll.problem(503, "database_unavailable");
    server.post("/v1/jobs", TINY).problem(503, "database_unavailable");
    assert_eq!(server.get("/healthz").status, 200);
    assert_eq!(server.get("/readyz").status, 503);
    let stream = server.get(&format!("{job}/events"));
    assert_eq!((stream.status, stream.header("content-type")), (200, "text/event-stream"));
    assert_eq!(stream.text.replace(' ', ""), "retry:5000\n\n");

    line.is_cut.store(false, SeqCst);
    eventually("it is ready", || (server.get("/readyz").status == 200).then_some(()));
    assert_eq!(server.wait(&server.submit(TINY))["status"], "succeeded");
    server.cancel(&job);
    assert_eq!(server.wait(&job)["attempts"], 1);
    assert_eq!(server.result(&job)["stopped_by"], "cancel");
}

/// With no statement kept, each is sent as text, by which the line can pick one.
fn behind_a_line(timeout_s: &str) -> (std::sync::Arc<Line>, Server) {
    let (line, database) = Line::default().to(&format!("{}&statement-cache-capacity=0", postgres()));
    (line, Server::with(&[("DATABASE", &database), ("DATABASE_TIMEOUT_S", timeout_s), ("LEASE_S", "3")]))
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn whichever_reply_is_lost_its_connection_is_dropped_and_jobs_go_on() {
    let (line, server) = behind_a_line("1");
    let statements: [&[u8]; 4] = [b"status = 'running', attempt", b"lost_attempts + 1", b"BEGIN", b"COMMIT"];
    for (earlier, statement) in statements.into_iter().enumerate() {
        *line.deafen_after.lock().unwrap() = Some(statement);
        eventually("the connection is dropped", || {
            server.get("/readyz");
            (line.deaf_closed.load(SeqCst) > earlier).then_some(())
        });
        assert_eq!(server.wait(&server.submit(TINY))["status"], "succeeded");
    }
    let log = server.log_up_to("cannot read the queue");
    assert!(log.iter().any(|line| line.contains("cannot read the queue") && line.contains("no answer in 1s")));
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn a_dispatcher_that_waits_for_a_reply_makes_the_service_not_ready() {
    let (line, server) = behind_a_line("600");
    *line.deafen_after.lock().unwrap() = Some(b"status = 'running', attempt");
    let reply =
        eventually("it is not ready", || Some(server.get("/readyz")).filter(|reply| reply.text.contains("queue")));
    reply.problem(503, "database_unavailable");
}
