//! Parts that clones of a graph share until one of them changes, and that cannot change without a new stamp.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Tells versions of a graph apart. Equal stamps mean equal contents, even across graphs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Revision {
    /// Changes with the routes, their stays and the added edges.
    pub layout: u64,
    /// Changes with the layout and with every report.
    pub situation: u64,
    /// Changes with the layout and with who passes first.
    pub order: u64,
}

/// A part that anyone can read. [`Tracked::edit`] is the only way to change it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tracked<T> {
    part: Arc<T>,
    stamp: u64,
}

impl<T: Clone> Tracked<T> {
    /// Stamps the part as new. It is copied first if a clone shares it.
    pub fn edit(&mut self) -> &mut T {
        self.stamp = fresh_stamp();
        Arc::make_mut(&mut self.part)
    }

    #[inline(never)]
    pub fn replace(&mut self, part: T) {
        *self = Tracked { part: Arc::new(part), stamp: fresh_stamp() };
    }

    /// Higher than the stamp of every earlier edit, of any part of any graph.
    pub fn stamp(&self) -> u64 {
        self.stamp
    }
}

impl<T> Deref for Tracked<T> {
    type Target = T;
    #[inline]
    fn deref(&self) -> &T {
        &self.part
    }
}

fn fresh_stamp() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}
