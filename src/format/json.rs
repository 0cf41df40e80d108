//! What the JSON readers share: finding the object in a file, and numbers as other programs spell them.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, DeserializeOwned, IgnoredAny, Unexpected};
use serde::{Deserialize, Deserializer, Serialize};

use super::scanner::Scanner;
use super::{Error, Position};

/// Whether a JSON object opens at the cursor, and not a title in braces.
pub(super) fn opens_object(mut line: Scanner<'_>) -> bool {
    line.eat("{") && (line.at_line_end() || matches!(line.peek(), Some(b'"' | b'}')))
}

/// Parses the object in `text`, below any log lines.
pub(super) fn parse<T: DeserializeOwned>(text: &[u8]) -> Result<T, Error> {
    let mut start = Scanner::new(text);
    while !start.is_done() && !opens_object(start) {
        start.next_line();
    }
    if start.is_done() {
        start = Scanner::new(text);
    }
    serde_json::from_slice(start.rest()).map_err(|error| {
        let error = Error::from(error);
        match error.position() {
            Some(Position { line, column }) => error.at(Position { line: start.position().line + line - 1, column }),
            None => error,
        }
    })
}

/// The keys of the object in `text`.
pub(super) fn keys(text: &[u8]) -> Result<Vec<String>, Error> {
    Ok(parse::<BTreeMap<String, IgnoredAny>>(text)?.into_keys().collect())
}

/// A whole number within 32 bits. NumPy and the original GSES write some as `10.0`.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Whole(pub i64);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Whole, D::Error> {
        deserializer.deserialize_f64(WholeVisitor)
    }
}

struct WholeVisitor;

impl WholeVisitor {
    fn check<E: de::Error>(self, number: f64, found: Unexpected<'_>) -> Result<Whole, E> {
        super::scanner::whole(number).map(|whole| Whole(whole.into())).ok_or_else(|| E::invalid_value(found, &self))
    }
}

impl de::Visitor<'_> for WholeVisitor {
    type Value = Whole;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a whole number within 32 bits")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Whole, E> {
        self.check(number as f64, Unexpected::Signed(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Whole, E> {
        self.check(number as f64, Unexpected::Unsigned(number))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Whole, E> {
        self.check(number, Unexpected::Float(number))
    }
}
