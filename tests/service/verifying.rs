//! `POST /v1/verify` and `signwalk verify`.

use serde_json::{Value, json};

use crate::harness::{Server, signwalk};
use crate::jobs;

#[test]
fn a_true_result_is_valid_and_a_false_one_is_not_over_http_and_on_the_command_line() {
    let (server, folder) = (Server::start(), tempfile::tempdir().unwrap());
    for name in ["vectors", "sets", "graph"] {
        let problem = serde_json::from_str::<Value>(&jobs::example(name)).unwrap()["problem"].clone();
        let job = server.submit(&jobs::example(name));
        server.wait(&job);
        let check = |result: &Value| {
            let path = folder.path().join("result.json");
            std::fs::write(&path, result.to_string()).unwrap();
            let output = signwalk().args(["verify", &jobs::example_path(name)]).arg(path).output().unwrap();
            (server.post("/v1/verify", &json!({"problem": problem, "result": result}).to_string()).ok(), output)
        };

        let mut result = server.result(&job);
        let (verdict, output) = check(&result);
        assert!(verdict["valid"] == true && output.status.success(), "{verdict} {output:?}");

        result["certificate"]["upper_bound"] =
            json!(result["certificate"]["upper_bound"].as_f64().unwrap() * (1.0 - 1e-6) - 1e-9);
        let (verdict, output) = check(&result);
        assert_eq!((&verdict["valid"], &verdict["code"]), (&json!(false), &json!("wrong_upper_bound")));
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(verdict["reason"].as_str().unwrap()));
    }
}

#[test]
fn a_request_that_is_not_a_problem_and_a_result_is_an_error() {
    let server = Server::idle();
    let problem = json!({"kind": "incidence", "rows": [[1]]});
    let detail = server.post("/v1/verify", &json!({"problem": problem}).to_string()).problem(422, "missing_field");
    assert!(detail.contains("result"), "{detail}");
    let request = json!({"problem": problem, "result": {"kind": "incidence", "signs": "+"}});
    assert!(server.post("/v1/verify", &request.to_string()).problem(422, "wrong_type").contains("result.signs"));
}

#[test]
fn the_memory_of_a_witness_counts_towards_admission() {
    let server = Server::with(&[("MEMORY_BUDGET_MB", "400")]);
    let job = server.submit(&jobs::example("graph"));
    server.wait(&job);
    let ring: Vec<[usize; 2]> = (0..64).map(|vertex| [vertex, (vertex + 1) % 64]).collect();
    let problem = json!({"kind": "graph", "edges": ring, "weightings": vec![[1; 64].to_vec(); 100]});
    let mut case = json!({"problem": problem, "result": server.result(&job)});
    case["result"]["certificate"]["witness"] = json!({"type": "trivial"});
    assert_eq!(server.post("/v1/verify", &case.to_string()).ok()["code"], "other_input");
    case["result"]["certificate"]["witness"] = json!({"type": "exhaustive"});
    assert!(server.post("/v1/verify", &case.to_string()).problem(422, "too_large").contains("memory"));
}
