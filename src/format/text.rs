//! From the bytes of a file, however it was saved, to the text that every reader sees.
//!
//! The text is unpacked, has no byte-order mark, and is UTF-8 unless the file was in a legacy code page. Those agree
//! with UTF-8 on ASCII, which is all that matters outside titles and names.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::Error;
use super::limits::MAX_FILE_BYTES;

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

/// What other files start with, so that they are refused by name and not as garbled text.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack or export it first"),
    (b"\xfd7zXZ\0", "packed with xz; unpack it first, or use gzip"),
    (b"BZh91AY", "packed with bzip2; unpack it first, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it first, or use gzip"),
    (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32; save it as UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer; run `git lfs pull` to get its content"),
];

/// Parses the bytes of a file, and names the file in any error.
pub(crate) fn parse_file<T>(file: &Path, parse: impl FnOnce(&[u8]) -> Result<T, Error>) -> Result<T, Error> {
    read(file).and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(file))
}

fn read(file: &Path) -> Result<Vec<u8>, Error> {
    let file = File::open(file)?;
    let size = check_size(file.metadata()?.len(), "it has")?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size)?;
    // A pipe has no size to go by.
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn check_size(size: u64, verb: &str) -> Result<usize, Error> {
    if size > MAX_FILE_BYTES as u64 {
        return Err(Error::too_large(format_args!("{verb} more than {MAX_FILE_BYTES} bytes, which is the limit")));
    }
    Ok(size as usize)
}

/// The text in `bytes`. Plain text is not copied.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    check_size(bytes.len() as u64, "it has")?;
    let mut text = if bytes.starts_with(b"\x1f\x8b") { Cow::Owned(unpack(bytes)?) } else { Cow::Borrowed(bytes) };
    if let Some((_, what)) = NOT_TEXT.iter().find(|(start, _)| text.starts_with(start)) {
        return Err(Error::malformed(format_args!("the file is {what}")));
    }
    if let Some(unit) = utf_16(&text) {
        text = Cow::Owned(to_utf_8(&text, unit)?);
    }
    let marks = text.chunks(UTF_8_MARK.len()).take_while(|&chunk| chunk == UTF_8_MARK).count();
    match &mut text {
        Cow::Borrowed(text) => *text = &text[marks * UTF_8_MARK.len()..],
        Cow::Owned(text) => drop(text.drain(..marks * UTF_8_MARK.len())),
    }
    if text.trim_ascii().is_empty() {
        return Err(Error::malformed("the file is empty"));
    }
    Ok(text)
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>, Error> {
    // Measuring first lets a file that unpacks to too much be refused without the memory to hold it.
    let mut text = Vec::new();
    text.try_reserve_exact(unpack_pieces(packed, &mut |_| {})?)?;
    unpack_pieces(packed, &mut |piece| text.extend_from_slice(piece))?;
    Ok(text)
}

/// Hands on the text piece by piece, and returns its size.
fn unpack_pieces(packed: &[u8], take: &mut dyn FnMut(&[u8])) -> Result<usize, Error> {
    let damaged = |error| Error::malformed(format_args!("the gzip data is damaged or cut off: {error}"));
    let (mut decoder, mut piece, mut size) = (MultiGzDecoder::new(packed), vec![0; 1 << 16], 0);
    loop {
        let length = decoder.read(&mut piece).map_err(damaged)?;
        if length == 0 {
            return Ok(size);
        }
        size = check_size((size + length) as u64, "it unpacks to")?;
        take(&piece[..length]);
    }
}

/// The byte order of UTF-16, from its mark or from the zero half of a first character in ASCII.
fn utf_16(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn to_utf_8(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, Error> {
    let damaged = || Error::malformed("the file starts as UTF-16, but is damaged or cut off");
    let mut text = String::new();
    for character in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        text.push(character.map_err(|_| damaged())?);
    }
    if bytes.len() % 2 == 0 { Ok(text.into_bytes()) } else { Err(damaged()) }
}
