//! The fixed point beside Clarabel, on one core and at equal accuracy: `cargo bench --bench potential`.

use std::time::Instant;

use signwalk::PotentialBenchmark;

/// The tolerance that audits give Clarabel.
const TOLERANCE: f64 = 1e-8;

/// The least of the times in seconds, and the value.
fn timed(runs: usize, evaluate: impl Fn() -> f64) -> (f64, f64) {
    let run = |_| {
        let start = Instant::now();
        let value = evaluate();
        (start.elapsed().as_secs_f64(), value)
    };
    (0..runs).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one run")
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("the first use of rayon");
    println!("N = 60, D = 12, r = 3; errors are against the fixed point at a gap of 1e-12");
    for seed in 0..3 {
        let case = PotentialBenchmark::new(60, 12, 3, seed);
        let exact = case.fixed_point(1e-12);
        let (slow, value) = timed(3, || case.clarabel(TOLERANCE).expect("Clarabel solves the program"));
        let allowed = (value - exact).abs();
        println!("seed {seed}: Clarabel {slow:.2} s, error {allowed:.1e}");

        // The fixed point's error is about the square of its gap, so equal gaps are far from equal errors.
        let mut gaps = (1..=12).map(|digits| 10f64.powi(-digits));
        let matching = gaps.find(|&gap| (case.fixed_point(gap) - exact).abs() <= allowed).expect("1e-12 has no error");
        for (name, gap) in [("equal error", matching), ("equal gap", TOLERANCE)] {
            let (fast, value) = timed(100, || case.fixed_point(gap));
            let (milliseconds, error, ratio) = (1e3 * fast, (value - exact).abs(), slow / fast);
            println!("  {name:11} (gap {gap:.0e}): {milliseconds:.2} ms, error {error:.1e}, {ratio:.0} times faster");
        }
    }
}
