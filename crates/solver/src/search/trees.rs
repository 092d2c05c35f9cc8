//! The search for a thin spanning tree, block by block.

use rayon::prelude::*;
use signwalk_certificate::{Answer, HalvingRound};
use signwalk_model::Graph;

use super::blocks::BlockSearch;
use super::{Driver, Stages};
use crate::budget::{Budget, Goal};
use crate::remarks;
use crate::tree::{self, Block, Tree};

/// The walk is shown on a block that can be halved, unless another has this many times its edges.
const HALVING_PREFERENCE: usize = 4;
/// Blocks whose work is within this factor share their time equally.
const ALIKE: f64 = 4.0;
/// The main block's own thinness is remarked on if it is under this share of what the other blocks force.
const NOTABLY_THINNER: f64 = 0.99;

/// A graph's tree, as ascending indices into its edges.
pub(crate) struct Found {
    pub edges: Vec<usize>,
    pub rounds: Vec<HalvingRound>,
    /// The block in which the tree is thickest, unless all are bridges.
    pub thickest: Option<Block>,
}

impl Driver<'_> {
    pub fn tree(&mut self, graph: &Graph, budget: Budget) -> Found {
        let planner = self.planner;
        let mut pieces = planner.blocks_of(graph);
        let is_whole = pieces.len() == 1;
        let mut edges: Vec<usize> = pieces.extract_if(.., |piece| piece.len() == 1 && !is_whole).flatten().collect();
        let mut blocks: Vec<Block> = pieces.par_iter().map(|edges| Block::new(graph, edges)).collect();
        // The last is the one whose walk is shown.
        let preference = |block: &Block| if tree::possible_rounds(&block.network) > 0 { HALVING_PREFERENCE } else { 1 };
        blocks.sort_by_key(|block| preference(block) * block.input_edges.len());
        let mut work = planner.work_for_blocks(graph, &blocks);
        let (Some(main), Some(main_work)) = (blocks.pop(), work.pop()) else {
            self.stages.record("greedy", 1.0);
            edges.sort_unstable();
            return Found { edges, rounds: Vec::new(), thickest: None };
        };

        let others_share = 1.0 - main_work / (main_work + work.iter().sum::<f64>());
        let others = self.side_trees(graph, &blocks, &work, budget.share(0.0..others_share));
        let floor = others.iter().map(|tree| tree.value).filter(|value| value.is_finite()).fold(self.bound, f64::max);
        edges.extend(blocks.iter().zip(&others).flat_map(|(block, tree)| block.in_input(&tree.edges)));
        let whole_tree = |own: &[usize]| {
            let mut edges = [&edges[..], &main.in_input(own)].concat();
            edges.sort_unstable();
            edges
        };
        let with_others =
            |answer| if let Answer::Tree(own) = answer { Some(Answer::Tree(whole_tree(&own))) } else { None };
        let reporter = self.log.reporter.with_floor(floor).with_translation(&with_others);
        let mut search = BlockSearch {
            planner,
            block: &main,
            // Each block is made as thin as it can be, even where another decides the whole's thinness.
            goal: if is_whole { Goal::new(self.bound, 1.0) } else { Goal::NONE },
            log: self.log.with_reporter(reporter),
            floor: if is_whole { 0.0 } else { floor },
            rounds: Vec::new(),
        };
        let budget = if is_whole { budget } else { budget.share(others_share..1.0) };
        let found = search.run(graph, budget.with_work(main_work), &mut self.stages);
        let outside = graph.proper_edges().count() - main.input_edges.len();
        let rounds = search.rounds.into_iter().map(|round| with_rest(round, outside)).collect();
        if !is_whole && found.value < NOTABLY_THINNER * floor {
            self.warnings.push(remarks::main_block(main.network.vertices, found.value));
        }
        reporter.found(found.value, || found.answer());
        reporter.prefer(found.value, || found.answer());
        let edges = whole_tree(&found.edges);
        let trees = blocks.into_iter().zip(others).chain([(main, found)]);
        let thickest = trees.max_by(|a, b| a.1.value.total_cmp(&b.1.value));
        Found { edges, rounds, thickest: thickest.map(|(block, _)| block) }
    }

    /// The trees of all blocks but the main one, found in parallel and with no progress reported.
    fn side_trees(&self, graph: &Graph, blocks: &[Block], work: &[f64], budget: Budget) -> Vec<Tree> {
        let (planner, log) = (self.planner, self.log.hidden().with_reporter(self.log.reporter.for_piece()));
        let search = |index: usize, budget: Budget| {
            let mut search =
                BlockSearch { planner, block: &blocks[index], goal: Goal::NONE, log, floor: 0.0, rounds: Vec::new() };
            search.run(graph, budget.with_work(work[index]), &mut Stages::new(budget.clock()))
        };
        if blocks.is_empty() {
            return Vec::new();
        }
        self.log.journal.remembered("blocks", budget.seed, || {
            let total: f64 = work.iter().sum();
            let mut trees = Vec::new();
            let mut done = 0.0;
            while let Some(&least) = work.get(trees.len()) {
                let first = trees.len();
                let count = work[first..].iter().take_while(|&&work| work <= ALIKE * least).count();
                let share = work[first..][..count].iter().sum::<f64>() / total;
                trees.extend(
                    budget.share(done..done + share).replicas(count, |index, budget| search(first + index, budget)),
                );
                done += share;
            }
            trees
        })
    }
}

/// A round of one block keeps all the edges `outside` it.
fn with_rest(mut round: HalvingRound, outside: usize) -> HalvingRound {
    round.edges_kept += outside;
    if outside > 0 {
        round.upper = 1.0;
    }
    round
}
