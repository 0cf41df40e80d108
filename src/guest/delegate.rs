//! Running foreign code on a thread that ends with the call, so that its thread-locals end there too.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::threads;

/// Runs `job` on a thread of its own, or returns `None` if the system has no thread for it.
///
/// The job gets a function by which to ask whether to carry on. It waits while `answer` decides that on the caller's
/// thread. If `answer` panics, the job is told to stop, and the panic is passed on when it has.
pub fn delegate<Q: Send, T: Send>(
    job: impl FnOnce(&dyn Fn(Q) -> bool) -> T + Send,
    mut answer: impl FnMut(Q) -> bool,
) -> Option<T> {
    let line = Line { turn: Mutex::new(Turn::Working), changed: Condvar::new() };
    let helper = || {
        let _hang_up = HangUp(&line);
        job(&|question| line.ask(question))
    };
    let ((), mut results) = threads::alongside_counted([helper], |started| {
        let _hang_up = HangUp(&line);
        while let Some(question) = (started == 1).then(|| line.next_question()).flatten() {
            line.set(Turn::Answered(answer(question)));
        }
    });
    results.pop()
}

enum Turn<Q> {
    Working,
    Asked(Q),
    Answered(bool),
    Ended,
}

/// A rendezvous of the two threads. A channel would give the caller's thread a thread-local with a destructor.
struct Line<Q> {
    turn: Mutex<Turn<Q>>,
    changed: Condvar,
}

impl<Q> Line<Q> {
    fn lock(&self) -> MutexGuard<'_, Turn<Q>> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for(&self, is_awaited: fn(&Turn<Q>) -> bool) -> MutexGuard<'_, Turn<Q>> {
        self.changed.wait_while(self.lock(), |turn| !is_awaited(turn)).unwrap_or_else(PoisonError::into_inner)
    }

    /// An end is final.
    fn set(&self, next: Turn<Q>) {
        let mut turn = self.lock();
        if !matches!(*turn, Turn::Ended) {
            *turn = next;
        }
        self.changed.notify_all();
    }

    fn ask(&self, question: Q) -> bool {
        self.set(Turn::Asked(question));
        matches!(*self.wait_for(|turn| matches!(turn, Turn::Answered(_) | Turn::Ended)), Turn::Answered(true))
    }

    fn next_question(&self) -> Option<Q> {
        let mut turn = self.wait_for(|turn| matches!(turn, Turn::Asked(_) | Turn::Ended));
        match std::mem::replace(&mut *turn, Turn::Working) {
            Turn::Asked(question) => Some(question),
            ended => {
                *turn = ended;
                None
            }
        }
    }
}

/// Frees the other thread from waiting, however this one ends.
struct HangUp<'a, Q>(&'a Line<Q>);

impl<Q> Drop for HangUp<'_, Q> {
    fn drop(&mut self) {
        self.0.set(Turn::Ended);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::guest::panics;

    #[test]
    fn the_caller_answers_and_its_thread_locals_stay_untouched() {
        thread_local!(static MARK: Cell<u32> = const { Cell::new(0) });
        let job = |ask: &dyn Fn(u32) -> bool| (1..).inspect(|&number| MARK.set(number)).find(|&number| !ask(number));
        let mut marks = Vec::new();
        let answer = |number| {
            marks.push(MARK.get());
            number < 3
        };
        assert_eq!(delegate(job, answer), Some(Some(3)));
        assert_eq!(marks, [0, 0, 0]);
    }

    #[test]
    fn a_panic_on_either_side_frees_the_other() {
        let endless = |ask: &dyn Fn(()) -> bool| while ask(()) {};
        let payload = panics::catch(true, || delegate(endless, |()| panic!("in the answer"))).unwrap_err();
        assert_eq!(panics::message(&*payload), "in the answer");
        let payload = panics::catch(true, || delegate(|ask| assert!(ask(()), "in the job"), |()| false)).unwrap_err();
        assert_eq!(panics::message(&*payload), "in the job");
    }
}
