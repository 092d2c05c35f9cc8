//! `signwalk submit` and `signwalk jobs`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use serde_json::{Value, json};

use crate::harness::{Process, Server, eventually, signwalk};
use crate::jobs::{self, TINY};

const ID: &str = "019b0000-0000-7000-8000-000000000000";
const KEY: &str = "a-key-that-must-not-be-shown";

/// The command with these words, among the examples. A word that starts with `@` names a file in the server's folder.
fn command(server: &Server, words: &str) -> Command {
    let mut command = signwalk();
    let word = |word: &str| word.strip_prefix('@').map_or(word.into(), |name| server.home.path().join(name));
    command.args(words.split(' ').map(word)).current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"));
    if words.starts_with("submit") || words.starts_with("jobs") {
        command.args((!words.contains("--url")).then(|| format!("--url={}", server.address)));
    }
    command
}

/// Checks the exit status, and returns stdout and stderr.
#[track_caller]
fn exits(status: i32, command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [out, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}: {said}");
    (out, said)
}

#[track_caller]
fn prints(server: &Server, words: &str) -> String {
    exits(0, &mut command(server, words)).0.trim_end().to_owned()
}

#[track_caller]
fn refuses(server: &Server, status: i32, words: &str, cause: &str) {
    let (out, said) = exits(status, &mut command(server, words));
    assert!(out.is_empty() && said.contains(cause), "{words}: {said}");
}

