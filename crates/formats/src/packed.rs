//! The packed form of a job that was made from files: about as large as the files, and quick to read.
//!
//! Databases keep this form, so it never changes. It consists of:
//!
//! - [`MAGIC`];
//! - a byte for the [`Element`] type, and a byte that is 1 if the items are square matrices;
//! - three little-endian `u64`s: the width of a row, the offset in the JSON where the numbers belong (or 0), and the
//!   length of the deflated JSON;
//! - the job's JSON, deflated, with `null` in place of its `vectors` or `matrices`;
//! - those numbers, row by row and little-endian, in the narrowest type that holds them all exactly.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use signwalk_model::Numbers;

use crate::grid::Number;
use crate::{Result, unreadable};

/// The first bytes of every packed job. No JSON starts with a zero byte.
const MAGIC: &[u8] = b"\0signwalk job 1\n";
/// What the JSON has in place of the numbers.
const NUMBERS_STAND_IN: &str = "null";

/// The type in which numbers are stored: `i8`, `f32`, `f64` or a pair of `f64`. The discriminant is the stored byte.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum Element {
    Byte,
    Single,
    Double,
    Complex,
}

impl Element {
    /// Every type, narrowest first, in the order of their stored bytes.
    const ALL: [Self; 4] = [Self::Byte, Self::Single, Self::Double, Self::Complex];

    fn size(self) -> usize {
        [1, 4, 8, 16][self as usize]
    }

    fn holds(self, Number { re, im }: Number) -> bool {
        match self {
            Self::Byte => im == 0.0 && f64::from(re as i8).to_bits() == re.to_bits(),
            Self::Single => im == 0.0 && f64::from(re as f32) == re,
            Self::Double => im == 0.0,
            Self::Complex => true,
        }
    }

    #[inline]
    pub fn read(self, bytes: &[u8]) -> Number {
        let double = |bytes: &[u8]| bytes.first_chunk().copied().map_or(0.0, f64::from_le_bytes);
        match self {
            Self::Byte => Number::real(f64::from(bytes[0] as i8)),
            Self::Single => Number::real(bytes.first_chunk().copied().map_or(0.0, f32::from_le_bytes).into()),
            Self::Double => Number::real(double(bytes)),
            Self::Complex => Number { re: double(bytes), im: double(&bytes[8..]) },
        }
    }
}

/// The vectors or matrices of a job, encoded as they are stored.
pub(super) struct PackedNumbers {
    pub element: Element,
    pub width: usize,
    /// Whether each item is a matrix of `width` rows, or else a vector of one.
    pub is_square: bool,
    pub bytes: Vec<u8>,
}

impl PackedNumbers {
    pub fn new(numbers: &[Number], width: usize, is_square: bool) -> Self {
        let holds_all = |element: &Element| numbers.iter().all(|&number| element.holds(number));
        let element = Element::ALL.into_iter().find(holds_all).unwrap_or(Element::Complex);
        let mut bytes = Vec::with_capacity(numbers.len() * element.size());
        for &Number { re, im } in numbers {
            match element {
                Element::Byte => bytes.push(re as i8 as u8),
                Element::Single => bytes.extend((re as f32).to_le_bytes()),
                Element::Double => bytes.extend(re.to_le_bytes()),
                Element::Complex => bytes.extend([re, im].map(f64::to_le_bytes).as_flattened()),
            }
        }
        Self { element, width, is_square, bytes }
    }
}

/// Assembles a packed job. The numbers come with the offset in `json` of the `null` that stands for them.
pub(super) fn pack(json: &[u8], bulk: Option<(PackedNumbers, usize)>) -> Vec<u8> {
    let (bulk, numbers_offset) = bulk.unwrap_or((PackedNumbers::new(&[], 0, false), 0));
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    // Writing to memory cannot fail, and if it did, validation would refuse the empty job.
    let deflated = encoder.write_all(json).and_then(|()| encoder.finish()).unwrap_or_default();
    let sizes = [bulk.width, numbers_offset, deflated.len()].map(|size| (size as u64).to_le_bytes());
    let head = [MAGIC, &[bulk.element as u8, bulk.is_square.into()], sizes.as_flattened(), &deflated].concat();
    // The head is inserted in place, since the numbers may take most of the memory.
    let mut bytes = bulk.bytes;
    bytes.reserve_exact(head.len());
    bytes.splice(..0, head);
    bytes
}

/// A packed job with its JSON inflated. The numbers are still borrowed from the stored bytes.
pub struct Packed<'a> {
    pub(super) json: Vec<u8>,
    numbers_offset: usize,
    element: Element,
    width: usize,
    pub(super) is_square: bool,
    numbers: &'a [u8],
}

impl<'a> Packed<'a> {
    /// Parses the head and inflates the JSON. Fails if the bytes are not a whole packed job.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let opened = || {
            let (&[element, is_square], rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
            let (sizes, rest) = rest.split_first_chunk::<24>()?;
            let [width, numbers_offset, length] =
                std::array::from_fn(|at| u64::from_le_bytes(sizes.as_chunks().0[at]) as usize);
            let ((deflated, numbers), mut json) = (rest.split_at_checked(length)?, Vec::new());
            DeflateDecoder::new(deflated).read_to_end(&mut json).ok()?;
            let element = *Element::ALL.get(usize::from(element))?;
            let is_whole = numbers_offset == 0 || numbers.len().is_multiple_of(width.checked_mul(element.size())?);
            let fits = is_whole && numbers_offset + NUMBERS_STAND_IN.len() <= json.len();
            fits.then_some(Self { json, numbers_offset, element, width, is_square: is_square != 0, numbers })
        };
        opened().ok_or_else(|| unreadable("is a stored job that is damaged or cut short"))
    }

    pub(super) fn numbers(&self) -> Option<Numbers> {
        let values = self.numbers.chunks_exact(self.element.size()).map(|raw| self.element.read(raw));
        (self.numbers_offset > 0).then(|| Numbers {
            lines: values.len().checked_div(self.width).unwrap_or(0),
            width: self.width,
            real: values.clone().map(|number| number.re).collect(),
            imaginary: if self.element == Element::Complex {
                values.map(|number| number.im).collect()
            } else {
                Vec::new()
            },
        })
    }

    /// Writes the job as ordinary JSON, one item at a time.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        if self.numbers_offset == 0 {
            return out.write_all(&self.json);
        }
        out.write_all(&self.json[..self.numbers_offset])?;
        let row_bytes = (self.width * self.element.size()).max(1);
        let item_bytes = if self.is_square { self.width.max(1) * row_bytes } else { row_bytes };
        let numbers =
            |row: &[u8]| row.chunks_exact(self.element.size()).map(|raw| self.element.read(raw)).collect::<Vec<_>>();
        out.write_all(b"[")?;
        for (item, bytes) in self.numbers.chunks(item_bytes).enumerate() {
            out.write_all(if item == 0 { b"" } else { b"," })?;
            if self.is_square {
                serde_json::to_writer(&mut out, &bytes.chunks(row_bytes).map(numbers).collect::<Vec<_>>())?;
            } else {
                serde_json::to_writer(&mut out, &numbers(bytes))?;
            }
        }
        out.write_all(b"]")?;
        out.write_all(&self.json[self.numbers_offset + NUMBERS_STAND_IN.len()..])
    }
}
