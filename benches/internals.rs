//! The measurements that need the library rather than the binary. `benches/run` calls this.
//!
//! With no argument it times a dense sweep beside the bare kernels that it needs. With `polish-alone JOB.json` it
//! prints the value that the polish reaches without the walk. With `probes JOB.json` it prints the seconds of a sweep on
//! probes, of its bare kernels, and of a sweep on two cores.

use std::hint::black_box;
use std::sync::Mutex;
use std::time::Instant;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatRef, Par, Side};
use nalgebra::DMatrix;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use signwalk::{Epoch, Job, Observer, Options, Problem, solve};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [command, path] = &arguments[..]
        && command == "polish-alone"
    {
        let job = Job::from_json(&std::fs::read(path).expect("a job file")).expect("a valid job");
        return println!("{}", solve(&job.problem, &job.options.without_walk(), &()).expect("an answer").value());
    }
    if let [command, path] = &arguments[..]
        && command == "probes"
    {
        let job = Job::from_json(&std::fs::read(path).expect("a job file")).expect("a valid job");
        let on = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads");
            pool.install(|| signwalk::time_probes(&job.problem))
                .expect("a graph or matrices")
                .map(|time| time.as_secs_f64())
        };
        let ([sweep, bare], [on_two, _]) = (on(1), on(2));
        return println!("{sweep} {bare} {on_two}");
    }
    println!("| vectors | dimension | sweep, ms | bare kernels, ms | ratio |\n|---|---|---|---|---|");
    for (labels, order) in [(1000, 40), (5000, 100)] {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let vectors = DMatrix::from_fn(labels, order, |_, _| f64::from(random.next_u32()) / 2f64.powi(31) - 1.0);
        let (sweep, bare) = (sweep_seconds(&vectors), bare_seconds(&vectors.transpose()));
        println!("| {labels} | {order} | {:.2} | {:.2} | {:.2} |", 1e3 * sweep, 1e3 * bare, sweep / bare);
    }
}

/// Notes when each of the first epochs closes, in which every label is still in the products, and then cancels.
#[derive(Default)]
struct Stopwatch(Mutex<Vec<(Instant, u64)>>);

impl Observer for Stopwatch {
    fn is_cancelled(&self) -> bool {
        self.0.lock().unwrap().len() >= 3
    }

    fn epoch(&self, epoch: &Epoch) {
        self.0.lock().unwrap().push((Instant::now(), epoch.moves.sweeps));
    }
}

fn sweep_seconds(vectors: &DMatrix<f64>) -> f64 {
    let problem = Problem::from_vectors(vectors, false).expect("valid vectors");
    let (mut options, stopwatch) = (Options::default(), Stopwatch::default());
    options.polish = false;
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");
    one_core.install(|| solve(&problem, &options, &stopwatch)).expect("an answer");
    let epochs = stopwatch.0.into_inner().unwrap();
    (epochs[2].0 - epochs[0].0).as_secs_f64() / (epochs[1].1 + epochs[2].1) as f64
}

fn least_seconds(mut kernel: impl FnMut()) -> f64 {
    let mut timed = || {
        let start = Instant::now();
        kernel();
        start.elapsed().as_secs_f64()
    };
    (0..50).map(|_| timed()).fold(f64::INFINITY, f64::min)
}

/// A long walk's sweep needs two eigendecompositions and ten products of their order. It lifts and compresses once,
/// twice more in every fourth sweep, and twice more in every twelfth.
fn bare_seconds(columns: &DMatrix<f64>) -> f64 {
    let v = MatRef::from_column_major_slice(columns.as_slice(), columns.nrows(), columns.ncols());
    let sum = v * v.transpose();
    let (mut image, mut square) = (Mat::zeros(v.nrows(), v.ncols()), sum.clone());
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    let compress = least_seconds(|| matmul(&mut image, Accum::Replace, &sum, v, 1.0, Par::Seq));
    let lift = least_seconds(|| {
        triangular::matmul(&mut square, lower, Accum::Replace, &image, whole, v.transpose(), whole, 1.0, Par::Seq)
    });
    let small = least_seconds(|| matmul(&mut square, Accum::Replace, &sum, &sum, 1.0, Par::Seq));
    let eigen = least_seconds(|| drop(black_box(sum.self_adjoint_eigen(Side::Lower))));
    2.0 * eigen + 10.0 * small + (1.0 + 2.0 / 4.0 + 2.0 / 12.0) * (compress + lift)
}
