//! A route, or the rest of one, after the checks that need no other agent.

use super::{AgentId, Error, Location, Role, Visit, limits};

/// A location that a vertex holds beside its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extra {
    pub location: Location,
    /// Whether only the move into the vertex holds it.
    pub is_passing: bool,
}

impl Extra {
    pub fn visit(self) -> Visit {
        if self.is_passing { Visit::passing(self.location) } else { Visit::also(self.location) }
    }
}

/// Each stop is one vertex, and is named by its position here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Itinerary {
    pub stops: Vec<Visit>,
    /// Sorted by stop.
    pub extras: Vec<(u32, Extra)>,
}

impl Itinerary {
    /// Checks `visits`, and merges the consecutive ones to one location.
    pub fn of(agent: AgentId, visits: &[Visit]) -> Result<Itinerary, Error> {
        let invalid = |reason| Err(Error::InvalidRoute { agent, reason });
        let (mut stops, mut extras) = (Vec::<Visit>::with_capacity(visits.len().min(limits::MAX_VERTICES)), Vec::new());
        let (mut before, mut is_repeat): (Option<usize>, _) = (None, false);
        let mut way_out = false;
        for (i, visit) in visits.iter().enumerate() {
            if visit.role != Role::Stop {
                let (Some(location), Some(stop)) = (visit.location, stops.len().checked_sub(1)) else {
                    return invalid(format!(
                        "visit {i} is a further location of the stop before it, but lacks that stop or a location"
                    ));
                };
                // A repeated visit has no move of its own: what it passes, it sweeps while turning on the spot.
                extras.push((stop as u32, Extra { location, is_passing: visit.role == Role::Passing && !is_repeat }));
                continue;
            }
            let name = |field| move || format!("the {field} of agent {agent} at visit {i}");
            limits::duration(visit.travel, 1, name("travel time"))?;
            limits::duration(visit.dwell, 0, name("dwell time"))?;
            limits::within(visit.planned.unwrap_or(0), 0, limits::MAX_CLOCK.0, name("planned time"))?;
            match (before.replace(i).map(|before| (before, visits[before].planned)), visit.planned) {
                (Some((_, Some(before))), Some(time)) if time <= before => {
                    return invalid(format!("visit {i} is planned at {time}, which is not after {before}"));
                }
                (Some((before, Some(_))), None) | (Some((before, None)), Some(_)) => {
                    return invalid(format!("only one of visits {before} and {i} has a planned time"));
                }
                _ => {}
            }
            let repeated = stops.last_mut().filter(|last| visit.location.is_some() && last.location == visit.location);
            (is_repeat, way_out) = (repeated.is_some(), way_out || visit.way_out);
            match repeated {
                Some(last) => {
                    last.dwell = last.dwell + visit.dwell;
                    limits::duration(last.dwell, 0, name("summed dwell time"))?;
                }
                None => stops.push(Visit { way_out, ..*visit }),
            }
        }
        limits::stays(extras.len())?;
        Ok(Itinerary { stops, extras })
    }

    pub fn len(&self) -> u32 {
        self.stops.len() as u32
    }

    /// The stop before the way out, if that begins after the first.
    pub fn goal(&self) -> Option<u32> {
        let goal = self.from(1).partition_point(|stop| !stop.way_out) as u32;
        Some(goal).filter(|&goal| goal + 1 < self.len())
    }

    /// The stops from `first` on.
    pub fn from(&self, first: u32) -> &[Visit] {
        &self.stops[first as usize..]
    }

    pub fn extras_at(&self, stop: u32) -> impl Iterator<Item = Extra> {
        let later = &self.extras[self.extras.partition_point(|&(at, _)| at < stop)..];
        later.iter().take_while(move |&&(at, _)| at == stop).map(|&(_, extra)| extra)
    }

    /// Appends the stops of `other` from `first` on.
    pub fn extend(&mut self, other: &Itinerary, first: u32) {
        let (known, extras) = (self.len(), other.extras.iter().filter(|&&(stop, _)| stop >= first));
        self.extras.extend(extras.map(|&(stop, extra)| (known + stop - first, extra)));
        self.stops.extend_from_slice(other.from(first));
    }

    /// The stops, each followed by its further locations.
    pub fn visits(&self) -> Vec<Visit> {
        let entries = |(&stop, i)| [stop].into_iter().chain(self.extras_at(i).map(Extra::visit));
        self.stops.iter().zip(0..).flat_map(entries).collect()
    }

    /// Whether it holds any location.
    pub fn is_located(&self) -> bool {
        !self.extras.is_empty() || self.stops.iter().any(|stop| stop.location.is_some())
    }

    /// The most that its own times can add to any arrival.
    pub fn total_ticks(&self) -> i64 {
        self.stops.iter().map(|stop| stop.travel.0 + stop.dwell.0).sum()
    }
}
