//! `signwalk verify` on a graph's answer that was written as a graph or as CSV, and so has no certificate.

use std::io::{self, Write};

use signwalk_certificate::{Answer, Reweighting, verify_answer};
use signwalk_formats::{File, read_graph_answer};
use signwalk_model::{Connected, Data, Problem, Question, Size};

use super::input::LIMIT;
use crate::service::Result;

/// Checks the answer against what the problem asks, and proves a bound on its value.
pub(super) fn run(mut problem: Problem, written: File) -> Result {
    let mut answer = read_graph_answer(&problem, written, LIMIT).map_err(|error| format!("not valid: {error}"))?;
    let Data::Graph(graph) = &problem.data else { return Err("the problem is no graph".into()) };
    let edges = graph.proper_edges().count();
    let mut asked = vec![
        (!graph.must_keep.is_empty()).then(|| format!("it has the {} edges that must be kept", graph.must_keep.len())),
    ];
    // With no flags, whatever has a cycle or new weights is taken for a sparsifier.
    if let Answer::Tree(kept) = &answer
        && kept.len() > graph.rank()
    {
        answer = Answer::Sparsifier(Reweighting { multipliers: vec![1.0; kept.len()], kept: kept.clone() });
    }
    if let (Question::Tree, Answer::Sparsifier(_)) = (&problem.question, &answer) {
        problem.question = Question::Sparsifier(Size::Keep(edges));
    }
    let findings =
        verify_answer(&problem, &answer).map_err(|fault| format!("not valid ({}): {fault}", fault.code()))?;

    let what = match &answer {
        Answer::Tree(tree) => {
            format!("a spanning {} of {} edges", if graph.components() == 1 { "tree" } else { "forest" }, tree.len())
        }
        Answer::Sparsifier(sparsifier) => format!("a sparsifier with {} of the {edges} edges", sparsifier.kept.len()),
        _ => format!("a split of the {edges} edges with exact sizes"),
    };
    if let Question::EdgeSplit(request) = &problem.question {
        asked.push(request.connected.map(|connected| match connected {
            Connected::Part(part) => format!("{} connects what the graph connects", request.split.part_heading(part)),
            Connected::Complements => "no folds leave their complements in fewer pieces".to_owned(),
        }));
    }
    let asked: String = asked.into_iter().flatten().map(|claim| format!("; {claim}")).collect();
    let (measure, bound) = (problem.question.measure(), findings.upper_bound());
    let proof = if findings.is_rigorous() { "" } else { " (by a random test)" };
    // The exit status carries the verdict even if nobody reads this.
    let _ = writeln!(io::stdout(), "valid: {what}, whose {measure} is at most {bound:?}{proof}{asked}");
    Ok(())
}
