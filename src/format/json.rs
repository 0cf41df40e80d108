//! What the JSON readers share: finding the object in a file, and numbers as other programs spell them.

use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess, Unexpected};
use serde::{Deserialize, Deserializer};

use super::Error;
use super::scanner::{Scanner, quoted, whole};

/// Whether a JSON object opens at the cursor, and not a title in braces.
pub(super) fn opens_object(mut line: Scanner<'_>) -> bool {
    line.eat("{") && (line.at_line_end() || matches!(line.peek(), Some(b'"' | b'}')))
}

/// What a reader takes from the top-level object of a file.
pub(super) trait Object: Default {
    /// Takes the value of `key`, which is in lower case, and says whether it did.
    fn take<'de, A: MapAccess<'de>>(&mut self, key: &str, value: &mut A) -> Result<bool, A::Error>;
}

/// Parses the object in `text`, below any log lines.
pub(super) fn parse<T: Object>(text: &[u8]) -> Result<T, Error> {
    let start = Scanner::at_first_line(text, opens_object);
    let mut json = serde_json::Deserializer::from_slice(start.rest());
    let object = json.deserialize_map(ObjectVisitor(T::default())).and_then(|object| json.end().map(|()| object));
    object.map_err(|error| Error::from(error).below(start.position().line - 1))
}

struct ObjectVisitor<T>(T);

impl<'de, T: Object> de::Visitor<'de> for ObjectVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<T, A::Error> {
        let mut taken = Vec::new();
        while let Some(spelled) = entries.next_key::<String>()? {
            let key = spelled.trim().to_ascii_lowercase();
            if taken.contains(&key) {
                return Err(de::Error::custom(format!("the key {} is there twice", quoted(spelled))));
            } else if self.0.take(&key, &mut entries)? {
                taken.push(key);
            } else {
                entries.next_value::<IgnoredAny>()?;
            }
        }
        Ok(self.0)
    }
}

/// A whole number within 32 bits. NumPy and the original GSES write some as `10.0`.
#[derive(Clone, Copy)]
pub(super) struct Whole(pub i32);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Whole, D::Error> {
        deserializer.deserialize_f64(WholeVisitor)
    }
}

struct WholeVisitor;

impl WholeVisitor {
    fn check<E: de::Error>(self, number: f64, found: Unexpected<'_>) -> Result<Whole, E> {
        whole(number).map(Whole).ok_or_else(|| E::invalid_value(found, &self))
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