fn parsed(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

/// Answers one request with each status and body in turn, or hangs up for an empty status. Passes on the requests.
fn scripted(replies: &[(&'static str, &str)]) -> (String, Receiver<String>) {
    let (listener, (sender, requests)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = listener.local_addr().unwrap().to_string();
    let replies: Vec<_> = replies.iter().map(|&(status, body)| (status, body.to_owned())).collect();
    std::thread::spawn(move || {
        for (status, body) in replies {
            let (mut stream, mut head) = (BufReader::new(listener.accept().unwrap().0), String::new());
            while stream.read_line(&mut head).unwrap() > 2 {}
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
            stream.by_ref().take(length.unwrap_or(0)).read_to_string(&mut head).unwrap();
            _ = sender.send(head);
            if !status.is_empty() {
                let head = format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}", body.len());
                write!(stream.get_mut(), "{head}\r\n\r\n{body}").unwrap();
            }
        }
    });
    (address, requests)
}

#[test]
fn a_submitted_file_gives_the_answer_and_the_remarks_that_it_gives_locally() {
    let server = Server::start();
    std::fs::write(server.home.path().join("é;1.csv"), "a;b\n1,5;x\n2;y\n3;x\n4;y\n").unwrap();
    for (local, remote, flags) in [
        ("solve", "submit", "vectors.json --seed 3 --options {\"polish\":false}"),
        ("solve", "submit", "graph.json --keep 0.9"),
        ("solve", "submit", "roads.csv --layout edges --format tsv"),
        ("solve", "submit", "directions.csv --layout vectors --whiten --columns x,y --parts 3"),
        ("solve", "submit", "people.csv --layout table --parts 3 --group family"),
        ("split", "submit", "people.csv --shares a=3,b=1 --group family --weigh age=3,income=2 --missing -9"),
        ("split", "submit --as-split", "directions.csv --layout vectors"),
        ("split", "submit --as-split", "@é;1.csv --delimiter ;"),
    ] {
        let (here, said_here) = exits(0, &mut command(&server, &format!("{local} {flags} --effort fast")));
        let (there, said_there) = exits(0, &mut command(&server, &format!("{remote} {flags} --effort fast --wait")));
        match here.starts_with('{') {
            true => assert_eq!(jobs::untimed(parsed(&here)), jobs::untimed(parsed(&there)), "{flags}"),
            false => assert_eq!(here, there, "{flags}"),
        }
        let remarks =
            |said: &str| Vec::from_iter(said.lines().filter(|line| !line.contains("Ctrl-C")).map(String::from));
        assert_eq!(remarks(&said_here), remarks(&said_there), "{flags}");
    }
}

#[test]
fn submit_and_fetch_write_the_files_that_split_writes() {
    let (server, job) = (Server::start(), "./people.csv --parts 3 --effort fast");
    let written = |words: &str, name: &str| {
        assert_eq!(prints(&server, &format!("{words} -o @{name}.csv --report @{name}.html --epochs @{name}.json")), "");
        ["csv", "html", "json"]
            .map(|end| std::fs::read_to_string(server.home.path().join(format!("{name}.{end}"))).unwrap())
    };
    let (local, id) = (written(&format!("split {job}"), "local"), prints(&server, &format!("submit {job}")));
    assert_eq!(written(&format!("submit {job}"), "submitted"), local);
    assert_eq!(written(&format!("jobs fetch {id} --wait"), "fetched"), local);
    assert_eq!(prints(&server, &format!("jobs wait {id}")), format!("{id} succeeded"));
    prints(&server, &format!("jobs fetch {id} -o @parts.xlsx"));
    assert!(prints(&server, "verify people.csv @parts.xlsx --parts 3").starts_with("valid"));
}

#[test]
fn a_slip_is_named_and_queues_nothing() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_BODY_MB", "1")]);
    let large = TINY.to_owned() + &" ".repeat(20 << 20);
    for (name, text) in [("ragged", &*TINY.replace("0.6, ", "")), ("cut", "{\"problem\":"), ("large", &large)] {
        std::fs::write(server.home.path().join(format!("{name}.json")), text).unwrap();
    }
    for (words, cause) in [
        ("people.csv", "signwalk submit people.csv --parts 2"),
        ("directions.csv --layout vectors --size-by x", "--size-by"),
        ("@ragged.json", "ragged.json: problem.vectors[1]"),
        ("@cut.json --seed 1", "cut.json: "),
        ("@large.json", "max_body_mb"),
        ("graph.json --options {\"polsh\":1}", "--options"),
        ("graph.json --report @page.html", "--report is for the split of a table"),
        ("@ragged.json -o @ragged.json", "would replace the input"),
        ("graph.json -o @missing/tree.csv", "cannot write"),
    ] {
        refuses(&server, 1, &format!("submit {words}"), cause);
    }
    assert_eq!(prints(&server, "jobs list --json"), "[]");
}

#[test]
fn jobs_are_shown_cancelled_and_deleted_by_their_ids() {
    let server = Server::idle();
    let submit = || prints(&server, "submit sets.json --name red\u{1b}[31m\u{9b} --idempotency-key once");
    let (id, other) = (submit(), prints(&server, "submit graph.json"));
    assert_eq!(submit(), id);
    for words in ["jobs list".into(), "jobs list --json".into(), format!("jobs show {id}")] {
        let text = prints(&server, &words);
        assert!(text.contains(&id) && text.contains("queued") && !text.contains(['\u{1b}', '\u{9b}']), "{text}");
    }
    assert_eq!(parsed(&prints(&server, &format!("jobs show {id} --json"))), server.get(&format!("/v1/jobs/{id}")).ok());
    refuses(&server, 1, &format!("jobs fetch {id}"), "still queued");
    assert_eq!(prints(&server, &format!("jobs cancel {id}")), format!("{id} cancelled"));
    refuses(&server, 1, &format!("jobs wait {id}"), "was cancelled");
    refuses(&server, 1, &format!("jobs fetch {id}"), "cancelled");
    assert_eq!(exits(1, &mut command(&server, &format!("jobs delete {ID} {id}"))).0, format!("{id} deleted\n"));
    for words in ["", " --search=", " --all --status queued", " ..", &format!(" {other} --status queued")] {
        refuses(&server, 2, &format!("jobs delete{words}"), "error");
    }
    assert_eq!(prints(&server, "jobs list --ids"), other);
}

#[test]
fn filters_choose_the_jobs_to_list_cancel_and_delete() {
    let server = Server::idle();
    let table = prints(&server, "submit people.csv --parts 2 --metadata study=a&b=c --metadata n=1 --priority -5");
    let graph = prints(&server, "submit graph.json --name Roads+1 --metadata n=1 --priority 7");
    let job = server.get(&format!("/v1/jobs/{table}")).ok();
    assert_eq!((&job["metadata"], &job["priority"]), (&json!({"study": "a&b=c", "n": "1"}), &json!(-5)));
    for (filters, expected) in [
        ("--metadata n=1 --metadata study=a&b=c", &*table),
        ("--table --name people.csv --question split", &table),
        ("--table false --status queued,running --search roads+", &graph),
        ("--kind graph --created-after 2020-01-01T00:00:00+02:00", &graph),
        ("--created-before 2020-01-01", ""),
    ] {
        assert_eq!(prints(&server, &format!("jobs list --ids {filters}")), expected, "{filters}");
    }
    refuses(&server, 1, "jobs list --created-after yesterday", "yesterday");
    assert_eq!(prints(&server, "jobs cancel --question tree"), "cancelled 1 job");
    assert_eq!(prints(&server, "jobs delete --status cancelled"), "deleted 1 job");
    assert_eq!(prints(&server, "jobs list --ids"), table);
    assert_eq!(prints(&server, "jobs delete --all"), "deleted 1 job");
}

#[test]
fn a_webhook_is_called_and_can_be_called_again() {
    let secret = format!("whsec_{}", "A".repeat(32));
    let server = Server::with(&[("WORKERS", "0"), ("WEBHOOK_HOSTS", "127.0.0.1"), ("WEBHOOK_SECRET", &secret)]);
    let (receiver, calls) = scripted(&[("200 OK", ""); 2]);
    let id = prints(&server, &format!("submit people.csv --parts 2 --webhook http://{receiver}/hook"));
    refuses(&server, 1, &format!("jobs announce {id}"), "end");
    for verb in ["cancel", "announce"] {
        prints(&server, &format!("jobs {verb} {id}"));
        assert!(eventually("the receiver is called", || calls.try_recv().ok()).contains(&id));
        let is_delivered = || server.get(&format!("/v1/jobs/{id}")).ok()["webhook"]["state"] == "delivered";
        eventually("the call is recorded", || is_delivered().then_some(()));
    }
}

#[test]
fn the_key_comes_from_its_variable_or_a_file_and_is_never_shown() {
    let server = Server::with(&[("WORKERS", "0"), ("API_KEYS", KEY)]);
    refuses(&server, 1, "jobs list", "SIGNWALK_API_KEY or --key-file");
    let id = exits(0, command(&server, "submit graph.json").env("SIGNWALK_API_KEY", KEY)).0;
    std::fs::write(server.home.path().join("key"), format!("{KEY}\r\n")).unwrap();
    assert_eq!(prints(&server, "jobs list --ids --key-file @key"), id.trim());

    let (other, requests) = scripted(&[("200 OK", "{}")]);
    let redirect = format!("307 Moved\r\nLocation: http://{other}/").leak();
    let (address, _) = scripted(&[(redirect, ""), ("400 Bad", &format!("<p>Bearer {KEY}"))]);
    for (words, cause) in [
        (format!("--url {address}"), "redirects are not followed"),
        (format!("--url {address}"), "status 400"),
        (format!("--url http://me:{KEY}@{address}"), "password"),
        (format!("--key-file {KEY}"), "cannot read"),
    ] {
        let said = exits(1, command(&server, &format!("jobs list {words}")).env("SIGNWALK_API_KEY", KEY)).1;
        assert!(said.contains(cause) && !said.contains(KEY), "{said}");
    }
    assert!(requests.try_recv().is_err());
}

#[test]
fn a_submission_is_repeated_with_one_key_for_as_long_as_the_server_asks() {
    let (job, full) =
        (json!({"id": ID, "status": "queued"}).to_string(), r#"{"code": "queue_full", "detail": "full"}"#);
    let [now, late] = ["429 Full\r\nRetry-After: 0", "429 Full\r\nRetry-After: 99999999999"];
    let (address, requests) = scripted(&[("", ""), ("503 Busy", ""), (now, full), ("202 OK", &job), (late, full)]);
    let submit = || {
        let mut command = signwalk();
        command.args(["submit", &jobs::example_path("sets"), "--url", &format!("http://{address}/lab/")]);
        command
    };
    assert_eq!(exits(0, &mut submit()).0.trim(), ID);
    let requests: Vec<String> = requests.try_iter().collect();
    assert!(requests[0].starts_with("POST /lab/v1/jobs ") && requests[0].contains("idempotency-key: "));
    assert_eq!(requests, [&*requests[0]; 4]);
    assert_eq!(exits(1, &mut submit()).1, "error: full\n");
}

#[test]
fn pages_are_followed_and_odd_replies_are_errors() {
    let failed = json!({"id": ID, "status": "failed", "error": {"code": "numerical", "detail": "bell\u{7}"}});
    let page = json!({"jobs": [failed, failed], "next_cursor": "a&b"}).to_string();
    let run = |status: i32, words: &[&str], bodies: &[&str]| {
        let (address, requests) = scripted(&Vec::from_iter(bodies.iter().map(|&body| ("200 OK", body))));
        (exits(status, signwalk().arg("jobs").args(words).args(["--url", &address])), requests)
    };
    let ((out, said), requests) = run(0, &["list", "--ids", "--limit", "3"], &[&page, &page]);
    assert!(out.lines().count() == 3 && said.contains("--limit"), "{out}{said}");
    assert!(requests.try_iter().last().unwrap().contains("?limit=1&cursor=a%26b "));
    for verb in ["wait", "fetch"] {
        assert!(run(1, &[verb, ID], &[&failed.to_string()]).0.1.ends_with("failed (numerical): bell\u{fffd}\n"));
    }
    let ended = json!({"id": ID, "status": "succeeded"}).to_string();
    for bodies in [&["<html>"][..], &["[]"], &[r#"{"id": "../x", "status": "queued"}"#], &[&ended, "{}"]] {
        assert!(run(1, &["fetch", ID], bodies).0.1.contains("not one of signwalk's"));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_job_and_says_how_to_go_on() {
    let server = Server::idle();
    let mut process = Process(command(&server, "submit graph.json --wait").stderr(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(process.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("Ctrl-C"));
    process.signal("INT");
    let id = prints(&server, "jobs list --ids --status queued");
    assert!(lines.any(|line| line.ends_with(&format!("signwalk jobs cancel {id} --url {}", server.address))));
    assert_eq!(process.exit_status().code(), Some(130));
}

#[test]
fn slips_that_would_lose_a_key_or_a_value_or_misname_a_file_are_refused() {
    let server = Server::start();
    let key_file = server.home.path().join("key");
    std::fs::write(&key_file, KEY).unwrap();
    let id = prints(&server, "submit sets.json");
    for words in ["submit sets.json".to_owned(), format!("jobs fetch {id} --wait")] {
        refuses(&server, 1, &format!("{words} --key-file @key -o @key"), "would replace");
    }
    assert_eq!(std::fs::read_to_string(key_file).unwrap(), KEY);
    refuses(&server, 1, "submit sets.json --metadata a=1 --metadata a=2", "twice");
    refuses(&server, 1, "submit sets.json --epochs @epochs.xlsx", "JSON or CSV");
}
