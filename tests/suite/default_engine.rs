//! The default engine against brute force and known answers.
