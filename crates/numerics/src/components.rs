//! Connected components by union-find, with union by size and paths that shorten at every look-up.

/// The connected components of a graph whose edges arrive one at a time.
#[derive(Clone, Debug)]
pub struct Components {
    parents: Vec<usize>,
    sizes: Vec<usize>,
}

impl Components {
    /// Starts with each vertex in a component of its own.
    pub fn new(vertices: usize) -> Self {
        Self { parents: (0..vertices).collect(), sizes: vec![1; vertices] }
    }

    /// Returns the vertex that represents the component of `vertex`.
    pub fn find(&mut self, mut vertex: usize) -> usize {
        while self.parents[vertex] != vertex {
            self.parents[vertex] = self.parents[self.parents[vertex]];
            vertex = self.parents[vertex];
        }
        vertex
    }

    /// Merges the components of `a` and `b`, and tells whether they were apart.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return false;
        }
        let (small, large) = if self.sizes[a] < self.sizes[b] { (a, b) } else { (b, a) };
        self.parents[small] = large;
        self.sizes[large] += self.sizes[small];
        true
    }

    /// The number of vertices in the largest component.
    pub fn largest(&self) -> usize {
        self.sizes.iter().copied().max().unwrap_or(0)
    }

    /// Joins the ends of `edges` in order, and returns the edges that joined two components. On edges in order of cost,
    /// this is Kruskal's algorithm.
    pub fn forest(&mut self, edges: impl Iterator<Item = usize>, ends: impl Fn(usize) -> [usize; 2]) -> Vec<usize> {
        let mut forest = Vec::new();
        for edge in edges {
            let [u, v] = ends(edge);
            if self.join(u, v) {
                forest.push(edge);
            }
        }
        forest
    }
}
