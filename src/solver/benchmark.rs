//! A sweep on probes beside its bare solves and products, for `benches/internals.rs`.

use std::time::{Duration, Instant};

use super::budget::Budget;
use super::probes::{GraphProbes, Probed, VectorProbes};
use super::random::Seed;
use super::run::Run;
use super::tree::Block;
use super::walk::probing;
use crate::certificate::Examiner;
use crate::model::Problem;
use crate::model::laplacian::Single;

/// The two times, for a graph or a family of matrices. It is no part of the library's interface.
pub fn time_probes(problem: &Problem) -> Option<[Duration; 2]> {
    Some(match Examiner::new(problem) {
        Examiner::Matrices(check) => timed(&VectorProbes::new(check.input, &check), VectorProbes::bare_sweep),
        other => timed(&GraphProbes::new(&Block::whole(other.graph()?).network, 1), GraphProbes::bare_sweep),
    })
}

fn timed<F: Probed>(family: &F, bare_sweep: fn(&F, &[Single])) -> [Duration; 2] {
    let (run, probes) = (Run::new(&(), None), family.noise(Seed(0)));
    let least = |kernel: &mut dyn FnMut()| {
        let once = |_| {
            let start = Instant::now();
            kernel();
            start.elapsed()
        };
        (0..20).map(once).min().unwrap_or_default()
    };
    [least(&mut probing::sweeper(family, Budget::of(&run, Seed(0)))), least(&mut || bare_sweep(family, &probes))]
}
