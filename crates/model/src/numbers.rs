//! Numbers as a reader delivers them, before validation.

/// Lines of equal length, one after another.
#[derive(Default)]
pub struct Numbers {
    pub lines: usize,
    pub width: usize,
    pub real: Vec<f64>,
    /// Empty while every entry is real, and otherwise as long as `real`.
    pub imaginary: Vec<f64>,
}

impl Numbers {
    pub fn push(&mut self, real: f64, imaginary: f64) {
        if imaginary != 0.0 || self.is_complex() {
            self.imaginary.resize(self.real.len(), 0.0);
            self.imaginary.push(imaginary);
        }
        self.real.push(real);
    }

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
