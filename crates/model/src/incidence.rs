//! A real matrix whose columns get the signs.

/// A real matrix with a column for each item. It has at least one column, and may have no rows.
#[derive(Clone, Debug)]
pub struct Incidence {
    /// A line per row, with its columns ascending and distinct, and no stored zero.
    pub rows: Sparse,
}

/// A compressed sparse matrix, whose *lines* are its rows or its columns. Line `j` holds the entries
/// `starts[j]..starts[j + 1]`.
#[derive(Clone, Debug)]
pub struct Sparse {
    /// The length of a line, zeros included.
    pub width: usize,
    /// Where each line starts, and then where the last one ends.
    pub starts: Vec<usize>,
    /// Each entry's position within its line.
    pub indices: Vec<u32>,
    /// Each entry's value.
    pub values: Vec<f64>,
}

impl Incidence {
    /// The number of items, which are the columns.
    pub fn items(&self) -> usize {
        self.rows.width
    }
}

impl Sparse {
    /// The number of lines.
    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    /// The indices and the values of one line.
    pub fn line(&self, line: usize) -> (&[u32], &[f64]) {
        let span = self.starts[line]..self.starts[line + 1];
        (&self.indices[span.clone()], &self.values[span])
    }

    /// The entries of one line, as `(index, value)` pairs.
    pub fn entries(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (indices, values) = self.line(line);
        indices.iter().zip(values).map(|(&index, &value)| (index as usize, value))
    }

    /// Makes a matrix with no lines yet.
    pub fn empty(width: usize) -> Self {
        Self { width, starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }

    /// Gathers lines of `(index, value)` pairs as they come.
    pub fn from_lines<L: IntoIterator<Item = (usize, f64)>>(width: usize, lines: impl IntoIterator<Item = L>) -> Self {
        let mut matrix = Self::empty(width);
        for line in lines {
            matrix.push_line(line);
        }
        matrix
    }

    /// Appends a line of `(index, value)` pairs.
    pub fn push_line(&mut self, line: impl IntoIterator<Item = (usize, f64)>) {
        for (index, value) in line {
            self.indices.push(index as u32);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
    }

    /// Returns the transpose, in which every line's indices ascend.
    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.width + 1];
        for &index in &self.indices {
            starts[index as usize + 1] += 1;
        }
        for line in 0..self.width {
            starts[line + 1] += starts[line];
        }
        let mut next = starts.clone();
        let mut indices = vec![0; self.indices.len()];
        let mut values = vec![0.0; self.values.len()];
        for line in 0..self.lines() {
            for (index, value) in self.entries(line) {
                indices[next[index]] = line as u32;
                values[next[index]] = value;
                next[index] += 1;
            }
        }
        Self { width: self.lines(), starts, indices, values }
    }
}
