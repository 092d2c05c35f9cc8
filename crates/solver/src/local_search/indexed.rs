//! Sets of small integers with insertion, removal and random choice in constant time. The members are kept in a list,
//! and an index holds each one's position in it.

use crate::random::Random;

const ABSENT: usize = usize::MAX;

/// A subset of `0..capacity`.
pub(crate) struct IndexedSet {
    members: Vec<usize>,
    positions: Vec<usize>,
}

impl IndexedSet {
    pub fn new(capacity: usize) -> Self {
        Self { members: Vec::new(), positions: vec![ABSENT; capacity] }
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// A uniformly random member. The set must not be empty.
    pub fn draw(&self, random: &mut Random) -> usize {
        self.members[random.below(self.members.len())]
    }

    #[inline]
    pub fn set(&mut self, element: usize, is_member: bool) {
        let was_member = self.positions[element] != ABSENT;
        if is_member && !was_member {
            insert(&mut self.members, &mut self.positions, element);
        } else if was_member && !is_member {
            remove(&mut self.members, &mut self.positions, element);
        }
    }
}

/// Disjoint sets, which share one index.
pub(crate) struct IndexedPartition {
    members: Vec<Vec<usize>>,
    positions: Vec<usize>,
}

impl IndexedPartition {
    /// `parts` gives each element's part, or `None` for one that is left out.
    pub fn new(count: usize, parts: impl ExactSizeIterator<Item = Option<usize>>) -> Self {
        let mut members = vec![Vec::new(); count];
        let mut positions = vec![ABSENT; parts.len()];
        for (element, part) in parts.enumerate() {
            if let Some(part) = part {
                insert(&mut members[part], &mut positions, element);
            }
        }
        Self { members, positions }
    }

    pub fn members(&self, part: usize) -> &[usize] {
        &self.members[part]
    }

    pub fn transfer(&mut self, element: usize, from: usize, to: usize) {
        remove(&mut self.members[from], &mut self.positions, element);
        insert(&mut self.members[to], &mut self.positions, element);
    }
}

#[inline]
fn insert(members: &mut Vec<usize>, positions: &mut [usize], element: usize) {
    positions[element] = members.len();
    members.push(element);
}

#[inline]
fn remove(members: &mut Vec<usize>, positions: &mut [usize], element: usize) {
    let position = std::mem::replace(&mut positions[element], ABSENT);
    members.swap_remove(position);
    if let Some(&moved) = members.get(position) {
        positions[moved] = position;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_draws_only_what_is_left_in_it() {
        let mut set = IndexedSet::new(4);
        for (element, is_member) in [(0, true), (3, true), (3, true), (2, true), (0, false), (1, false), (2, false)] {
            set.set(element, is_member);
        }
        assert!((0..20).all(|seed| set.draw(&mut Random::new(seed)) == 3));
        set.set(3, false);
        assert!(set.is_empty());
    }

    #[test]
    fn a_partition_follows_its_transfers() {
        let mut partition = IndexedPartition::new(2, [Some(0), None, Some(0), Some(1)].into_iter());
        partition.transfer(0, 0, 1);
        partition.transfer(2, 0, 1);
        partition.transfer(3, 1, 0);
        assert_eq!([partition.members(0), partition.members(1)], [&[3][..], &[2, 0]]);
    }
}
