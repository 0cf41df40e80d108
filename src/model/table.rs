//! Vectors that only one kind of id can index.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range, RangeInclusive};

/// An id that numbers its things from 0.
pub(crate) trait Key: Copy {
    fn position(self) -> usize;
    fn at_position(position: usize) -> Self;
}

/// Makes keys of ids that wrap a `u32`.
macro_rules! keys {
    ($($id:ident),*) => {$(
        impl $crate::model::Key for $id {
            #[inline]
            fn position(self) -> usize {
                self.0 as usize
            }

            #[inline]
            fn at_position(position: usize) -> $id {
                $id(position as u32)
            }
        }
    )*};
}
pub(crate) use keys;

/// A `T` for each `K`. All but indexing is the vector's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table<K, T>(Vec<T>, PhantomData<fn(K)>);

impl<K: Key, T> Table<K, T> {
    pub fn filled(length: usize, value: T) -> Table<K, T>
    where
        T: Clone,
    {
        vec![value; length].into()
    }

    /// The entry, if the table reaches that far.
    #[inline]
    pub fn at(&self, key: K) -> Option<&T> {
        self.0.get(key.position())
    }

    /// Appends an entry, and returns its key.
    pub fn add(&mut self, value: T) -> K {
        self.0.push(value);
        K::at_position(self.0.len() - 1)
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = K> + ExactSizeIterator + use<K, T> {
        (0..self.0.len()).map(K::at_position)
    }

    pub fn entries(&self) -> impl Iterator<Item = (K, &T)> {
        self.keys().zip(&self.0)
    }
}

impl<K, T> Default for Table<K, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<K, T> From<Vec<T>> for Table<K, T> {
    fn from(entries: Vec<T>) -> Self {
        Table(entries, PhantomData)
    }
}

impl<K, T> FromIterator<T> for Table<K, T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Vec::from_iter(entries).into()
    }
}

impl<K, T> Deref for Table<K, T> {
    type Target = Vec<T>;
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<K, T> DerefMut for Table<K, T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

/// It takes no arguments, so all checks in a function share one call. That keeps the library small.
#[cold]
#[inline(never)]
fn out_of_range() -> ! {
    panic!("an id is out of its table's range")
}

macro_rules! indexed_by {
    ($index:ty => $output:ty, |$key:ident| $position:expr) => {
        impl<K: Key, T> Index<$index> for Table<K, T> {
            type Output = $output;
            #[inline]
            fn index(&self, $key: $index) -> &$output {
                self.0.get($position).unwrap_or_else(|| out_of_range())
            }
        }

        impl<K: Key, T> IndexMut<$index> for Table<K, T> {
            #[inline]
            fn index_mut(&mut self, $key: $index) -> &mut $output {
                self.0.get_mut($position).unwrap_or_else(|| out_of_range())
            }
        }
    };
}
indexed_by!(K => T, |key| key.position());
indexed_by!(Range<K> => [T], |keys| keys.start.position()..keys.end.position());
indexed_by!(RangeInclusive<K> => [T], |keys| keys.start().position()..keys.end().position() + 1);
