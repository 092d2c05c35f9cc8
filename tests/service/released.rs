//! What a release wrote must open, verify and run in every later build. The files of `tests/data/release-1` were
//! written by commit 6a370de and those of `release-2` by 2ff3595, and are never changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Server, signwalk};

/// A folder of `tests/data` with a database.
#[derive(Clone, Copy)]
pub struct Release {
    folder: &'static str,
    /// The jobs that have their input and their result beside the database.
    solved: &'static [&'static str],
}

const FIRST: Release = Release {
    folder: "release-1",
    solved: &["vectors", "matrices", "factors", "sets", "graph", "split", "table", "categories"],
};
pub const FIRST_UPLOADS: Release = Release { folder: "release-1/uploads", solved: &[] };
pub const SECOND: Release =
    Release { folder: "release-2", solved: &["table", "cages", "workbook", "edges", "vectors", "sparsifier", "tree"] };

impl Release {
    pub fn file(self, name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(self.folder).join(name)
    }

    pub fn document(self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.file(name)).unwrap()).unwrap()
    }

    /// On a copy of its database.
    pub fn server(self, workers: &str) -> Server {
        let home = TempDir::new().unwrap();
        std::fs::write(home.path().join("signwalk.db"), std::fs::read(self.file("signwalk.db")).unwrap()).unwrap();
        Server::in_home(Arc::new(home), &[("WORKERS", workers)])
    }

    pub fn path_of(self, name: &str) -> String {
        let listed = self.document("jobs.json");
        let job = listed["jobs"].as_array().unwrap().iter().find(|job| job["name"] == name).unwrap();
        format!("/v1/jobs/{}", job["id"].as_str().unwrap())
    }

    #[track_caller]
    fn assert_verifies(self, input: &str, job: &str, flags: &str) {
        let flags: Vec<&str> = flags.split_whitespace().collect();
        assert_verifies(&flags, [self.file(input), self.file(&format!("{job}.result.json"))]);
    }
}

fn solved_jobs() -> impl Iterator<Item = (Release, &'static str)> {
    [FIRST, SECOND].into_iter().flat_map(|release| release.solved.iter().map(move |&name| (release, name)))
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
    for (release, name) in solved_jobs() {
        release.assert_verifies(&format!("{name}.job.json"), name, "");
    }
}

#[test]
fn released_results_verify_against_the_files_that_they_were_made_from() {
    FIRST.assert_verifies("table.csv", "table", "--layout table --parts 3 --group family");
    FIRST.assert_verifies("categories.csv", "categories", "--layout table --parts 3");
    SECOND.assert_verifies("people.csv", "table", "--shares train=2,test=1 --group family --stratify site");
    SECOND.assert_verifies("plots.xlsx", "workbook", "--parts 2");
    SECOND.assert_verifies("roads.csv", "edges", "--layout edges");
    SECOND.assert_verifies("vectors.npy", "vectors", "--layout vectors");
}

/// The second release balanced `Cage` as numbers, and both the times and the mostly empty `Notes` by category.
#[test]
fn a_released_result_verifies_against_a_table_with_cage_numbers_notes_and_times() {
    SECOND.assert_verifies("cages.csv", "cages", "--parts 3");
    SECOND.assert_verifies("cages.csv", "cages", "--layout table --parts 3");
}

/// The first release solved the graph of the second's `tree` too, with dense matrices, and named no `proof`.
#[test]
fn a_large_tree_with_a_dense_proof_verifies() {
    assert!(FIRST.document("large-tree.result.json")["certificate"].get("proof").is_none());
    assert_verifies(&[], [SECOND.file("tree.job.json"), FIRST.file("large-tree.result.json")]);
}

#[test]
fn released_jobs_run_and_their_results_keep_their_fields() {
    let home = TempDir::new().unwrap();
    for (release, name) in solved_jobs() {
        let job = release.file(&format!("{name}.job.json"));
        let output = signwalk().args(["solve", "--format", "json"]).arg(&job).output().unwrap();
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        let (old, new) = (
            release.document(&format!("{name}.result.json")),
            serde_json::from_slice::<Value>(&output.stdout).unwrap(),
        );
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
    for release in [FIRST, SECOND] {
        let server = release.server("0");
        let listed = server.get("/v1/jobs").ok();
        assert!(is_kept(&release.document("jobs.json"), &listed), "{listed}");
        for &name in release.solved {
            let job = release.path_of(name);
            assert_eq!(server.result(&job), release.document(&format!("{name}.result.json")));
            assert_eq!(server.get(&format!("{job}/input")).ok(), release.document(&format!("{name}.job.json")));
            assert_eq!(server.epochs(&job).len(), server.get(&job).ok()["progress"]["epoch"]);
            for view in ["picture", "result?format=csv"] {
                assert_eq!(server.get(&format!("{job}/{view}")).status, 200, "{name}: {view}");
            }
        }
        assert!(server.get(&format!("{}/result?format=balance", release.path_of("table"))).text.contains("weight"));

        let queued = release.path_of("queued");
        let input = server.get(&format!("{queued}/input")).text;
        assert_eq!(server.send("POST", "/v1/jobs", &[("idempotency-key", "once")], input).header("location"), queued);
    }
}

#[test]
fn the_unfinished_jobs_of_a_released_database_finish() {
    for release in [FIRST, SECOND] {
        let server = release.server("1");
        // The first was stopped partway, and has work, which a later search cannot use.
        for job in ["interrupted", "queued"].map(|name| release.path_of(name)) {
            assert_eq!(server.wait(&job)["status"], "succeeded");
            let problem = server.get(&format!("{job}/input")).ok()["problem"].take();
            let case = json!({"problem": problem, "result": server.result(&job)});
            assert_eq!(server.post("/v1/verify", &case.to_string()).ok()["valid"], true);
            assert!(server.epochs(&job).iter().zip(0..).all(|(epoch, index)| epoch["index"] == index));
        }
    }
}
