//! A set of violated constraints, from which one can be drawn at random.

use crate::random::Random;

const NOT_LISTED: usize = usize::MAX;

pub(crate) struct Violations {
    listed: Vec<usize>,
    /// Each constraint's place in `listed`.
    places: Vec<usize>,
}

impl Violations {
    pub fn new(constraints: usize) -> Self {
        Self { listed: Vec::new(), places: vec![NOT_LISTED; constraints] }
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    /// The set must not be empty.
    pub fn draw(&self, random: &mut Random) -> usize {
        self.listed[random.below(self.listed.len())]
    }

    #[inline]
    pub fn set(&mut self, constraint: usize, is_violated: bool) {
        let place = self.places[constraint];
        if is_violated && place == NOT_LISTED {
            self.places[constraint] = self.listed.len();
            self.listed.push(constraint);
        } else if !is_violated && place != NOT_LISTED {
            self.listed.swap_remove(place);
            if let Some(&moved) = self.listed.get(place) {
                self.places[moved] = place;
            }
            self.places[constraint] = NOT_LISTED;
        }
    }
}
