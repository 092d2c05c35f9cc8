//! The spanning forests by which a split stays connected while its edges move.
//!
//! A part that must be connected has one forest, and each fold has one for its complement. A forest is drawn at random
//! from the edges that may be in it, and completed from the others. Those others are *misplaced*, and each stands for a
//! piece that is cut off. Any number of edges can then move at once without cutting off more, so long as none becomes
//! misplaced. The forests are drawn again often, so that only edges that are really needed stay where they are.

use signwalk_model::Connected;
use signwalk_numerics::Components;

use super::Edges;
use crate::random::Random;

pub(super) struct Forests {
    connected: Option<Connected>,
    /// For each edge, a bit for each forest that holds it.
    holders: Vec<u64>,
    order: Vec<usize>,
}

impl Forests {
    pub fn new(edges: &Edges) -> Self {
        Self { connected: edges.request.connected, holders: vec![0; edges.len()], order: (0..edges.len()).collect() }
    }

    /// How many forests there are.
    pub fn count(&self, edges: &Edges) -> usize {
        match self.connected {
            None => 0,
            Some(Connected::Part(_)) => 1,
            Some(Connected::Complements) => edges.parts(),
        }
    }

    pub fn draw(&mut self, edges: &Edges, parts: &[usize], random: &mut Random) {
        let Some(connected) = self.connected else { return };
        self.holders.fill(0);
        random.shuffle(&mut self.order);
        let shuffled: Vec<([usize; 2], usize)> =
            self.order.iter().map(|&edge| (edges.ends(edge), parts[edge])).collect();
        for forest in 0..self.count(edges) {
            let may_be_in = |at: &usize| match connected {
                Connected::Part(part) => shuffled[*at].1 == part,
                Connected::Complements => shuffled[*at].1 != forest,
            };
            let candidates = (0..edges.len()).filter(may_be_in).chain((0..edges.len()).filter(|at| !may_be_in(at)));
            for at in Components::new(edges.graph.vertices).forest(candidates, |at| shuffled[at].0) {
                self.holders[self.order[at]] |= 1 << forest;
            }
        }
    }

    /// Whether an edge would be misplaced in a part.
    pub fn misplaces(&self, edge: usize, part: usize) -> bool {
        match self.connected {
            None => false,
            Some(Connected::Part(own)) => self.holders[edge] != 0 && part != own,
            Some(Connected::Complements) => self.holders[edge] >> part & 1 == 1,
        }
    }
}
