//! A scan visits all trails up to a weight.

mod bounds;
mod first_round;
