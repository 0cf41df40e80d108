//! The constraints of the prover. Each kind is a propagator that can explain what it infers, which is lazy clause
//! generation (Ohrimenko, Stuckey and Codish, "Propagation via lazy clause generation", 2009).
//!
//! A new kind is a file here that implements [`Propagator`], and a line in the list below. It gives its inferences the
//! reason [`Reason::By`] with its own [`Kind`], and tells the [audit](super::audit) of its constraints.

mod clauses;
mod precedences;
mod sums;
mod weighted_sums;

pub(super) use clauses::{ClauseId, Clauses};
pub(super) use precedences::{Difference, Precedences};
pub(super) use sums::{Slice, Sum, Sums};
pub(super) use weighted_sums::{Hinge, WeightedSum, WeightedSums};

use super::bounds::{Bounds, Conflict, Event, Literal, Reason, TrailIndex};
use super::vsids::Vsids;

/// A literal that was inferred, and how much of it has to be explained.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inference {
    pub literal: Literal,
    pub reason: Reason,
    /// What matters of `literal`, which implies it.
    pub need: Literal,
    /// When it was inferred. Only what held before can explain it.
    pub at: TrailIndex,
}

pub(super) trait Propagator {
    /// Drops all constraints. The first `route_chains` chains are the agents'.
    fn reset(&mut self, route_chains: usize);

    /// Raises the bounds that follow from the event at `at`.
    fn propagate(
        &mut self,
        at: TrailIndex,
        event: &Event,
        bounds: &mut Bounds,
        vsids: &mut Vsids,
    ) -> Result<(), Conflict>;

    /// Appends true literals that imply the need, as weak as they can be, so that what is learned from them holds as
    /// widely as it can.
    fn explain(&mut self, inference: Inference, bounds: &Bounds, out: &mut Vec<Literal>);

    fn bytes(&self) -> usize;

    /// The work done since the last call.
    fn take_work(&mut self) -> u64;

    /// Panics if its own structures are inconsistent.
    fn validate(&self);
}

/// Declares the propagators, in the order in which they hear of an event. No call goes through a pointer.
macro_rules! propagators {
    ($($field:ident: $kind:ident,)*) => {
        /// Which propagator made an inference.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind {
            $($kind,)*
        }

        #[derive(Clone, Debug, Default)]
        pub(super) struct Propagators {
            $(pub $field: $kind,)*
        }

        impl Propagator for Propagators {
            fn reset(&mut self, route_chains: usize) {
                $(self.$field.reset(route_chains);)*
            }

            #[inline]
            fn propagate(&mut self, at: TrailIndex, event: &Event, bounds: &mut Bounds, vsids: &mut Vsids)
            -> Result<(), Conflict> {
                $(self.$field.propagate(at, event, bounds, vsids)?;)*
                Ok(())
            }

            #[inline]
            fn explain(&mut self, inference: Inference, bounds: &Bounds, out: &mut Vec<Literal>) {
                match inference.reason.kind() {
                    $(Some(Kind::$kind) => self.$field.explain(inference, bounds, out),)*
                    None => {}
                }
            }

            fn bytes(&self) -> usize {
                0 $(+ self.$field.bytes())*
            }

            fn take_work(&mut self) -> u64 {
                0 $(+ self.$field.take_work())*
            }

            fn validate(&self) {
                $(self.$field.validate();)*
            }
        }
    };
}

propagators! {
    clauses: Clauses,
    precedences: Precedences,
    sums: Sums,
    weighted_sums: WeightedSums,
}
