//! What the JSON readers share: finding the object in a file, lists that keep to the limits, and numbers as other
//! programs spell them.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Unexpected};
use serde::{Deserialize, Deserializer, Serialize};

use super::error::NO_MEMORY;
use super::number::whole;
use super::plan::Start;
use super::scanner::{Scanner, quoted};
use super::{Error, Position};
use crate::model::limits;

thread_local! {
    /// Whether the error that is on its way out of the parser is about size. A serde error holds only a message, and a
    /// derived `Deserialize` takes no context, so this travels beside it: [`too_large`] sets it and [`error`] takes it.
    static IS_TOO_LARGE: Cell<bool> = const { Cell::new(false) };
}

/// Whether a JSON object opens at the cursor, and not a title in braces.
pub(super) fn opens_object(mut line: Scanner<'_>) -> bool {
    line.eat("{") && (line.at_line_end() || matches!(line.peek(), Some(b'"' | b'}')))
}

/// What a reader takes from the top-level object of a file. It is used as `dyn`, so all readers share one parser.
pub(super) trait Object {
    /// Where the value of `key`, which is in lower case, goes. Without a slot, it is skipped.
    fn slot(&mut self, key: &str) -> Option<Slot<'_>>;
}

/// The place for a value. One that is `null` leaves it empty.
pub(super) enum Slot<'a> {
    Text(&'a mut Option<String>),
    Whole(&'a mut Option<Whole>),
    Texts(&'a mut Option<Agents<String>>),
    Starts(&'a mut Option<Agents<Start>>),
    /// This one may not be `null`.
    Wholes(&'a mut Option<Agents<Whole>>),
}

/// Parses the object in `text`, below any log lines.
pub(super) fn parse(text: &[u8], object: &mut dyn Object) -> Result<(), Error> {
    let start = Scanner::at_first_line(text, &opens_object);
    let mut json = serde_json::Deserializer::from_slice(start.rest());
    let parsed = json.deserialize_map(ObjectVisitor(object)).and_then(|()| json.end());
    parsed.map_err(|error| self::error(error).below(start.position().line - 1))
}

/// A text as a JSON string, which is also a YAML string.
pub(super) fn string(text: &str) -> String {
    // Writing a string into memory cannot fail.
    serde_json::to_string(text).unwrap_or_default()
}

/// The parser's error as one of ours. It is no `From`, which would make that crate part of our interface.
pub(super) fn error(error: serde_json::Error) -> Error {
    let (line, column, message) = (error.line(), error.column(), error.to_string());
    let cause = message.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&message);
    let ours = if IS_TOO_LARGE.take() {
        Error::too_large(cause)
    } else if error.is_data() {
        Error::malformed(cause)
    } else {
        Error::malformed(format_args!("bad JSON: {cause}"))
    };
    if line > 0 { ours.at(Position { line, column: column.max(1) }) } else { ours }
}

/// A parser's error that [`error`] turns into `TooLarge`. No reader may drop it on the way there.
fn too_large<E: de::Error>(cause: impl fmt::Display) -> E {
    IS_TOO_LARGE.set(true);
    E::custom(cause)
}

struct ObjectVisitor<'a>(&'a mut dyn Object);

impl<'de> de::Visitor<'de> for ObjectVisitor<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let mut taken = Vec::new();
        while let Some(spelled) = entries.next_key::<String>()? {
            let key = spelled.trim().to_ascii_lowercase();
            if taken.contains(&key) {
                return Err(de::Error::custom(format!("the key {} is there twice", quoted(spelled))));
            }
            match self.0.slot(&key) {
                Some(Slot::Text(slot)) => *slot = entries.next_value()?,
                Some(Slot::Whole(slot)) => *slot = entries.next_value()?,
                Some(Slot::Texts(slot)) => *slot = entries.next_value()?,
                Some(Slot::Starts(slot)) => *slot = entries.next_value()?,
                Some(Slot::Wholes(slot)) => *slot = Some(entries.next_value()?),
                None => {
                    entries.next_value::<IgnoredAny>()?;
                    continue;
                }
            }
            taken.push(key);
        }
        Ok(())
    }
}

/// A list of at most `MOST` items. An item can take thirty times the memory of its text, so a plain `Vec` would let a
/// small file end the process.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct List<T, const MOST: usize = { limits::MAX_VERTICES }>(pub Vec<T>);

/// A list with an item for each agent.
pub(super) type Agents<T> = List<T, { limits::MAX_AGENTS }>;

impl<T, const MOST: usize> Deref for List<T, MOST> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const MOST: usize> FromIterator<T> for List<T, MOST> {
    #[inline(never)]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        // A loop, because `collect` would put two copies of each iterator's code into the library.
        let items = items.into_iter();
        let mut list = Vec::with_capacity(items.size_hint().0);
        for item in items {
            list.push(item);
        }
        List(list)
    }
}

impl<'de, T: Deserialize<'de>, const MOST: usize> Deserialize<'de> for List<T, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(ListVisitor { most: MOST, item: PhantomData }).map(List)
    }
}

/// The limit is no constant here, so that lists of one type of item share their code.
struct ListVisitor<T> {
    most: usize,
    item: PhantomData<T>,
}

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for ListVisitor<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element()? {
            if list.len() == self.most {
                return Err(too_large(format_args!("this list is too long: the limit is {}", self.most)));
            }
            if list.try_reserve(1).is_err() {
                // Making the error needs memory too.
                drop(list);
                return Err(too_large(NO_MEMORY));
            }
            list.push(item);
        }
        Ok(list)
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
