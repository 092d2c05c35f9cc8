//! Nothing is lost to kills or a full disk, and nothing is deleted unless retention says so.

use std::time::Duration;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::harness::{Server, eventually};
use crate::jobs::{self, TINY};
use crate::machines::databases;

/// Mostly jobs of milliseconds, and now and then one that lasts for several checkpoints.
fn mixed_job(index: usize) -> String {
    let options = json!({"seed": index, "effort": "fast"});
    let problem = match index % 3 {
        _ if index % 40 == 7 => return jobs::vectors(400, 30, options),
        0 => return jobs::vectors(8 + index % 11, 4, options),
        1 => {
            let sets: Vec<Vec<usize>> = (2..9).map(|step| (index % step..16).step_by(step).collect()).collect();
            json!({"kind": "incidence", "elements": 16, "sets": sets})
        }
        _ => {
            let edges: Vec<_> = (0..4 + index % 4).flat_map(|to| (0..to).map(move |from| [from, to])).collect();
            json!({"kind": "graph", "edges": edges})
        }
    };
    json!({"problem": problem, "options": options}).to_string()
}

fn outcome(server: &Server, job: &str) -> (Value, Vec<Value>) {
    assert_eq!(server.wait(job)["status"], "succeeded");
    (jobs::untimed(server.result(job)), server.epochs(job))
}

#[test]
fn two_hundred_jobs_under_repeated_kills_all_match_unbroken_runs() {
    let bodies: Vec<_> = (0..200).map(mixed_job).collect();
    let calm = Server::start();
    let unbroken: Vec<_> = bodies.iter().map(|body| calm.submit(body)).collect();

    for database in databases() {
        let settings = [("DATABASE", database.as_str()), ("WORKERS", "2"), ("LEASE_S", "1"), ("MAX_ATTEMPTS", "100")];
        let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
        let mut server = Server::with(&settings);
        let mut broken = Vec::new();
        for batch in bodies.chunks(10) {
            broken.extend(batch.iter().map(|body| server.submit(body)));
            // Every other kill comes straight after a 202.
            std::thread::sleep(Duration::from_millis(random.next_u64() % 2 * (random.next_u64() % 600)));
            server = server.crash_and_restart(&settings);
        }
        for (index, (broken, unbroken)) in broken.iter().zip(&unbroken).enumerate() {
            assert_eq!(outcome(&server, broken), outcome(&calm, unbroken), "job {index}");
        }
        let listed = server.get("/v1/jobs?limit=500").ok()["jobs"].as_array().unwrap().clone();
        assert_eq!(listed.len(), 200);
        assert!(listed.iter().any(|job| job["attempts"] != 1), "no kill met a running job");
    }
}

/// A limit on the size of the server's files stands in for the disk.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_503_and_the_service_recovers_by_itself() {
    use std::process::Command;

    if Command::new("prlimit").arg("--version").output().is_err() {
        return eprintln!("skipped: prlimit is not installed");
    }
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' XFSZ; exec \"$0\" serve --listen 127.0.0.1:0", env!("CARGO_BIN_EXE_signwalk")]);
    command.env_clear().env("SIGNWALK_THREADS_PER_JOB", "1");
    let server = Server::spawn(&mut command, tempfile::TempDir::new().unwrap().into());
    let limit_files = |bytes: &str| {
        let arguments = [format!("--pid={}", server.process.0.id()), format!("--fsize={bytes}:")];
        assert!(Command::new("prlimit").args(arguments).status().unwrap().success());
    };
    let job = server.submit(&jobs::long());
    server.poll_until(&job, |job| job["status"] == "running");

    limit_files("1");
    for _ in 0..3 {
        server.post("/v1/jobs", TINY).problem(503, "database_unavailable");
    }
    assert_eq!(server.get("/readyz").status, 503);
    assert_eq!(server.get(&job).ok()["status"], "running");

    limit_files("unlimited");
    eventually("it is ready", || (server.get("/readyz").status == 200).then_some(()));
    assert_eq!(server.wait(&server.submit(TINY))["status"], "succeeded");
    server.cancel(&job);
    assert_eq!(server.wait(&job)["attempts"], 1);
    assert_eq!(server.result(&job)["stopped_by"], "cancel");
    assert_eq!(server.get("/v1/jobs").ok()["jobs"].as_array().unwrap().len(), 2);
}

#[test]
fn retention_deletes_ended_jobs_and_leaves_queued_ones() {
    let server = Server::with(&[("WORKERS", "0"), ("RETENTION", "1s")]);
    let [queued, ended] = [(); 2].map(|()| server.submit(TINY));
    server.cancel(&ended);
    eventually("the job is deleted", || (server.get(&ended).status == 404).then_some(()));
    assert_eq!(server.get(&queued).ok()["status"], "queued");
}
