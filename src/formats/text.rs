//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::{Problem, Result};

/// No text format read here comes near this size.
pub(super) const MOST_BYTES: u64 = 1 << 30;
const MOST_LINES: usize = 30_000_000;

/// A text file's contents, with every line ending in a line feed, and its name for messages.
pub struct Text {
    pub path: PathBuf,
    pub contents: String,
    /// What its letters beyond ASCII were taken to be, if it did not say how they are encoded.
    pub guessed_encoding: Option<&'static str>,
}

impl Text {
    pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
        let about = std::fs::metadata(path).map_err(|error| Problem::cannot_read(path, &error))?;
        if about.is_dir() {
            return Err(Problem::new("this is a folder, where a file is needed", "Name a file in it").in_file(path));
        }
        let too_large = || Problem::new("the file is over the limit of 1 GB", "Cut it down to the study").in_file(path);
        if about.len() > MOST_BYTES {
            return Err(too_large());
        }
        // A pipe or a device states no length.
        let mut bytes = Vec::with_capacity(about.len() as usize);
        let read = File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
        let length = read.map_err(|error| Problem::cannot_read(path, &error))?;
        if length as u64 > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::decode(path, &Self::read_bytes(path)?)
    }

    /// Takes UTF-8, UTF-16, and otherwise the likeliest code page.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self> {
        refuse_binary(path, bytes)?;
        let ends = |end: u8| bytes.iter().filter(|&&byte| byte == end).count();
        if bytes.len() > MOST_LINES && ends(b'\n').max(ends(b'\r')) > MOST_LINES {
            return Err(Problem::new("the file is over the limit of 30,000,000 lines", "Cut it down to the study")
                .in_file(path));
        }
        let encoding = match (Encoding::for_bom(bytes), bytes) {
            (Some((marked, _)), _) => marked,
            (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
            _ if is_mostly_utf8(bytes) => {
                let text = Self::decode(path, repaired(bytes).as_bytes())?;
                return Ok(Self { guessed_encoding: Some("UTF-8 mixed with windows-1252"), ..text });
            }
            _ => code_page(bytes),
        };
        let decoded = encoding.decode(bytes).0;
        // DOS editors end a file with Ctrl-Z.
        let mut contents = decoded.trim_end_matches('\u{1a}').to_owned();
        if contents.contains('\r') {
            contents = contents.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        let guessed_encoding = Some(encoding.name()).filter(|name| !name.starts_with("UTF"));
        let text = Self { path: path.to_owned(), contents, guessed_encoding };
        refuse_markup(path, &text.contents)?;
        let Some(at) = text.contents.find('\0') else { return Ok(text) };
        let line = text.contents[..at].matches('\n').count() + 1;
        Err(text.problem(line, "this is not plain text", "Save it as text, or fetch an undamaged copy"))
    }

    pub fn problem(&self, line: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem::new(cause, remedy).in_file(&self.path).at_line(line)
    }

    pub fn last_line(&self) -> usize {
        self.contents.lines().count().max(1)
    }
}

/// Refuses by name what is often taken for a file that can be read: the web page that a failed download leaves under
/// the name that was asked for, and formats that are not read.
pub fn refuse_other_format(path: &Path) -> Result<()> {
    let mut head = Vec::new();
    // A pipe can be read only once. What cannot be read at all is for its reader to report.
    if path.is_file() && File::open(path).and_then(|file| file.take(256).read_to_end(&mut head)).is_ok() {
        refuse_binary(path, &head).and(refuse_markup(path, &UTF_8.decode(&head).0))?;
    }
    Ok(())
}

fn refuse_binary(path: &Path, bytes: &[u8]) -> Result<()> {
    const SAVE_AS_CSV: &str = "Save its table as CSV";
    // A GRIB message gives its edition in its eighth byte, and may follow a bulletin's header.
    let is_grib = |head: &[u8]| head.starts_with(b"GRIB") && matches!(head[7], 1 | 2);
    let (format, remedy) = match bytes {
        _ if bytes.windows(8).take(120).any(is_grib) => ("GRIB", "Convert it to NetCDF, as `cdo -f nc copy` does"),
        [0x0e, 0x03, 0x13, 0x01, ..] => ("HDF4", "Convert it to NetCDF or GeoTIFF, as `gdal_translate` does"),
        [b'P', b'A', b'R', b'1', 0x15, ..] => ("Parquet", SAVE_AS_CSV),
        [b'R', b'D', b'X', b'2' | b'3', b'\n', ..] | [b'X', b'\n', 0, 0, 0, 2 | 3, ..] => ("R data", SAVE_AS_CSV),
        _ if bytes.starts_with(b"MATLAB ") && bytes.get(10..19) == Some(b" MAT-file") => ("MATLAB", SAVE_AS_CSV),
        _ if bytes.starts_with(b"\0\x01\0\0Standard ") => ("Microsoft Access", SAVE_AS_CSV),
        _ if bytes.starts_with(b"%PDF-") => ("PDF", "Fetch the data themselves"),
        _ if bytes.starts_with(b"SQLite format 3\0") => {
            let cause = "this is a GeoPackage or another SQLite database, from which only regions and zones are read";
            return Err(Problem::new(cause, "Import it as those, or save its table as CSV").in_file(path));
        }
        _ => return Ok(()),
    };
    Err(Problem::new(format!("this is a file in the format {format}, which is not read"), remedy).in_file(path))
}

fn refuse_markup(path: &Path, contents: &str) -> Result<()> {
    let start: String = contents.trim_start().chars().take(14).flat_map(char::to_lowercase).collect();
    if start == "<!doctype html" || start.starts_with("<html") {
        let remedy = "The download may have failed or asked you to log in: open it in a browser to see";
        return Err(Problem::new("this is a web page, and not data", remedy).in_file(path));
    }
    Ok(())
}

/// Whether most letters beyond ASCII are valid UTF-8, which a code page's seldom are by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count()).sum();
    valid + 1 >= 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// Decodes UTF-8 with stray bytes as windows-1252: rows pasted in from an older file keep their code page.
fn repaired(bytes: &[u8]) -> String {
    let stray = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), stray(chunk.invalid())]).collect()
}

/// The likeliest code page. Accents here and there are too few to tell Western Europe's from its neighbours', but other
/// scripts come in runs.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(2000);
    let has_runs = lines.clone().any(|line| line.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii())));
    for line in lines {
        detector.feed(&line[..line.len().min(10_000)], false);
    }
    if has_runs { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 }
}

#[cfg(test)]
impl Text {
    pub fn for_test(contents: &str) -> Self {
        Self::decode(Path::new("test.dat"), contents.as_bytes()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_and_line_ends_give_the_same_text() {
        let utf16: Vec<u8> = "ab é\r\nc\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = [&[0xff, 0xfe], &utf16[..]].concat();
        for bytes in
            [b"ab \xc3\xa9\nc\n", &b"\xef\xbb\xbfab \xc3\xa9\rc\r"[..], b"ab \xe9\r\nc\r\n\x1a", &utf16, &marked]
        {
            assert_eq!(Text::decode(Path::new("f"), bytes).unwrap().contents, "ab é\nc\n");
        }
        assert_eq!(Text::decode(Path::new("f"), b"C\xc3\xb4te\nC\xf4te").unwrap().contents, "Côte\nCôte");
        assert_eq!(Text::decode(Path::new("f"), b"text\nmore\0\0").err().unwrap().line, Some(2));
    }
}
