//! NumPy's `.npy` files, of any numeric or boolean type, in C or Fortran order and either byte order.
//!
//! A file is the magic `\x93NUMPY`, a version, the length of a header, the header itself, and the raw elements. The
//! header is a Python dict with the keys `descr` (the type), `fortran_order` and `shape`.

use signwalk_model::{Code, InputError, excerpt};

use crate::grid::{Cells, Grid, Number};
use crate::packed::{Element, PackedNumbers};
use crate::{Result, unreadable};

pub(super) struct Array<'a> {
    pub shape: Vec<usize>,
    /// NumPy's letter for the type, such as `f` for floats.
    kind: char,
    /// The bytes in one element.
    size: usize,
    big_endian: bool,
    fortran_order: bool,
    data: &'a [u8],
}

/// What follows `'key':` in the header, which is a Python dict.
fn entry<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let after = header.split_once(key)?.1;
    Some(after.trim_start_matches(['\'', '"']).trim_start().strip_prefix(':')?.trim_start())
}

impl<'a> Array<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let damaged = || unreadable("has a damaged .npy header");
        let (length, rest) = match *bytes.strip_prefix(b"\x93NUMPY").ok_or_else(damaged)? {
            [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
            [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
            _ => return Err(damaged()),
        };
        let (header, data) = rest.split_at_checked(length as usize).ok_or_else(damaged)?;
        let header = String::from_utf8_lossy(header);

        let descr = entry(&header, "descr").ok_or_else(damaged)?;
        if descr.starts_with('[') {
            return Err(unreadable("holds records with named fields; save a plain numeric array"));
        }
        let descr = descr.split(['\'', '"']).nth(1).ok_or_else(damaged)?;
        let mut letters = descr.trim_start_matches(['<', '>', '|', '=']).chars();
        let kind = letters.next().ok_or_else(damaged)?;
        if kind == 'O' {
            return Err(unreadable(
                "holds pickled Python objects, which are never loaded; save it with `.astype(float)`",
            ));
        }
        let size =
            letters.as_str().parse::<usize>().ok().and_then(|size| size.checked_mul(if kind == 'U' { 4 } else { 1 }));
        let size =
            size.ok_or_else(|| unreadable(format!("has the type {:?}, which is not numeric", excerpt(descr, 20))))?;

        let shape = entry(&header, "shape")
            .and_then(|rest| Some(rest.strip_prefix('(')?.split_once(')')?.0))
            .ok_or_else(damaged)?;
        let sides = shape.split(',').map(|side| side.trim().trim_end_matches('L')).filter(|side| !side.is_empty());
        let shape = sides.map(|side| side.parse().map_err(|_| damaged())).collect::<Result<Vec<usize>>>()?;
        if shape.iter().try_fold(size, |bytes, &side| bytes.checked_mul(side)) != Some(data.len()) {
            return Err(unreadable(format!(
                "is damaged or cut short: {} bytes do not make an array of shape {shape:?}",
                data.len()
            )));
        }
        let fortran_order = entry(&header, "fortran_order").ok_or_else(damaged)?.starts_with("True");
        Ok(Self { shape, kind, size, big_endian: descr.starts_with('>'), fortran_order, data })
    }

    pub fn is_boolean(&self) -> bool {
        self.kind == 'b'
    }

    /// The start of an array that holds a string, such as the `format` of a sparse matrix.
    pub fn text(&self) -> String {
        self.data.iter().filter(|&&byte| byte != 0).take(20).map(|&byte| char::from(byte)).collect()
    }

    /// Every element, in the order in which it is stored.
    pub fn numbers(&self) -> Result<Vec<Number>> {
        let bits = |bytes: &[u8]| {
            let push = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
            if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
        };
        let decode_all = |read: &dyn Fn(&[u8]) -> f64| {
            self.data.chunks_exact(self.size).map(|raw| Number::real(read(raw))).collect()
        };
        let float = |raw: &[u8]| float(bits(raw), raw.len());
        Ok(match (self.kind, self.size) {
            ('b', 1) => decode_all(&|raw| f64::from(raw[0] != 0)),
            ('u', 1 | 2 | 4 | 8) => decode_all(&|raw| bits(raw) as u64 as f64),
            ('i', 1 | 2 | 4 | 8) => {
                decode_all(&|raw| ((bits(raw) as i64) << (64 - 8 * self.size) >> (64 - 8 * self.size)) as f64)
            }
            ('f', 2 | 4 | 8 | 12 | 16) => decode_all(&float),
            ('c', 8 | 16 | 24 | 32) => {
                let halves = self.data.chunks_exact(self.size).map(|raw| raw.split_at(self.size / 2));
                halves.map(|(re, im)| Number { re: float(re), im: float(im) }).collect()
            }
            (kind, size) => return Err(unreadable(format!("has the type \"{kind}{size}\", which is not numeric"))),
        })
    }

    /// A matrix, or a stack of them. A one-dimensional array is a single column.
    pub fn grids(&self, name: &str) -> Result<Vec<(String, Grid)>> {
        let (count, rows, columns) = match self.shape[..] {
            _ if self.data.is_empty() => {
                return Err(InputError::new(Code::Empty, format!("is empty: its shape is {:?}", self.shape)));
            }
            [rows] => (1, rows, 1),
            [rows, columns] => (1, rows, columns),
            [count, rows, columns] => (count, rows, columns),
            _ => return Err(unreadable(format!("has {} dimensions, where two or three are needed", self.shape.len()))),
        };
        let numbers = self.numbers()?;
        let [by_matrix, by_row, by_column] =
            if self.fortran_order { [1, count, count * rows] } else { [rows * columns, columns, 1] };
        let grid = |matrix: usize| {
            let cells = (0..rows * columns)
                .map(|at| numbers[matrix * by_matrix + at / columns * by_row + at % columns * by_column]);
            let name = if self.shape.len() == 3 { format!("{name}[{matrix}]") } else { name.to_owned() };
            (name, Grid::new(rows, columns, Cells::Dense(cells.collect())))
        };
        Ok((0..count).map(grid).collect())
    }
}

