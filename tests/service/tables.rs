//! A table's way from a first try to an answer that can be read, over HTTP and on the command line.

use serde_json::json;

use crate::harness::{Server, signwalk};
use crate::jobs::TINY;
use crate::uploading::{path, post_form, solved, upload};

/// Its exit status, and all that it printed.
fn run(arguments: &[&str]) -> (bool, String) {
    let output = signwalk().args(arguments).output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

#[test]
fn a_wrong_first_try_gets_the_right_command() {
    let (people, roads, job) = (path("people.csv"), path("roads.csv"), path("sets.json"));
    for (arguments, advice) in [
        (&["solve", &people][..], format!("signwalk split {people} --parts 2")),
        (&["solve", &people, "--parts", "3"], format!("signwalk split {people}")),
        (&[&people], format!("signwalk split {people}")),
        (&["solve", &roads], format!(":\n  signwalk solve {roads} --layout edges")),
        (&["split", &job], format!("signwalk solve {job}")),
        (&["solve", &job, "--whiten"], "say what they mean with --layout".into()),
        (&["solve", &job, "--report", "x.html"], "--report is for the split of a table".into()),
    ] {
        let (has_succeeded, said) = run(arguments);
        assert!(!has_succeeded && said.contains(&advice), "{said}");
    }
    let body = std::fs::read(people).unwrap();
    let reply = Server::idle().send("POST", "/v1/jobs", &[("content-type", "text/csv")], &body[..]);
    assert!(reply.problem(400, "invalid_json").contains("curl -F file=@FILE -F layout=table"));
}

#[test]
fn help_has_an_example_of_each_command() {
    for command in ["split", "solve", "verify", "serve", "worker", "health"] {
        for arguments in [&["--help"][..], &[command, "--help"]] {
            assert!(run(arguments).1.contains(&format!("\n  signwalk {command}")), "{arguments:?}");
        }
    }
}

#[test]
fn whatever_split_writes_verify_checks() {
    let (folder, people) = (tempfile::tempdir().unwrap(), path("people.csv"));
    let file = |name: &str| folder.path().join(name).display().to_string();
    let flags = ["--shares", "train=3,test=1", "--group", "family"];
    for name in ["parts.csv", "parts.xlsx", "result.json"] {
        let outputs = ["-o", &file(name), "--report", &file("report.html")];
        assert!(run(&[&["split", &people, "--effort", "fast"][..], &flags, &outputs].concat()).0);
        let (is_valid, said) = run(&[&["verify", &people, &file(name)][..], &flags].concat());
        assert!(is_valid && said.starts_with("valid"), "{said}");
    }
    let report = std::fs::read_to_string(file("report.html")).unwrap();
    assert!(report.contains("<h1>people.csv</h1>") && report.contains("90 in train and 30 in test"));
    assert!(run(&["verify", &file("parts.xlsx")]).1.contains("120 rows are in parts of"));
    let before = std::fs::read(file("parts.xlsx")).unwrap();
    assert!(run(&["split", &file("parts.xlsx"), "-o", &file("parts.xlsx")]).1.contains("would replace the input"));
    assert_eq!(std::fs::read(file("parts.xlsx")).unwrap(), before);
    let (is_valid, said) = run(&["verify", &file("parts.csv"), "--group", "site"]);
    assert!(!is_valid && said.contains("breaks up a group"), "{said}");
}

#[test]
fn a_submission_waits_as_a_poll_does() {
    let reply = Server::start().post("/v1/jobs?wait=60", TINY);
    assert_eq!(
        (reply.status, &reply.json()["status"], &reply.json()["measure"]),
        (202, &json!("succeeded"), &json!("discrepancy"))
    );
    let idle = Server::idle();
    assert_eq!(idle.post("/v1/jobs?wait=0.05", TINY).json()["status"], "queued");
    idle.post("/v1/jobs?wait=-1", TINY).problem(400, "invalid_query");
    assert_eq!(idle.get("/v1/jobs").ok()["jobs"].as_array().unwrap().len(), 1);
}

#[test]
fn a_preview_tells_how_each_column_is_read_and_stores_nothing() {
    let rows: String = (0..12).map(|at| format!("m{at},c{},2026-01-{},{}\n", at / 2, at + 10, 20 + at)).collect();
    let (server, text) = (Server::idle(), format!("Title\nid,cage,born,weight\n{}", rows.replace(",25", ",2S")));
    let preview = post_form(&server, "/v1/preview", text.as_bytes(), &[("layout", "table"), ("group", "#2")], &[]).ok();
    let readings: Vec<_> = preview["columns"].as_array().unwrap().iter().map(|column| &column["reading"]).collect();
    assert_eq!(readings, ["left_out", "groups", "dates", "refused"]);
    assert_eq!((&preview["row_count"], &preview["rows"][0]), (&json!(12), &json!(["m0", "c0", "2026-01-10", "20"])));
    assert!(preview["remarks"][0].as_str().unwrap().contains("title"));
    assert_eq!(server.get("/v1/jobs").ok()["jobs"], json!([]));
    server.post("/v1/preview", TINY).problem(422, "wrong_type");
}

#[test]
fn a_table_s_result_is_a_page_and_a_graph_s_picture_has_its_names() {
    let (server, fast) = (Server::start(), ("options", r#"{"effort": "fast"}"#));
    let book = include_bytes!("../data/workbooks/plants.xls");
    let table = solved(&server, upload(&server, book, &[("layout", "table"), ("group", "tray"), ("parts", "2"), fast]));
    let page = server.get(&format!("{table}/result?format=html"));
    assert!(page.text.contains("12 rows in 2 parts of 6, with each tray kept together"), "{}", page.text);
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));

    let roads = b"from,to,km,minutes\na,b,1,2\nb,c,2,1\nc,a,3,3\nc,d,1,1\n";
    let graph = solved(&server, upload(&server, roads, &[("layout", "edges"), fast]));
    let drawn = server.get(&format!("{graph}/picture")).ok()["graph"].take();
    assert_eq!(drawn["weighting_names"], json!(["km", "minutes"]));
    assert_eq!([&drawn["chosen"], &drawn["others"]].map(|edges| edges.as_array().unwrap().len()), [3, 1]);
    server.get(&format!("{graph}/result?format=html")).problem(400, "invalid_query");
}
