//! A job made from files, in the form in which it is stored: about as large as the files, and quick to read.
//!
//! After [`MAGIC`] come a byte for the [`Element`] and one for whether labels are square; as little-endian `u64`s the
//! width of a row, the place of the numbers in the JSON or 0, and the length of the deflated JSON; that JSON; and the
//! numbers. The JSON is the job's, with `null` in place of a family's `vectors` or `matrices`; those are the numbers,
//! row by row and little-endian, in the narrowest type that holds them all. Databases keep this form, so it never changes.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use signwalk_model::Numbers;

use crate::grid::Number;
use crate::{Result, unreadable};

const MAGIC: &[u8] = b"\0signwalk job 1\n";
/// How the JSON goes on where the numbers belong.
const GAP: &str = "null";

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum Element {
    Byte,
    Single,
    Double,
    Complex,
}

impl Element {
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

/// A family's numbers.
pub(super) struct Bulk {
    pub element: Element,
    pub width: usize,
    /// Whether each label has `width` rows, or one.
    pub is_square: bool,
    pub bytes: Vec<u8>,
}

impl Bulk {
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

/// `gap` is where in `json` the numbers belong.
pub(super) fn pack(json: &[u8], bulk: Option<(Bulk, usize)>) -> Vec<u8> {
    let (bulk, gap) = bulk.unwrap_or((Bulk::new(&[], 0, false), 0));
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    // Writing to memory cannot fail, and nothing would be refused as a job.
    let deflated = encoder.write_all(json).and_then(|()| encoder.finish()).unwrap_or_default();
    let sizes = [bulk.width, gap, deflated.len()].map(|size| (size as u64).to_le_bytes());
    let head = [MAGIC, &[bulk.element as u8, bulk.is_square.into()], sizes.as_flattened(), &deflated].concat();
    // In place, since the numbers may be most of the memory.
    let mut bytes = bulk.bytes;
    bytes.reserve_exact(head.len());
    bytes.splice(..0, head);
    bytes
}

/// A packed job, opened.
pub struct Packed<'a> {
    pub(super) json: Vec<u8>,
    gap: usize,
    element: Element,
    width: usize,
    pub(super) is_square: bool,
    numbers: &'a [u8],
}

impl<'a> Packed<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let opened = || {
            let (&[element, is_square], rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
            let (sizes, rest) = rest.split_first_chunk::<24>()?;
            let [width, gap, length] = std::array::from_fn(|at| u64::from_le_bytes(sizes.as_chunks().0[at]) as usize);
            let ((deflated, numbers), mut json) = (rest.split_at_checked(length)?, Vec::new());
            DeflateDecoder::new(deflated).read_to_end(&mut json).ok()?;
            let element = *Element::ALL.get(usize::from(element))?;
            let is_whole = gap == 0 || numbers.len().is_multiple_of(width.checked_mul(element.size())?);
            let fits = is_whole && gap + GAP.len() <= json.len();
            fits.then_some(Self { json, gap, element, width, is_square: is_square != 0, numbers })
        };
        opened().ok_or_else(|| unreadable("is a stored job that is damaged or cut short"))
    }

    pub(super) fn numbers(&self) -> Option<Numbers> {
        let items = self.numbers.chunks_exact(self.element.size()).map(|item| self.element.read(item));
        (self.gap > 0).then(|| Numbers {
            lines: items.len().checked_div(self.width).unwrap_or(0),
            width: self.width,
            real: items.clone().map(|number| number.re).collect(),
            imaginary: if self.element == Element::Complex {
                items.map(|number| number.im).collect()
            } else {
                Vec::new()
            },
        })
    }

    /// The job as JSON, a row at a time.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        if self.gap == 0 {
            return out.write_all(&self.json);
        }
        out.write_all(&self.json[..self.gap])?;
        let row_bytes = (self.width * self.element.size()).max(1);
        let label_bytes = if self.is_square { self.width.max(1) * row_bytes } else { row_bytes };
        let numbers =
            |row: &[u8]| row.chunks_exact(self.element.size()).map(|item| self.element.read(item)).collect::<Vec<_>>();
        out.write_all(b"[")?;
        for (label, bytes) in self.numbers.chunks(label_bytes).enumerate() {
            out.write_all(if label == 0 { b"" } else { b"," })?;
            if self.is_square {
                serde_json::to_writer(&mut out, &bytes.chunks(row_bytes).map(numbers).collect::<Vec<_>>())?;
            } else {
                serde_json::to_writer(&mut out, &numbers(bytes))?;
            }
        }
        out.write_all(b"]")?;
        out.write_all(&self.json[self.gap + GAP.len()..])
    }
}
