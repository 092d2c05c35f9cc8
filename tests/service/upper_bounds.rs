//! What the command says of a value that is only an upper bound.

use serde_json::json;
use tempfile::TempDir;

use crate::harness::signwalk;

#[test]
fn the_summary_and_the_verdict_say_that_a_value_is_only_an_upper_bound() {
    let home = TempDir::new().unwrap();
    let edges = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
    let weights = [1e200, 1e-200, 1e-200, 1e-200, 1e-200, 1e-200];
    let problem = json!({"kind": "graph", "edges": edges, "weightings": [weights], "sparsify": {"keep": 4}});
    let job = json!({"problem": problem, "options": {"effort": "fast"}});
    std::fs::write(home.path().join("job.json"), job.to_string()).unwrap();
    let run = |arguments: &[&str]| {
        let output = signwalk().args(arguments).current_dir(home.path()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    let summary = run(&["solve", "job.json", "--format", "csv"]);
    assert!(summary.contains("the error is at most") && summary.contains("only an upper bound"), "{summary}");
    assert!(run(&["solve", "job.json", "-o", "result.json"]).contains("a proved upper bound is stated"));
    let verdict = run(&["verify", "job.json", "result.json"]);
    assert!(verdict.starts_with("valid: ") && verdict.contains("its stated value is only an upper bound"), "{verdict}");
}
