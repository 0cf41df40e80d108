//! Stable sorts whose uses all share two copies of the algorithm. Each direct use of the standard library's sorts would
//! add about 7 kB to the library.

use std::cmp::Ordering;

use smallvec::SmallVec;

/// Each item's number, if it is sorted by one, and its position before the sort.
type Ranking = SmallVec<[(i64, usize); 16]>;

pub(crate) trait Sort<T> {
    /// The quick one. It asks for each number once.
    fn sort_on_number<N: Into<i64>>(&mut self, number: impl Fn(&T) -> N);

    fn sort_with(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn sort_on<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.sort_with(|one, other| key(one).cmp(&key(other)));
    }
}

impl<T> Sort<T> for [T] {
    fn sort_on_number<N: Into<i64>>(&mut self, number: impl Fn(&T) -> N) {
        if self.len() > 1 {
            let mut ranking = unranked(self.len());
            ranking.iter_mut().zip(&*self).for_each(|(entry, item)| entry.0 = number(item).into());
            rank_by_number(&mut ranking);
            permute(self, &mut ranking);
        }
    }

    fn sort_with(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() > 1 {
            let mut ranking = unranked(self.len());
            rank_with(&mut ranking, &|one, other| compare(&self[one], &self[other]));
            permute(self, &mut ranking);
        }
    }
}

#[inline(never)]
fn unranked(count: usize) -> Ranking {
    let mut ranking = Ranking::from_elem((0, 0), count);
    ranking.iter_mut().enumerate().for_each(|(position, entry)| entry.1 = position);
    ranking
}

#[inline(never)]
fn rank_by_number(ranking: &mut [(i64, usize)]) {
    ranking.sort_unstable_by_key(|&(number, position)| i128::from(number) << 64 | position as i128);
}

#[inline(never)]
fn rank_with(ranking: &mut [(i64, usize)], compare: &dyn Fn(usize, usize) -> Ordering) {
    ranking.sort_unstable_by(|one, other| compare(one.1, other.1).then(one.1.cmp(&other.1)));
}

/// Brings each item to its rank, one cycle of the permutation after the other.
fn permute<T>(items: &mut [T], ranking: &mut [(i64, usize)]) {
    for start in 0..items.len() {
        let mut at = start;
        while ranking[at].1 != start {
            let source = std::mem::replace(&mut ranking[at].1, at);
            items.swap(at, source);
            at = source;
        }
        ranking[at].1 = at;
    }
}

#[cfg(test)]
mod tests {
    use super::Sort;

    #[test]
    fn both_sorts_agree_with_the_standard_stable_one() {
        let mut rng = fastrand::Rng::with_seed(0);
        for length in 0..80 {
            let mut expected: Vec<(i64, usize)> =
                (0..length).map(|i| (rng.i64(-5..5) << (length % 2 * 60), i)).collect();
            let (mut by_number, mut by_key) = (expected.clone(), expected.clone());
            by_number.sort_on_number(|item| item.0);
            by_key.sort_on(|item| item.0);
            expected.sort_by_key(|item| item.0);
            assert_eq!((&by_number, &by_key), (&expected, &expected));
        }
    }
}
