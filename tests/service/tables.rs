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
fn split_and_verify_both_count_the_rows_in_no_group() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name).display().to_string();
    std::fs::write(file("in.csv"), "clinic,age\nNA,31\nNA,45\nNone,27\nNone,60\n-,52\n-,38\n").unwrap();
    for name in ["out.csv", "out.json"] {
        for command in [&["split", &file("in.csv"), "-o", &file(name)][..], &["verify", &file("in.csv"), &file(name)]] {
            let (has_succeeded, said) = run(&[command, &["--group", "clinic"]].concat());
            assert!(has_succeeded && said.contains("2 rows are in no group by clinic"), "{said}");
        }
    }
}

#[test]
fn an_output_s_name_gives_its_format_or_is_refused() {
    let (folder, people) = (tempfile::tempdir().unwrap(), path("people.csv"));
    let file = |name: &str| folder.path().join(name).display().to_string();
    let split_to = |name: &str| run(&["split", &people, "--effort", "fast", "-o", &file(name)]);
    assert!(split_to("parts.tsv").0 && run(&["verify", &people, &file("parts.tsv"), "--parts", "2"]).0);
    assert!(std::fs::read_to_string(file("parts.tsv")).unwrap().starts_with("id\tfamily\tage\t"));
    for name in ["parts.parquet", "parts.ODS", "parts.csv.gz"] {
        let (has_succeeded, said) = split_to(name);
        assert!(!has_succeeded && said.contains("end the name in .csv, .tsv, .xlsx or .json"), "{said}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);

    let server = Server::start();
    let job = solved(&server, upload(&server, b"x,y\n1,a\n2.5,b\n", &[("layout", "table"), ("ignore", "y")]));
    assert!(server.get(&format!("{job}/result?format=tsv")).text.starts_with("x\ty\tpart\n1\ta\t"));
}

#[test]
fn what_cannot_be_written_is_refused_before_the_search_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name).display().to_string();
    std::fs::write(file("long.csv"), format!("x,note\n1.5,a\n2.5,{}\n4.5,a\n", "é".repeat(32_768))).unwrap();
    for (outputs, cause) in [
        (&["-o", &file("parts.xlsx")][..], "the cell of item 2 under \"note\" has 32768 characters"),
        (&["-o", &file("parts.csv"), "--report", &file("none/report.html")], "cannot write"),
    ] {
        let (has_succeeded, said) = run(&[&["split", &file("long.csv")], outputs].concat());
        assert!(!has_succeeded && said.contains(cause) && !said.contains("SMD"), "{said}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_answer_outlives_a_full_disk() {
    let (folder, people) = (tempfile::tempdir().unwrap(), path("people.csv"));
    let mut command = signwalk();
    let output = command.args(["split", &people, "--effort", "fast", "-o", "/dev/full"]).env("TMPDIR", folder.path());
    let (output, saved) = (output.output().unwrap(), folder.path().read_dir().unwrap().next().unwrap().unwrap().path());
    let saved = saved.display().to_string();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(&format!("saved as {saved}")));
    assert!(run(&["verify", &people, &saved, "--parts", "2"]).0);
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
    assert_eq!(preview["columns"][3]["stray_words"], json!(["2S"]));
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