/// A fast path that avoids a copy: takes over the bytes of an array that is already as a packed job stores it, with
/// finite little-endian floats in row-major order. Any other file is left as it is.
pub(super) fn take_plain_vectors(bytes: &mut Vec<u8>) -> Option<PackedNumbers> {
    let Array { shape, kind: 'f', size, big_endian: false, fortran_order: false, data } = Array::parse(bytes).ok()?
    else {
        return None;
    };
    let (element, width) = match (size, &shape[..]) {
        (4, &[_, width]) if !data.is_empty() => (Element::Single, width),
        (8, &[_, width]) if !data.is_empty() => (Element::Double, width),
        _ => return None,
    };
    let header = bytes.len() - data.len();
    data.chunks_exact(size).all(|raw| element.read(raw).re.is_finite()).then_some(())?;
    bytes.drain(..header);
    Some(PackedNumbers { element, width, is_square: false, bytes: std::mem::take(bytes) })
}

/// Decodes a float of `size` bytes: half, single, double or long double. Infinities of the first and last become NaN.
fn float(bits: u128, size: usize) -> f64 {
    // The sign bit, the exponent and its greatest value, and the significand with its leading bit and its length.
    let (negative, exponent, max_exponent, significand, digits) = match size {
        4 => return f32::from_bits(bits as u32).into(),
        8 => return f64::from_bits(bits as u64),
        2 => (bits >> 15 & 1, bits >> 10 & 0x1f, 0x1f, bits & 0x3ff | u128::from(bits & 0x7c00 != 0) << 10, 10),
        // `longdouble` is whatever the machine that wrote it had. It is taken for this machine's.
        _ if cfg!(any(target_arch = "x86", target_arch = "x86_64")) => {
            (bits >> 79 & 1, bits >> 64 & 0x7fff, 0x7fff, u128::from(bits as u64), 63)
        }
        _ => (bits >> 127, bits >> 112 & 0x7fff, 0x7fff, bits & ((1 << 112) - 1) | 1 << 112, 112),
    };
    let power = exponent.max(1) as i32 - (max_exponent / 2) as i32;
    let size = if exponent == max_exponent {
        f64::NAN
    } else {
        significand as f64 / 2f64.powi(digits) * 2f64.powi(power / 2) * 2f64.powi(power - power / 2)
    };
    if negative == 1 { -size } else { size }
}
