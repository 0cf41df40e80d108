//! Further locations for a vertex that a route already has, as when a robot takes a wide load on where it stands.
//!
//! The vertex's new stays last into the rest of the route, which is placed afterwards. Here they get only their turns.

use crate::model::{Claim, Error, Extra, Model, Node, StayId, Ticks, Turn};
use crate::timing::current_times;

/// Where the new stays of a vertex that is not committed go.
#[derive(Clone, Copy)]
pub(super) enum Precede {
    /// Before the visitors that the schedule has later.
    Later,
    /// Before all visitors that are not committed.
    Uncommitted,
}

/// Gives `kept` further locations. The stays do not match the route until its rest has been replaced.
pub(super) fn widen(model: &mut Model, kept: Node, more: &[Extra], precede: Precede) -> Result<(), Error> {
    let (vertex, start) = (model.routes.vertex(kept), model.start_of_holds(kept));
    more.iter().for_each(|&extra| model.routes.edit().add_extra(vertex, extra));
    model.plan.close();
    let (stop, is_committed) = (kept.since(start), model.is_committed(kept));
    let times = (!is_committed).then(|| current_times(model)).flatten();
    let claims = model.shapes.claims(model.shapes.body(vertex.agent), &model.itinerary(start, kept))?;
    for claim in claims.iter().filter(|claim| claim.release > stop) {
        let known = model.stay_entering(start.plus(claim.enter), claim.site);
        if known.is_some_and(|stay| !model.has_left(stay)) {
            continue;
        }
        if is_committed {
            // The agent takes the place at once. Without a turn, it is placed before all who are still to come.
            if let Some(end) = model.gap_end(claim.site, vertex.agent).filter(|&end| end > model.clock()) {
                return Err(Error::TooEarly { vertex, clock: Ticks(end) });
            }
            continue;
        }
        let visitors = model.places.find(claim.site).map_or(&[][..], |place| model.order.visitors(place));
        let after_own = visitors.iter().rposition(|&stay| model.owner(stay) == vertex.agent).map_or(0, |own| own + 1);
        let comes_later = |&stay: &StayId| {
            let enter = model.stay(stay).enter;
            let is_later = match precede {
                Precede::Later => times.as_ref().is_some_and(|times| times[enter] > times[kept]),
                Precede::Uncommitted => true,
            };
            model.parks(stay) || (is_later && !model.is_committed(enter))
        };
        let behind = visitors[after_own..].iter().copied().find(comes_later);
        // Held for the move alone, the place has a release by which the order can be timed.
        model.add_stay(start, &Claim { release: stop, ..*claim }, Turn::Before(behind));
    }
    Ok(())
}
