//! Running a live fleet.
