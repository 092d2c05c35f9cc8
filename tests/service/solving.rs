//! Jobs from submission to answer.

use serde_json::{Value, json};

use crate::harness::{Server, eventually};
use crate::jobs::{self, LONG_LABELS, TINY};

fn solved(server: &Server, job: &str) -> (String, Value) {
    let path = server.submit(job);
    let state = server.wait(&path);
    assert_eq!(state["status"], "succeeded", "{state}");
    let result = server.result(&path);
    (path, result)
}

#[test]
fn two_vectors_get_opposite_signs() {
    let server = Server::start();
    let (job, result) = solved(&server, TINY);
    assert_eq!(result["signs"][0].as_i64().unwrap() * result["signs"][1].as_i64().unwrap(), -1);
    assert!((result["discrepancy"].as_f64().unwrap() - 0.8).abs() < 1e-9);
    assert_eq!(server.get(&format!("{job}/certificate")).ok(), result["certificate"]);

    let state = server.get(&job).ok();
    assert_eq!(state["value"], result["discrepancy"]);
    assert_eq!(state["progress"]["fraction"], 1.0);
    assert!(state["started_at"].as_str().unwrap() <= state["finished_at"].as_str().unwrap());
    server.cancel(&job).problem(409, "job_ended");
}

#[test]
fn a_set_system_gets_signs_with_the_discrepancy_it_claims() {
    let sets: Vec<Vec<usize>> = (2..12).map(|step| (0..30).step_by(step).collect()).collect();
    let job = json!({"problem": {"kind": "incidence", "elements": 30, "sets": sets}});
    let (_, result) = solved(&Server::start(), &job.to_string());
    let imbalance = |set: &Vec<usize>| set.iter().map(|&i| result["signs"][i].as_i64().unwrap()).sum::<i64>().abs();
    assert_eq!(result["discrepancy"], sets.iter().map(imbalance).max().unwrap() as f64);
}

#[test]
fn a_graph_gets_a_spanning_tree() {
    let edges: Vec<[usize; 2]> = (0..12).flat_map(|u| (0..u).map(move |v| [u, v])).collect();
    let (_, result) = solved(&Server::start(), &json!({"problem": {"kind": "graph", "edges": edges}}).to_string());
    let tree: Vec<usize> = serde_json::from_value(result["tree"].clone()).unwrap();
    assert_eq!(tree.len(), 11);
    let mut component: Vec<usize> = (0..12).collect();
    for edge in tree {
        let [from, to] = edges[edge].map(|vertex| component[vertex]);
        assert_ne!(from, to, "edge {edge} closes a cycle");
        component.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
    }
}

#[test]
fn workers_side_by_side_run_each_job_once() {
    let server = Server::with(&[("WORKERS", "3")]);
    let jobs: Vec<String> = (0..30).map(|_| server.submit(TINY)).collect();
    for job in jobs {
        let state = server.wait(&job);
        assert_eq!((&state["status"], &state["attempts"]), (&json!("succeeded"), &json!(1)));
    }
}

#[test]
fn a_running_job_shows_its_epochs_and_a_cancel_keeps_its_best_answer() {
    let server = Server::start();
    let job = server.submit(&jobs::long());
    let early = eventually("an epoch closes", || Some(server.epochs(&job)).filter(|epochs| !epochs.is_empty()));
    let state = server.get(&job).ok();
    assert_eq!(state["status"], "running");
    assert!(state["progress"]["phase"].is_string() && state["heartbeat_age_s"].is_number(), "{state}");
    assert!(server.get(&format!("{job}/result")).problem(409, "no_result").contains("running"));

    assert_eq!(server.cancel(&job).json()["cancel_requested"], true);
    assert_eq!(server.wait(&job)["status"], "cancelled");
    let result = server.result(&job);
    assert_eq!(result["stopped_by"], "cancel");
    assert_eq!(result["signs"].as_array().unwrap().len(), LONG_LABELS);

    let epochs = server.epochs(&job);
    assert!(epochs.starts_with(&early));
    assert!(epochs.iter().enumerate().all(|(index, epoch)| epoch["index"] == index));
    assert_eq!(server.get(&format!("{job}/epochs?from=1")).ok()["epochs"], json!(epochs[1..]));
}

#[test]
fn a_job_that_reaches_its_time_limit_succeeds() {
    let job = jobs::vectors(LONG_LABELS, 60, json!({"effort": "thorough", "time_limit_s": 0.05}));
    assert_eq!(solved(&Server::start(), &job).1["stopped_by"], "time_limit");
}

#[test]
fn deleting_a_running_job_frees_its_worker() {
    let server = Server::start();
    let deleted = server.submit(&jobs::long());
    server.poll_until(&deleted, |job| job["status"] == "running");
    assert_eq!(server.delete(&deleted).status, 204);
    solved(&server, TINY);
    server.get(&deleted).problem(404, "job_not_found");
}

#[test]
fn a_failure_of_clarabel_fails_that_job_alone() {
    let server = Server::start();
    let problem = json!({"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8], [0.1, 0.7]]});
    let unreachable = json!({"method": "reference", "constants": {"nu": 1e-20}});
    let state = server.wait(&server.submit(&json!({"problem": problem, "options": unreachable}).to_string()));
    assert_eq!((&state["status"], &state["error"]["code"]), (&json!("failed"), &json!("numerical")), "{state}");
    assert!(state["error"]["detail"].as_str().unwrap().contains("Clarabel"), "{state}");

    let (job, _) = solved(&server, &json!({"problem": problem, "options": {"audit": true}}).to_string());
    assert!(server.epochs(&job)[0]["audit"]["clarabel"].is_f64());
    let tall = json!({"problem": {"kind": "incidence", "rows": vec![[1]; 401]}, "options": {"audit": true}});
    assert!(server.post("/v1/jobs", &tall.to_string()).problem(422, "too_large").ends_with("the limit is 400"));
}
