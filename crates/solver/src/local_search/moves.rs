//! Choosing the move of a min-conflicts step: which variables may move, and which of their moves is best.

use crate::random::Random;

/// A tenure is drawn uniformly from `SHORTEST_TENURE..SHORTEST_TENURE + TENURES` steps. Longer tenures break longer
/// cycles of moves, and forbid more good ones.
const SHORTEST_TENURE: u64 = 2;
const TENURES: usize = 3;

/// A variable that has just moved is tabu for a few steps, so that no move is undone at once.
pub(crate) struct TabuList {
    /// For each variable, the step at which its tenure ends.
    free_from: Vec<u64>,
    step: u64,
}

impl TabuList {
    pub fn new(variables: usize) -> Self {
        Self { free_from: vec![0; variables], step: 0 }
    }

    pub fn next_step(&mut self) {
        self.step += 1;
    }

    #[inline]
    pub fn allows(&self, variable: usize) -> bool {
        self.free_from[variable] <= self.step
    }

    pub fn forbid(&mut self, variable: usize, random: &mut Random) {
        self.free_from[variable] = self.step + SHORTEST_TENURE + random.below(TENURES) as u64;
    }
}

/// Of the moves that have been considered, the first that changes the objective least.
pub(crate) struct BestMove<M> {
    /// Infinite while there is no move.
    pub change: f64,
    pub chosen: Option<M>,
}

impl<M> BestMove<M> {
    pub const NONE: Self = Self { change: f64::INFINITY, chosen: None };

    #[inline(always)]
    pub fn consider(&mut self, change: f64, candidate: M) {
        if change < self.change {
            *self = Self { change, chosen: Some(candidate) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_tabu_in_the_next_step_and_free_after_its_tenure() {
        let mut tabu = TabuList::new(2);
        tabu.forbid(0, &mut Random::new(1));
        tabu.next_step();
        assert!(!tabu.allows(0) && tabu.allows(1));
        for _ in 0..TENURES {
            tabu.next_step();
        }
        assert!(tabu.allows(0));
    }

    #[test]
    fn the_first_of_equally_good_moves_wins() {
        let mut best = BestMove::NONE;
        for (change, name) in [(2.0, 'a'), (1.0, 'b'), (1.0, 'c'), (f64::NAN, 'd')] {
            best.consider(change, name);
        }
        assert_eq!(best.chosen, Some('b'));
    }
}
