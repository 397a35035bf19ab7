//! Zstandard, in NetCDF's chunks and in a TIFF's strips or tiles. The `tiff` crate could read it only through C.

use std::cell::RefCell;
use std::io::{self, Read, SeekFrom};

use ruzstd::decoding::StreamingDecoder;
use tiff::decoder::DecodingResult;
use tiff::tags::Tag;

use super::geotiff::{Tiff, damaged};
use super::{FieldSource, Stream};
use crate::base::Result;

/// No chunk, strip or tile is unpacked beyond this.
const MOST_BYTES: u64 = 1 << 30;

pub fn unpack(packed: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    StreamingDecoder::new(packed).map_err(io::Error::other)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What is needed to read the strips or tiles of a TIFF that is compressed with Zstandard.
pub struct ZstandardBlocks {
    stream: RefCell<Box<dyn Stream>>,
    offsets: Vec<u64>,
    is_big_endian: bool,
    predictor: u16,
    sample_format: u16,
    sample_bytes: usize,
    /// The samples of one pixel in a block.
    samples: usize,
}

impl ZstandardBlocks {
    pub fn of(tiff: &mut Tiff, origin: FieldSource, samples: usize) -> Result<Option<Self>> {
        let mut first = |tag| tiff.get_tag_u16_vec(tag).ok().and_then(|values| values.first().copied()).unwrap_or(1);
        let [compression, predictor, sample_format, bits] =
            [Tag::Compression, Tag::Predictor, Tag::SampleFormat, Tag::BitsPerSample].map(&mut first);
        if compression != 50_000 {
            return Ok(None);
        }
        let offsets = tiff.get_tag_u64_vec(Tag::TileOffsets).or_else(|_| tiff.get_tag_u64_vec(Tag::StripOffsets));
        let (mut stream, mut order) = (origin.stream()?, [0]);
        stream.read_exact(&mut order).map_err(damaged)?;
        let (is_big_endian, sample_bytes) = (order == *b"M", usize::from(bits / 8));
        let offsets = offsets.map_err(damaged)?;
        Ok(Some(Self {
            stream: stream.into(),
            offsets,
            is_big_endian,
            predictor,
            sample_format,
            sample_bytes,
            samples,
        }))
    }

    /// A block's values, without the padding that a tile has beyond the image's edge.
    pub fn read(&self, tiff: &Tiff, block: usize, byte_counts: &[u64]) -> io::Result<DecodingResult> {
        let place = self.offsets.get(block).zip(byte_counts.get(block));
        let (&offset, &length) = place.ok_or_else(|| io::Error::other("a strip is missing"))?;
        let mut stream = self.stream.borrow_mut();
        stream.seek(SeekFrom::Start(offset))?;
        let mut bytes = unpack((&mut *stream).take(length))?;
        let [stored, used] = [tiff.chunk_dimensions().0, tiff.chunk_data_dimensions(block as u32).0]
            .map(|pixels| pixels as usize * self.samples);
        let rows = bytes.chunks_exact_mut(stored * self.sample_bytes);
        let words = rows.flat_map(|row| self.words(row).into_iter().take(used));
        let unused_bits = 64 - 8 * self.sample_bytes;
        Ok(match (self.sample_format, self.sample_bytes) {
            (1, ..=8) => DecodingResult::U64(words.collect()),
            (2, ..=8) => DecodingResult::I64(words.map(|word| (word << unused_bits) as i64 >> unused_bits).collect()),
            (3, 4) => DecodingResult::F32(words.map(|word| f32::from_bits(word as u32)).collect()),
            (3, 8) => DecodingResult::F64(words.map(f64::from_bits).collect()),
            _ => return Err(io::Error::other("its type of number is unsupported with Zstandard")),
        })
    }

    /// The bits of each sample in a row, with its predictor undone (TIFF 6.0, section 14, and its Technical Note 3).
    fn words(&self, row: &mut [u8]) -> Vec<u64> {
        let (size, count) = (self.sample_bytes, row.len() / self.sample_bytes);
        if self.predictor == 3 {
            // Each byte is a difference, and the samples' first bytes all come before their second.
            (self.samples..row.len()).for_each(|i| row[i] = row[i].wrapping_add(row[i - self.samples]));
        }
        let byte = |sample: usize, nth: usize| match (self.predictor, self.is_big_endian) {
            (3, _) => row[nth * count + sample],
            (_, true) => row[sample * size + nth],
            (_, false) => row[sample * size + size - 1 - nth],
        };
        let word = |sample| (0..size).fold(0, |word, nth| word << 8 | u64::from(byte(sample, nth)));
        let mut words: Vec<u64> = (0..count).map(word).collect();
        if self.predictor == 2 {
            let mask = u64::MAX >> (64 - 8 * size.min(8));
            (self.samples..count).for_each(|i| words[i] = words[i].wrapping_add(words[i - self.samples]) & mask);
        }
        words
    }
}
