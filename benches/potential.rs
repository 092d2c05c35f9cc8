//! The fixed point beside Clarabel, on one core and at equal accuracy: `cargo bench --bench potential`.

use std::time::Instant;

use signwalk::PotentialBenchmark;

/// The duality gap that both are asked for.
const GAP: f64 = 1e-8;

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
    println!("N = 60, D = 12, r = 3, gap {GAP:e}; errors are against the fixed point at a gap of 1e-12");
    println!("seed  fixed point    error   Clarabel    error   ratio");
    for seed in 0..3 {
        let case = PotentialBenchmark::new(60, 12, 3, seed);
        let exact = case.fixed_point(1e-12);
        let (fast, fixed_point) = timed(100, || case.fixed_point(GAP));
        let (slow, clarabel) = timed(3, || case.clarabel(GAP).expect("Clarabel solves the program"));
        let (fast_error, slow_error) = ((fixed_point - exact).abs(), (clarabel - exact).abs());
        let (milliseconds, ratio) = (1e3 * fast, slow / fast);
        println!("{seed:4} {milliseconds:9.3} ms {fast_error:8.1e} {slow:8.3} s {slow_error:8.1e} {ratio:7.0}");
    }
}
