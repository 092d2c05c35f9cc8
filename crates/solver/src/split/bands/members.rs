//! The units of each part, in lists that any of them can leave at once.

pub(super) struct Members {
    lists: Vec<Vec<usize>>,
    /// Each unit's place in its list.
    places: Vec<usize>,
}

impl Members {
    /// A unit with no part is in no list.
    pub fn new(count: usize, parts: impl Iterator<Item = Option<usize>>) -> Self {
        let mut members = Self { lists: vec![Vec::new(); count], places: Vec::new() };
        for (unit, part) in parts.enumerate() {
            members.places.push(0);
            if let Some(part) = part {
                members.add(unit, part);
            }
        }
        members
    }

    fn add(&mut self, unit: usize, part: usize) {
        self.places[unit] = self.lists[part].len();
        self.lists[part].push(unit);
    }

    pub fn of(&self, part: usize) -> &[usize] {
        &self.lists[part]
    }

    pub fn shift(&mut self, unit: usize, from: usize, to: usize) {
        let place = self.places[unit];
        self.lists[from].swap_remove(place);
        if let Some(&moved) = self.lists[from].get(place) {
            self.places[moved] = place;
        }
        self.add(unit, to);
    }
}
