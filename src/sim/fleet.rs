//! A closed-loop simulator of a live fleet.
