//! The earliest way of a new route through the gaps that the current schedule leaves.
//!
//! Each stay starts in the first gap of its place. Whenever one is not over before the next visitor comes, it moves on
//! to the next gap, and the route is timed again from where that stay begins. A visitor that the stay has to precede
//! ends this: it is pushed back instead.

use super::placement::{NewStays, Turns};
use crate::model::{Mode, Model, Place, StayId, Times};

/// When a route would arrive where, and between whom.
pub(super) struct Way {
    /// By stop. Those up to the kept one mean nothing.
    pub times: Vec<i64>,
    pub behind: Turns,
}

struct Search<'a> {
    model: &'a Model,
    new: &'a NewStays<'a>,
    times: &'a Times,
    /// By claim: the visitors among which it can go, and how many of them it has come after.
    visitors: Vec<(&'a [StayId], usize)>,
    way: Vec<i64>,
}

/// `times` is the current schedule. Each claim goes before its entry in `limits` at the latest.
pub(super) fn find_way(
    model: &Model,
    new: &NewStays<'_>,
    times: &Times,
    places: &[Option<Place>],
    limits: &Turns,
) -> Way {
    let among = |(place, limit): (&Option<Place>, &Option<StayId>)| {
        let pending = place.map_or(&[][..], |place| model.pending(model.order.visitors(place)));
        (&pending[..pending.partition_point(|&stay| limit.is_none_or(|limit| model.order.precedes(stay, limit)))], 0)
    };
    let visitors = places.iter().zip(limits).map(among).collect();
    let mut search = Search { model, new, times, visitors, way: vec![0; new.route.stops.len()] };
    // The claims that end at each stop, and at the last also those that are still held.
    let mut ending = vec![Vec::new(); new.route.stops.len()];
    for (i, claim) in new.claims.iter().enumerate().filter(|(_, claim)| claim.enter > new.kept_stop()) {
        ending[claim.release.min(new.route.len() - 1) as usize].push(i);
    }
    let mut stop = new.kept_stop() + 1;
    while stop < new.route.len() {
        search.enter(stop);
        stop = ending[stop as usize].iter().filter_map(|&i| search.leave(i, stop)).fold(stop + 1, u32::min);
    }
    let next = |(i, limit): (usize, &Option<StayId>)| {
        search.next(i).filter(|_| new.claims[i].enter > new.kept_stop()).or(*limit)
    };
    Way { behind: limits.iter().enumerate().map(next).collect(), times: search.way }
}

impl Search<'_> {
    /// The visitor that the claim has come to stand before. The agent's own stays are over, or about to be cut.
    fn next(&self, claim: usize) -> Option<StayId> {
        let (visitors, passed) = self.visitors[claim];
        visitors[passed..].iter().copied().find(|&stay| self.model.owner(stay) != self.new.agent)
    }

    /// How long after one stay's release the next can arrive, if the move into it takes `travel`. In following mode it is
    /// the tick that keeps agents from swapping, whether or not they would.
    fn headway(&self, travel: i64, is_strict: bool, gap: u32) -> i64 {
        i64::from(gap) + if self.model.mode() == Mode::Following && !is_strict { 1 } else { travel }
    }

    /// Times the arrival at a stop, in the gaps that its claims have come to or in later ones.
    fn enter(&mut self, stop: u32) {
        let (model, new) = (self.model, self.new);
        let [before, own] = [stop - 1, stop].map(|stop| new.route.from(stop)[0]);
        let mut time = if stop == new.kept_stop() + 1 {
            new.departure(model, self.times)
        } else {
            self.way[stop as usize - 1] + before.dwell.0
        };
        time += own.travel.0;
        for i in new.claims_entering(stop) {
            let (visitors, passed) = &mut self.visitors[i];
            let comes_first = |&stay: &StayId| {
                let enter = model.stay(stay).enter;
                model.is_committed(enter) || self.times[enter] <= time
            };
            *passed = visitors.partition_point(comes_first).max(*passed);
            let ahead = visitors[..*passed].iter().rev().find(|&&stay| model.owner(stay) != new.agent);
            if let Some(ahead) = ahead.map(|&stay| model.stay(stay)) {
                let last = model.routes.span_of(ahead.enter).last;
                let released = if ahead.release > last {
                    self.times[last] + model.routes.dwell(last)
                } else {
                    self.times[ahead.release]
                };
                time = time.max(released + self.headway(own.travel.0, new.claims[i].is_strict, ahead.gap));
            }
        }
        self.way[stop as usize] = time;
    }

    /// Checks that a claim is over in time. If not, moves it on and returns the stop to go back to.
    fn leave(&mut self, i: usize, stop: u32) -> Option<u32> {
        let (claim, next) = (self.new.claims[i], self.next(i)?);
        let (stay, is_last) = (self.model.stay(next), claim.release > stop);
        let released = self.way[stop as usize] + if is_last { self.new.route.from(stop)[0].dwell.0 } else { 0 };
        let free = released + self.headway(self.model.routes.travel(stay.enter), stay.is_strict, claim.gap);
        if free <= self.times[stay.enter] && (self.new.leaves || !is_last) {
            return None;
        }
        let (visitors, passed) = &mut self.visitors[i];
        *passed = visitors.partition_point(|&visitor| !self.model.order.precedes(next, visitor));
        Some(claim.enter)
    }
}
