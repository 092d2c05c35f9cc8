//! A running job's best answer.

use serde_json::{Value, json};

use crate::harness::{Server, eventually, signwalk};
use crate::jobs;

#[test]
fn a_running_job_gives_its_best_answer_and_goes_on() {
    let server = Server::start();
    let job = server.submit(&jobs::long());
    let queued = server.submit(&jobs::long());
    assert!(server.get(&format!("{queued}/best")).problem(409, "no_result").contains("no complete answer yet"));

    let best = || Some(server.get(&format!("{job}/best"))).filter(|reply| reply.status == 200).map(|reply| reply.ok());
    let first = eventually("there is an answer", best);
    let later = eventually("it improves", || best().filter(|later| later["value"].as_f64() < first["value"].as_f64()));
    let state = server.get(&job).ok();
    assert_eq!((&later["certified"], &state["status"]), (&json!(false), &json!("running")));
    assert_eq!(json!(later["signs"].as_array().unwrap().len()), state["labels"]);
    let csv = server.get(&format!("{job}/best/csv"));
    assert!(csv.header("signwalk-certified") == "false" && csv.text.starts_with("label,sign\n0,"));

    let id = job.rsplit('/').next().unwrap();
    let fetched = signwalk().args(["jobs", "fetch", id, "--best", "--url", &server.address]).output().unwrap();
    assert!(String::from_utf8_lossy(&fetched.stderr).contains("is not certified"));
    assert_eq!(serde_json::from_slice::<Value>(&fetched.stdout).unwrap()["certified"], false);

    server.cancel(&job);
    server.wait(&job);
    let result = server.result(&job);
    assert_eq!(best().unwrap(), json!({"certified": true, "value": result["discrepancy"], "signs": result["signs"]}));
    let csv = server.get(&format!("{job}/best/csv"));
    assert_eq!((csv.header("signwalk-certified"), &csv.text), ("true", &server.get(&format!("{job}/result/csv")).text));
}
