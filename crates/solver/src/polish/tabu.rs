//! Tabu search on a quadratic function of binary choices, at a cost per step that is linear in their number.

use super::moves::Moves;
use crate::linalg::vectorised;
use crate::random::Random;

/// A set of moves, and the model's change when they are taken.
pub(super) struct Candidate {
    pub change: f64,
    pub taken: Vec<usize>,
    fingerprint: u64,
}

/// Starts with no move taken, toggles one a step, and returns the `count` best other sets that it passed through.
pub(super) fn search(moves: &Moves, steps: usize, count: usize, random: &mut Random) -> Vec<Candidate> {
    let n = moves.len();
    // `gains[i]` is the change if move i were toggled, and `ways[i]` is 1 if that would take it, −1 if it would undo it.
    let mut gains: Vec<f64> = (0..n).map(|i| moves.linear[i] + 0.5 * moves.couplings[i * n + i]).collect();
    let mut ways = vec![1.0; n];
    let mut free_from = vec![0.0; n];
    let marks: Vec<u64> = (0..n).map(|_| random.bits()).collect();
    let longest_tenure = (1.6 * (n as f64).sqrt()) as usize + 2;
    let mut kept: Vec<Candidate> = Vec::with_capacity(count + 1);
    let (mut change, mut fingerprint) = (0.0, 0);

    vectorised(
        #[inline(always)]
        || {
            for step in 0..steps {
                let k = best_free(&gains, &free_from, step as f64).unwrap_or_else(|| random.below(n));
                let (gain, way) = (gains[k], ways[k]);
                for ((gain, other_way), coupling) in gains.iter_mut().zip(&ways).zip(&moves.couplings[k * n..]) {
                    *gain += way * other_way * coupling;
                }
                (gains[k], ways[k], free_from[k]) = (-gain, -way, (step + 2 + random.below(longest_tenure)) as f64);
                (change, fingerprint) = (change + gain, fingerprint ^ marks[k]);

                let is_good = kept.len() < count || change < kept[count - 1].change;
                if is_good && fingerprint != 0 && kept.iter().all(|other| other.fingerprint != fingerprint) {
                    let mut taken = if kept.len() == count { kept.pop().map(|worst| worst.taken) } else { None }
                        .unwrap_or_default();
                    taken.clear();
                    taken.extend((0..n).filter(|&i| ways[i] < 0.0));
                    kept.insert(
                        kept.partition_point(|other| other.change <= change),
                        Candidate { change, taken, fingerprint },
                    );
                }
            }
        },
    );
    kept
}

#[inline(always)]
fn best_free(gains: &[f64], free_from: &[f64], now: f64) -> Option<usize> {
    let open = |gain: f64, from: f64| if from <= now { gain } else { f64::INFINITY };
    let ((gain_chunks, gain_rest), (from_chunks, from_rest)) = (gains.as_chunks::<8>(), free_from.as_chunks::<8>());
    let (mut least, mut places) = ([f64::INFINITY; 8], [0u64; 8]);
    for (chunk, (gains, from)) in gain_chunks.iter().zip(from_chunks).enumerate() {
        for lane in 0..8 {
            let gain = open(gains[lane], from[lane]);
            places[lane] = if gain < least[lane] { chunk as u64 } else { places[lane] };
            least[lane] = if gain < least[lane] { gain } else { least[lane] };
        }
    }
    let lanes = (0..8).map(|lane| (least[lane], 8 * places[lane] as usize + lane));
    let rest = (0..gain_rest.len()).map(|k| (open(gain_rest[k], from_rest[k]), 8 * gain_chunks.len() + k));
    let (gain, place) =
        lanes.chain(rest).fold((f64::INFINITY, 0), |best, other| if other.0 < best.0 { other } else { best });
    gain.is_finite().then_some(place)
}
