//! A few edges of which every spanning tree holds a whole cut, so that its thinness is 1.
//!
//! Any edges that cut off `k` pieces and are fewer than `2k` will do. This is the easy direction of the theorem of
//! Tutte and Nash-Williams on disjoint spanning trees. Two cases are looked for in a block: two adjacent vertices of
//! degree 2, whose three edges cut off two pieces; and a whole block with too few edges for two spanning trees, such as
//! a bridge or a square grid.

/// Such edges among a block's `edges`, if either case holds. `degrees` is scratch space with a zero for each vertex,
/// and is left so.
pub(crate) fn forced_cut(
    edges: impl Iterator<Item = usize> + Clone,
    ends: impl Fn(usize) -> [usize; 2],
    degrees: &mut [usize],
) -> Option<Vec<usize>> {
    let mut vertices = 0;
    for end in edges.clone().flat_map(&ends) {
        vertices += usize::from(degrees[end] == 0);
        degrees[end] += 1;
    }
    let chain = edges.clone().map(&ends).find(|pair| vertices > 2 && pair.map(|end| degrees[end]) == [2, 2]);
    for end in edges.clone().flat_map(&ends) {
        degrees[end] = 0;
    }
    match chain {
        Some(chain) => Some(edges.filter(|&edge| ends(edge).iter().any(|end| chain.contains(end))).collect()),
        None => (edges.clone().count() < 2 * (vertices - 1)).then(|| edges.collect()),
    }
}
