//! What a release wrote must open, verify and run in every later build. The files of `tests/data/release-1` were
//! written by commit 6a370de, and are never changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Server, signwalk};

const SOLVED: [&str; 8] = ["vectors", "matrices", "factors", "sets", "graph", "split", "table", "categories"];

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/release-1").join(name)
}

fn document(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(file(name)).unwrap()).unwrap()
}

fn on_old_database(workers: &str) -> Server {
    let home = TempDir::new().unwrap();
    std::fs::write(home.path().join("signwalk.db"), std::fs::read(file("signwalk.db")).unwrap()).unwrap();
    Server::in_home(Arc::new(home), &[("WORKERS", workers)])
}

fn path_of(name: &str) -> String {
    let listed = document("jobs.json");
    let job = listed["jobs"].as_array().unwrap().iter().find(|job| job["name"] == name).unwrap();
    format!("/v1/jobs/{}", job["id"].as_str().unwrap())
}

/// Whether every field of `old` is in `new` with the same value. A later build may add fields.
fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => old.iter().all(|(name, old)| new.get(name).is_some_and(|new| is_kept(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(a, b)| is_kept(a, b))
        }
        _ => old == new,
    }
}

#[track_caller]
fn assert_verifies(arguments: &[&str], files: [PathBuf; 2]) {
    let output = signwalk().arg("verify").args(arguments).args(&files).output().unwrap();
    assert!(output.status.success(), "{files:?}: {}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn released_results_verify() {
    for name in SOLVED {
        assert_verifies(&[], [file(&format!("{name}.job.json")), file(&format!("{name}.result.json"))]);
    }
    let table = ["--layout", "table", "--parts", "3", "--group", "family"];
    assert_verifies(&table, [file("table.csv"), file("table.result.json")]);
    assert_verifies(&table[..4], [file("categories.csv"), file("categories.result.json")]);
}

#[test]
fn released_jobs_run_and_their_results_keep_their_fields() {
    let home = TempDir::new().unwrap();
    for name in SOLVED {
        let job = file(&format!("{name}.job.json"));
        let output = signwalk().args(["solve", "--format", "json"]).arg(&job).output().unwrap();
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        let (old, new) =
            (document(&format!("{name}.result.json")), serde_json::from_slice::<Value>(&output.stdout).unwrap());
        for (old, new) in [(&old, &new), (&old["certificate"], &new["certificate"])] {
            let lost: Vec<&String> = old.as_object().unwrap().keys().filter(|field| new.get(field).is_none()).collect();
            assert!(lost.is_empty(), "{name} has lost {lost:?}");
        }
        assert_eq!(new["kind"], old["kind"]);
        assert_eq!(new["certificate"]["input_digest"], old["certificate"]["input_digest"]);
        std::fs::write(home.path().join(name), output.stdout).unwrap();
        assert_verifies(&[], [job, home.path().join(name)]);
    }
}

#[test]
fn a_released_database_opens_whole() {
    let server = on_old_database("0");
    let listed = server.get("/v1/jobs").ok();
    assert!(is_kept(&document("jobs.json"), &listed), "{listed}");
    for name in SOLVED {
        let job = path_of(name);
        assert_eq!(server.result(&job), document(&format!("{name}.result.json")));
        assert_eq!(server.get(&format!("{job}/input")).ok(), document(&format!("{name}.job.json")));
        assert_eq!(server.epochs(&job).len(), server.get(&job).ok()["progress"]["epoch"]);
        for view in ["picture", "result?format=csv"] {
            assert_eq!(server.get(&format!("{job}/{view}")).status, 200, "{name}: {view}");
        }
    }
    assert!(server.get(&format!("{}/result?format=balance", path_of("table"))).text.contains("weight"));

    let queued = path_of("queued");
    let input = server.get(&format!("{queued}/input")).text;
    assert_eq!(server.send("POST", "/v1/jobs", &[("idempotency-key", "once")], input).header("location"), queued);
}

#[test]
fn the_unfinished_jobs_of_a_released_database_finish() {
    let server = on_old_database("1");
    // The first has a checkpoint, which a later search cannot use.
    for job in ["interrupted", "queued"].map(path_of) {
        assert_eq!(server.wait(&job)["status"], "succeeded");
        let problem = server.get(&format!("{job}/input")).ok()["problem"].take();
        let case = json!({"problem": problem, "result": server.result(&job)});
        assert_eq!(server.post("/v1/verify", &case.to_string()).ok()["valid"], true);
        assert!(server.epochs(&job).iter().zip(0..).all(|(epoch, index)| epoch["index"] == index));
    }
}
