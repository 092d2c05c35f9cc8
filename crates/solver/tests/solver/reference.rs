//! Audits and the reference walk: all that runs on Clarabel.

use std::sync::Mutex;

use serde_json::{Value, json};
use signwalk_solver::{EndReason, Epoch, Job, Observer, Solution, SolveError, solve};

use crate::support::*;

#[derive(Default)]
struct Epochs(Mutex<Vec<Epoch>>);

impl Observer for Epochs {
    fn epoch(&self, epoch: &Epoch) {
        self.0.lock().unwrap().push(epoch.clone());
    }
}

fn with_epochs(problem: &Value, options: Value) -> (Solution, Vec<Epoch>) {
    let (job, epochs) = (job(problem, &options), Epochs::default());
    (solve(&job.problem, &job.options, &epochs).unwrap(), epochs.0.into_inner().unwrap())
}

fn one_of_each_kind() -> [Value; 3] {
    let weights: Vec<Vec<f64>> = table(2, 6, 3).iter().map(|row| row.iter().map(|w| w.exp()).collect()).collect();
    [
        json!({"kind": "matrices", "vectors": table(6, 2, 1)}),
        json!({"kind": "incidence", "rows": table(2, 5, 2)}),
        json!({"kind": "graph", "edges": vec![[0, 1]; 6], "weightings": weights}),
    ]
}

fn assert_audited(epochs: &[Epoch]) {
    assert!(!epochs.is_empty());
    for epoch in epochs {
        let audit = epoch.audit.unwrap();
        assert!((audit.fixed_point - audit.clarabel).abs() <= 1e-5 * audit.clarabel + 1e-9, "{epoch:?}");
    }
}

#[test]
fn an_audit_agrees_at_every_epoch_and_changes_nothing() {
    let larger = [
        json!({"kind": "matrices", "factors": (0..20).map(|seed| table(2, 4, seed)).collect::<Vec<_>>()}),
        json!({"kind": "incidence", "rows": table(10, 20, 2)}),
        json!({"kind": "graph", "edges": complete_edges(4).repeat(4)}),
    ];
    for problem in one_of_each_kind().into_iter().chain(larger) {
        for method in ["auto", "stepwise"] {
            let (plain, plain_epochs) = with_epochs(&problem, json!({"method": method, "effort": "fast"}));
            let (audited, mut epochs) =
                with_epochs(&problem, json!({"method": method, "effort": "fast", "audit": true}));
            assert_audited(&epochs);
            epochs.iter_mut().for_each(|epoch| epoch.audit = None);
            assert_eq!((plain.signs, plain.tree, plain_epochs), (audited.signs, audited.tree, epochs));
        }
    }
}

#[test]
fn the_reference_walk_balances_all_three_kinds() {
    for problem in one_of_each_kind() {
        let (solution, epochs) = with_epochs(&problem, json!({"method": "reference", "polish": false, "audit": true}));
        assert_audited(&epochs);
        assert!(epochs[0].moves.curvature_steps > 10 && epochs[0].moves.preparations > 0, "{epochs:?}");
        assert!((epochs[0].audit.unwrap().clarabel / epochs[0].potential_end - 1.0).abs() < 1e-6);
        let last = epochs.last().unwrap();
        assert_eq!(last.unfinished_labels, 0);
        let all_plus = solved_with(&problem, json!({"method": "reference", "constants": "paper"}));
        let worst = all_plus.discrepancy.unwrap_or(1.0);
        assert!(last.best_value < 0.6 * worst, "{} of {worst}: {solution:?}", last.best_value);
    }
}

