//! A cursor over the bytes of a line-based text. It forgives blanks between tokens, and letter case.
//!
//! Plans run to hundreds of megabytes, so the usual byte is tested first and lines are counted only for an error.

use std::fmt;

use super::number::{self, whole};
use super::{Error, Position};

/// Spaces that word processors and web pages put in: no-break, narrow no-break, zero-width, and a byte-order mark.
const WIDE_BLANKS: [&str; 4] = ["\u{a0}", "\u{202f}", "\u{200b}", "\u{feff}"];

/// The longest piece of a file that a message quotes, in bytes.
const QUOTED: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Scanner<'a> {
        Scanner { text, rest: text }
    }

    /// A cursor at the first line that is `wanted`, or at the start if none is.
    pub fn at_first_line(text: &'a [u8], wanted: &dyn Fn(Scanner<'a>) -> bool) -> Scanner<'a> {
        let mut line = Scanner::new(text);
        while !line.is_done() {
            if wanted(line) {
                return line;
            }
            line.next_line();
        }
        Scanner::new(text)
    }

    /// Everything from the cursor on.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn advance(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes..];
    }

    /// The rest of the line, without its end.
    pub fn line(&self) -> &'a [u8] {
        &self.rest[..self.rest.iter().position(|&byte| is_line_end(byte)).unwrap_or(self.rest.len())]
    }

    /// Moves to the start of the next line.
    #[inline(never)]
    pub fn next_line(&mut self) {
        self.advance(self.line().len());
        self.advance(if self.rest.starts_with(b"\r\n") { 2 } else { self.rest.len().min(1) });
    }

    pub fn skip_blanks(&mut self) {
        self.rest = after_blanks(self.rest);
    }

    /// The next byte that is not blank.
    pub fn peek(&mut self) -> Option<u8> {
        self.skip_blanks();
        self.rest.first().copied()
    }

    /// Whether only blanks are left on the line.
    pub fn at_line_end(&mut self) -> bool {
        self.peek().is_none_or(is_line_end)
    }

    /// Whether only blanks or a comment are left on the line.
    #[inline(always)]
    pub fn at_line_end_or_comment(&mut self) -> bool {
        // In a path, a cell comes next.
        !self.rest.starts_with(b"(") && {
            self.rest = after_blanks(self.rest);
            ends_content(self.rest)
        }
    }

    /// Moves past `token` if it comes next.
    #[inline(always)]
    pub fn eat(&mut self, token: &str) -> bool {
        if self.rest.starts_with(token.as_bytes()) {
            self.advance(token.len());
            return true;
        }
        let Some(after) = after_loose_token(self.rest, token) else { return false };
        self.rest = after;
        true
    }

    #[inline(always)]
    pub fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { Err(self.expected_token(token)) }
    }

    #[cold]
    #[inline(never)]
    fn expected_token(self, token: &str) -> Error {
        self.expected(&format!("`{token}`"))
    }

    /// The bytes that come next and are `wanted`.
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.skip_blanks();
        let (taken, rest) = self.rest.split_at(self.rest.iter().take_while(|&&byte| wanted(byte)).count());
        self.rest = rest;
        taken
    }

    /// A whole number, such as `7`, `-7` or `7.0`. `what` names it in an error.
    #[inline(always)]
    pub fn integer(&mut self, what: &str) -> Result<i32, Error> {
        const DIGITS_THAT_FIT: usize = 9;
        let (mut value, mut length) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = self.rest.get(length).filter(|_| length < DIGITS_THAT_FIT) {
            (value, length) = (value * 10 + i32::from(digit - b'0'), length + 1);
        }
        if length == 0 || matches!(self.rest.get(length), Some(b'.' | b'0'..=b'9' | b'e' | b'E')) {
            return self.unusual_integer(what);
        }
        self.advance(length);
        Ok(value)
    }

    #[cold]
    fn unusual_integer(&mut self, what: &str) -> Result<i32, Error> {
        self.skip_blanks();
        let start = *self;
        let number = self.number(what)?;
        whole(number).ok_or_else(|| start.expected(&format!("{what} that is a whole number within 32 bits")))
    }

    /// A finite number that may have a fraction or an exponent.
    pub fn number(&mut self, what: &str) -> Result<f64, Error> {
        self.skip_blanks();
        let start = *self;
        self.try_number().ok_or_else(|| start.expected(what))
    }

    /// As [`Scanner::number`], where anything else is no error.
    pub fn try_number(&mut self) -> Option<f64> {
        let spelled = self.take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E'));
        number::parse(spelled)
    }

    /// An error that says what should have been at the cursor, and what is.
    #[cold]
    pub fn expected(mut self, what: &str) -> Error {
        let found = match self.peek() {
            None => "the file ends".into(),
            Some(byte) if is_line_end(byte) => "the line ends".into(),
            Some(_) => format!("found {}", quoted(self.line())),
        };
        self.error(format_args!("expected {what}, but {found}"))
    }

    /// An error at the cursor.
    #[cold]
    pub fn error(self, cause: impl fmt::Display) -> Error {
        Error::malformed(cause).at(self.position())
    }

    #[cold]
    pub fn position(self) -> Position {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let ends_line = |&i: &usize| before[i] == b'\n' || (before[i] == b'\r' && self.text.get(i + 1) != Some(&b'\n'));
        let line_start = before.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |end| end + 1);
        let characters = before[line_start..].iter().filter(|byte| !(0x80..0xc0).contains(*byte)).count();
        Position { line: (0..before.len()).filter(ends_line).count() + 1, column: characters + 1 }
    }
}

#[inline(never)]
fn after_blanks(mut text: &[u8]) -> &[u8] {
    loop {
        match text {
            // 0x1a is the end-of-file mark of DOS tools.
            [b' ' | b'\t' | 0x0c | 0x1a, rest @ ..] => text = rest,
            [0x80..=0xff, ..] => match WIDE_BLANKS.iter().find(|blank| text.starts_with(blank.as_bytes())) {
                Some(blank) => text = &text[blank.len()..],
                None => return text,
            },
            _ => return text,
        }
    }
}

/// The text after a token that has blanks in front or is in another case. It is out of line to keep each use small.
#[cold]
#[inline(never)]
fn after_loose_token<'a>(text: &'a [u8], token: &str) -> Option<&'a [u8]> {
    let (start, rest) = after_blanks(text).split_at_checked(token.len())?;
    start.eq_ignore_ascii_case(token.as_bytes()).then_some(rest)
}

#[inline(never)]
fn ends_content(text: &[u8]) -> bool {
    matches!(text, [] | [b'\n' | b'\r' | b'#', ..] | [b'/', b'/', ..])
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The start of a piece of a file, fit to be shown in a message.
pub(super) fn quoted(piece: impl AsRef<[u8]>) -> String {
    quoted_bytes(piece.as_ref())
}

#[cold]
#[inline(never)]
fn quoted_bytes(piece: &[u8]) -> String {
    let mut shown = String::from("`");
    for character in String::from_utf8_lossy(&piece[..piece.len().min(QUOTED)]).chars() {
        shown.push(printable(character));
    }
    shown + if piece.len() > QUOTED { "...`" } else { "`" }
}

/// A space in place of a control character.
pub(super) fn printable(character: char) -> char {
    if character.is_control() { ' ' } else { character }
}
