//! Times a sweep on probes against its bare solves and products, for `benches/internals.rs`.

use std::time::{Duration, Instant};

use signwalk_certificate::Checker;
use signwalk_model::Problem;
use signwalk_numerics::laplacian::Single;

use crate::budget::Budget;
use crate::probes::{GraphProbes, Probed, VectorProbes};
use crate::random::Seed;
use crate::run::Run;
use crate::tree::Block;
use crate::walk::probing;

/// Each time is the least of this many runs.
const RUNS: usize = 20;

/// Returns the time of a whole sweep and that of its bare kernels, for a graph or a family of matrices. It is no part
/// of the library's interface.
pub fn time_probes(problem: &Problem) -> Option<[Duration; 2]> {
    Some(match Checker::new(problem) {
        Checker::Matrices(check) => timed(&VectorProbes::new(check.input, &check), VectorProbes::bare_sweep),
        other => timed(&GraphProbes::new(&Block::whole(other.graph()?).network, 1), GraphProbes::bare_sweep),
    })
}

fn timed<F: Probed>(family: &F, bare_sweep: fn(&F, &[Single])) -> [Duration; 2] {
    let run = Run::new(&(), None);
    let probes = family.noise(Seed(0));
    let least = |kernel: &mut dyn FnMut()| {
        let once = |_| {
            let start = Instant::now();
            kernel();
            start.elapsed()
        };
        (0..RUNS).map(once).min().unwrap_or_default()
    };
    [least(&mut probing::repeated_sweep(family, Budget::of(&run, Seed(0)))), least(&mut || bare_sweep(family, &probes))]
}