/// The second bound of (2.9), from Lemma 4.4, at rank one and in two dimensions.
#[test]
fn each_epoch_of_the_reference_walk_opens_within_the_papers_bound() {
    let problem = json!({"kind": "matrices", "whiten": true, "vectors": [[2, 0], [2, 1], [1, 2], [-1, 2]]});
    let (a, theta) = (0.1, 1e-3);
    let constants = json!({"a": a, "theta": theta, "h": 0.3});
    let (solution, epochs) =
        with_epochs(&problem, json!({"method": "reference", "polish": false, "constants": constants}));
    let epsilon = json!(solution.certificate)["theorem"]["epsilon"].as_f64().unwrap();
    assert!(!epochs.is_empty());
    let mut mass = 1.0;
    for epoch in epochs.iter().filter(|epoch| epoch.end_reason != EndReason::RoundedRest) {
        let bound = 4.0 * f64::sqrt(a * 4.0 * epsilon * mass) + 2.0 * theta * f64::sqrt(4.0 * 2.0);
        assert!(epoch.potential_start <= bound * (1.0 + 1e-6), "{epoch:?} opens above {bound}");
        mass = epoch.unfinished_mass;
    }
}

#[test]
fn the_printed_constants_return_all_plus_signs_and_say_why() {
    let options = json!({"method": "reference", "constants": "paper"});
    let solution = solved_with(&json!({"kind": "matrices", "vectors": table(200, 30, 1)}), options.clone());
    assert_eq!(solution.signs, Some(vec![1; 200]));
    assert!(solution.warnings[0].contains("at least 45.3") && solution.warnings[0].contains("all plus signs"));
    let solution = solved_with(&json!({"kind": "graph", "edges": complete_edges(14)}), options);
    assert_eq!(solution.halving_rounds, Some(Vec::new()));
}

#[test]
fn a_time_limit_stops_the_reference_walk_with_an_answer() {
    let problem = json!({"kind": "matrices", "vectors": table(80, 5, 1)});
    let solution = solved_with(&problem, json!({"method": "reference", "time_limit_s": 0.2}));
    assert_eq!((json!(solution.stopped_by), solution.signs.unwrap().len()), (json!("time_limit"), 80));
}

fn refusal(problem: &Value, options: Value) -> String {
    let error = Job::from_json(json!({"problem": problem, "options": options}).to_string().as_bytes()).unwrap_err();
    format!("{}: {error}", error.code())
}

#[test]
fn what_is_too_large_for_clarabel_is_refused_with_the_limit() {
    let wide = json!({"kind": "matrices", "vectors": table(3, 21, 1)});
    let expected = "too_large: problem is too large for `audit`: the dimension is 21, and the limit is 20";
    assert_eq!(refusal(&wide, json!({"audit": true})), expected);
    for (problem, ending) in [
        (json!({"kind": "matrices", "vectors": table(101, 2, 1)}), "is 101, and the limit is 100"),
        (json!({"kind": "matrices", "factors": vec![table(20, 20, 1); 3]}), "is 24000, and the limit is 20000"),
        (json!({"kind": "incidence", "rows": table(401, 2, 1)}), "is 401, and the limit is 400"),
        (
            json!({"kind": "graph", "edges": (0..21).map(|v| [v, v + 1]).collect::<Vec<_>>()}),
            "is 441, and the limit is 400",
        ),
    ] {
        assert!(refusal(&problem, json!({"method": "reference"})).ends_with(ending), "{ending}");
    }
    let mut job = job(&wide, &json!({}));
    job.options.audit = true;
    assert!(matches!(solve(&job.problem, &job.options, &()), Err(SolveError::Refused(_))));
}

#[test]
fn bad_constants_are_refused_at_their_place() {
    let [problem, ..] = one_of_each_kind();
    assert!(refusal(&problem, json!({"constants": "paper"})).contains("options.constants applies only to"));
    for (constants, expected) in [
        (json!({"rho": 0.1}), "options.constants.rho must be from 0.2 to 0.5"),
        (json!({"a": 0}), "options.constants.a must be from 1e-6 to 1e6"),
        (json!({"h": "long"}), "options.constants.h"),
        (json!({"alpha": 1}), "alpha"),
        (json!("printed"), "\"paper\" or an object"),
    ] {
        let refusal = refusal(&problem, json!({"method": "reference", "constants": constants}));
        assert!(refusal.contains(expected), "{refusal}");
    }
}
