//! `signwalk solve` and `signwalk health`.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Output, Stdio};

use serde_json::Value;

use crate::harness::{Process, Server, signwalk};
use crate::jobs::{self, TINY};

fn start_solving(job: &str) -> std::process::Child {
    let mut command = signwalk();
    command.args(["solve", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(job.as_bytes()).unwrap();
    child
}

fn result(output: &Output) -> Value {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn every_example_gets_the_same_answer_with_and_without_a_server() {
    let server = Server::start();
    for name in ["vectors", "sets", "graph"] {
        let job = server.submit(&jobs::example(name));
        let output = signwalk().args(["solve", &jobs::example_path(name)]).output().unwrap();
        assert_eq!(server.wait(&job)["status"], "succeeded");
        assert_eq!(jobs::untimed(result(&output)), jobs::untimed(server.result(&job)), "{name}");
    }
}

#[test]
fn solve_reads_stdin_and_draws_no_bar_into_a_pipe() {
    let output = start_solving(TINY).wait_with_output().unwrap();
    assert!((result(&output)["discrepancy"].as_f64().unwrap() - 0.8).abs() < 1e-9);
    assert!(!output.stderr.iter().any(|byte| b"\r\x1b".contains(byte)));
}

#[test]
fn solve_names_a_bad_job_or_a_missing_file_and_prints_no_result() {
    let ragged = start_solving(&TINY.replace("[0.6, 0.8]", "[0.6]")).wait_with_output().unwrap();
    let missing = signwalk().args(["solve", "missing.json"]).output().unwrap();
    for (output, expected) in [(ragged, "vectors[1]"), (missing, "missing.json")] {
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains(expected));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_best_answer_so_far() {
    use std::io::{BufRead, BufReader};

    let mut process = Process(start_solving(&jobs::long()));
    let mut messages = BufReader::new(process.0.stderr.take().unwrap()).lines();
    assert!(messages.next().unwrap().unwrap().contains("Ctrl-C"));
    process.signal("INT");
    let result: Value = serde_json::from_reader(process.0.stdout.take().unwrap()).unwrap();
    assert!(process.exit_status().success());
    assert_eq!(result["stopped_by"], "cancel");
    assert_eq!(result["signs"].as_array().unwrap().len(), jobs::LONG_LABELS);
}

#[test]
fn health_passes_only_when_the_service_answers() {
    let passes = |address: &str| signwalk().args(["health", "--listen", address]).output().unwrap().status.success();
    let server = Server::idle();
    assert_eq!(server.get("/healthz").ok()["status"], "ok");
    assert!(passes(&server.address));

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || listener.accept().unwrap().0.write_all(b"HTTP/1.1 503 Service Unavailable\r\n\r\n"));
    assert!(!passes(&address));
}

#[test]
fn a_search_that_its_time_limit_cuts_short_says_so_in_every_format() {
    let job = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&job, jobs::long()).unwrap();
    for format in ["json", "csv"] {
        let output = signwalk().args(["solve", "--time-limit", "0.01", "--format", format]).arg(job.path()).output();
        assert!(String::from_utf8(output.unwrap().stderr).unwrap().contains("the time limit cut the search short"));
    }
}

#[test]
fn the_epochs_that_solve_writes_are_those_that_a_server_stores() {
    let (server, folder) = (Server::start(), tempfile::tempdir().unwrap());
    let job = server.submit(&jobs::example("vectors"));
    let written = |name: &str| {
        let path = folder.path().join(name);
        result(&signwalk().args(["solve", &jobs::example_path("vectors"), "--epochs"]).arg(&path).output().unwrap());
        std::fs::read_to_string(path).unwrap()
    };
    let document: Value = serde_json::from_str(&written("epochs.json")).unwrap();
    assert_eq!(server.wait(&job)["status"], "succeeded");
    assert_eq!(document, server.get(&format!("{job}/epochs")).ok());

    let (epochs, text) = (document["epochs"].as_array().unwrap(), written("epochs.csv"));
    let rows: Vec<BTreeMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert!(!epochs.is_empty() && rows.len() == epochs.len());
    for (row, epoch) in rows.iter().zip(epochs) {
        for (name, value) in epoch.as_object().unwrap() {
            match value {
                Value::Object(fields) => {
                    for (inner, value) in fields {
                        assert_eq!(row[&format!("{name}.{inner}")], value.to_string());
                    }
                }
                _ => assert_eq!(row[name], value.to_string().trim_matches('"')),
            }
        }
    }
}

#[test]
fn epochs_never_replace_the_input() {
    let job = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&job, TINY).unwrap();
    let output = signwalk().arg("solve").arg(job.path()).arg("--epochs").arg(job.path()).output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("would replace the input"));
    assert_eq!(std::fs::read_to_string(&job).unwrap(), TINY);
}
