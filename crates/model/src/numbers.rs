//! Numbers as a reader delivers them, before validation.

/// Real or complex numbers in lines of equal length, one line after another.
#[derive(Default)]
pub struct Numbers {
    /// The number of lines.
    pub lines: usize,
    /// The number of entries in a line.
    pub width: usize,
    /// The entries' real parts.
    pub real: Vec<f64>,
    /// The imaginary parts. It is empty while every entry is real, and otherwise as long as `real`.
    pub imaginary: Vec<f64>,
}

impl Numbers {
    /// Appends an entry. The caller counts the lines.
    pub fn push(&mut self, real: f64, imaginary: f64) {
        if imaginary != 0.0 || self.is_complex() {
            self.imaginary.resize(self.real.len(), 0.0);
            self.imaginary.push(imaginary);
        }
        self.real.push(real);
    }

    /// Whether any entry has an imaginary part.
    pub fn is_complex(&self) -> bool {
        !self.imaginary.is_empty()
    }

    /// The real and imaginary parts of an entry.
    pub fn get(&self, line: usize, column: usize) -> (f64, f64) {
        let at = line * self.width + column;
        (self.real[at], self.imaginary.get(at).copied().unwrap_or(0.0))
    }

    /// Every real part, then every imaginary part, with its position in `real`.
    pub fn parts(&self) -> impl Iterator<Item = (usize, f64)> {
        self.real.iter().copied().enumerate().chain(self.imaginary.iter().copied().enumerate())
    }
}
