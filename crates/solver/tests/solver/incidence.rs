use serde_json::json;

use crate::support::*;

#[test]
fn each_walk_alone_balances_entries_of_either_sign() {
    let rows = table(30, 120, 1);
    let random = random_value(120, |signs| row_norm(&rows, signs));
    for method in ["auto", "stepwise"] {
        let options = json!({"method": method, "polish": false, "effort": "fast"});
        let solution = solved_with(&json!({"kind": "incidence", "rows": rows}), options);
        assert_close(solution.value(), row_norm(&rows, solution.signs.as_ref().unwrap()));
        assert!(solution.value() < 0.5 * random, "{method}: {} against {random}", solution.value());
    }
}

#[test]
fn empty_sets_and_unused_elements_are_harmless() {
    let solution = solved(&json!({"kind": "incidence", "elements": 6, "sets": [[], [1, 4], []]}));
    assert_eq!((solution.value(), solution.signs.unwrap().len()), (0.0, 6));
    assert_eq!(solved(&json!({"kind": "incidence", "elements": 2, "sets": [[]]})).value(), 0.0);
    assert_eq!(solved(&json!({"kind": "incidence", "rows": [[-2.5]]})).value(), 2.5);
}
