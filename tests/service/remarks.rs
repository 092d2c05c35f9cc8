//! Remarks keep their codes, levels and subjects on every way from an input to a result.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Server, signwalk};
use crate::released::SECOND;
use crate::uploading::{solved, upload};

const MICE: &str = "Trial 7\n\nweight,cage,strain,room\n20.5,a,x,1\n21.5,a,x,1\n22.5,b,x,1\n23.5,b,x,1\n\
                    24.5,c,x,1\n25.5,,y,1\n26.5,d,x,1\n27.5,d,x,1\nMean,,,\n";

/// A result's remarks without their sentences, which must be its warnings.
fn details(result: &Value) -> Vec<Value> {
    let mut remarks = result["remarks"].as_array().unwrap().clone();
    let messages: Value = remarks.iter_mut().map(|remark| remark.as_object_mut().unwrap().remove("message")).collect();
    assert_eq!(messages, result["warnings"]);
    remarks
}

#[track_caller]
fn assert_has(result: &Value, code: &str, level: &str, subject: Value) {
    let (expected, found) = (json!({"code": code, "level": level, "subject": subject}), details(result));
    assert!(found.contains(&expected), "{expected} is not in {}", json!(found));
}

/// What it wrote to stdout and to stderr.
fn run(home: &TempDir, arguments: &str) -> (String, String) {
    let output = signwalk().current_dir(home).args(arguments.split(' ')).output().unwrap();
    let [out, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{said}");
    (out, said)
}

#[test]
fn a_json_job_has_its_own_remarks_then_those_on_its_problem_and_its_options() {
    let server = Server::start();
    let problem = json!({"kind": "graph", "edges": [[0, 1], [1, 2], [2, 0], [2, 2]], "remarks": ["from the survey"]});
    let job = server
        .submit(&json!({"problem": problem, "options": {"method": "reference", "constants": "paper"}}).to_string());
    let (status, result) = (server.wait(&job), server.result(&job));
    assert_eq!(status["warnings"], json!(result["warnings"].as_array().unwrap()[..2]));
    assert_eq!(
        details(&result)[..3],
        [
            json!({"code": "general", "level": "warning"}),
            json!({"code": "self_loops", "level": "warning", "subject": {"edges": [3]}}),
            json!({"code": "paper_constants", "level": "warning", "subject": {"option": "constants"}}),
        ]
    );
}

#[test]
fn a_certificates_notes_are_remarks_and_no_remark_bears_on_verifying() {
    let server = Server::start();
    let mut problem = json!({"kind": "matrices", "vectors": [[1, 1], [2, 2], [4, 4]], "whiten": true});
    let job = server.submit(&json!({"problem": problem}).to_string());
    server.wait(&job);
    let mut result = server.result(&job);
    assert_eq!(details(&result), [json!({"code": "singular_sum", "level": "warning"})]);
    assert_eq!(result["certificate"]["notes"], result["warnings"]);

    (problem["remarks"], problem["remark_details"]) = (json!(["mine"]), json!([{"code": "mine", "level": "note"}]));
    result["remarks"] = json!([{"code": "of_a_later_release", "level": "hint", "message": "new"}]);
    let case = json!({"problem": problem, "result": result});
    assert_eq!(server.post("/v1/verify", &case.to_string()).ok()["valid"], true);
}

#[test]
fn an_upload_keeps_its_readers_remarks_through_the_store_and_as_a_json_job() {
    let server = Server::start();
    let job = solved(&server, upload(&server, MICE.as_bytes(), &[("layout", "table"), ("group", "cage")]));
    let (result, file) = (server.result(&job), "data.csv");
    assert_has(&result, "title_skipped", "warning", json!({"file": file, "rows": [1], "option": "skip"}));
    assert_has(&result, "summaries_skipped", "warning", json!({"file": file, "rows": [12], "option": "footer"}));
    let subject = json!({"file": file, "rows": [9], "columns": ["cage"], "option": "group"});
    assert_has(&result, "ungrouped_rows", "warning", subject);
    assert_has(&result, "balanced_as_numbers", "note", json!({"columns": ["weight"]}));
    assert_has(&result, "not_balanced", "note", json!({"columns": ["room"]}));
    let lacking = 1 - result["assignment"][5].as_u64().unwrap();
    assert_has(&result, "absent_category", "warning", json!({"columns": ["strain"], "parts": [lacking]}));

    let input = server.get(&format!("{job}/input"));
    assert_eq!(input.ok()["problem"]["remarks"], server.get(&job).ok()["warnings"]);
    let again = server.submit(&input.text);
    server.wait(&again);
    assert_eq!(server.result(&again)["remarks"], result["remarks"]);
}

#[test]
fn the_command_prints_each_remark_after_its_level() {
    let home = TempDir::new().unwrap();
    std::fs::write(home.path().join("mice.csv"), MICE).unwrap();
    let (result, said) = run(&home, "split mice.csv --group cage --format json");
    assert!(said.contains("note: balanced as numbers: weight\n") && said.contains("warning: mice.csv: what is above"));
    assert_has(&serde_json::from_str(&result).unwrap(), "grouped_by", "note", json!({"columns": ["cage"]}));

    std::fs::write(home.path().join("result.json"), result).unwrap();
    let (_, said) = run(&home, "verify mice.csv result.json --group cage");
    assert!(said.starts_with("warning: mice.csv: 1 row is in no group by cage") && said.lines().count() == 1, "{said}");

    let problem = json!({
        "kind": "matrices",
        "vectors": [[1], [1]],
        "remarks": ["sized by: hand", "in metres"],
        "remark_details": [{"code": "sizes", "level": "warning"}, {"code": "units", "level": "note"}],
    });
    std::fs::write(home.path().join("job.json"), json!({"problem": problem}).to_string()).unwrap();
    assert!(run(&home, "solve job.json").1.contains("warning: sized by: hand\nnote: in metres\n"));
}

#[test]
fn the_notes_of_a_released_job_and_result_stay_notes() {
    let (server, old) = (SECOND.server("1"), SECOND.document("table.result.json"));
    let note = old["warnings"][0].as_str().unwrap();
    assert!(old.get("remarks").is_none() && note.starts_with("balanced as numbers"));
    let again = server.submit(&SECOND.document("table.job.json").to_string());
    server.wait(&again);
    assert_eq!(details(&server.result(&again))[0], json!({"code": "balanced_as_numbers", "level": "note"}));
    for job in [SECOND.path_of("table"), again] {
        let report = server.get(&format!("{job}/result?format=html")).text;
        let (above, balance) = report.split_once("<h2>Balance</h2>").unwrap();
        assert!(balance.contains(note) && !above.contains(note));
    }
}

#[test]
fn the_schema_describes_remarks_in_a_result_and_in_a_job() {
    let schemas = Server::idle().get("/openapi.json").ok()["components"]["schemas"].take();
    assert_eq!(schemas["Solution"]["properties"]["remarks"]["items"]["$ref"], "#/components/schemas/Remark");
    let details = &schemas["TableProblem"]["properties"]["remark_details"];
    assert_eq!(details["items"]["$ref"], "#/components/schemas/RemarkDetails");
    assert_eq!(schemas["RemarkLevel"]["enum"], json!(["note", "warning"]));
    assert!(["Remark", "RemarkDetails", "Subject"].iter().all(|name| schemas[name]["properties"].is_object()));
}
