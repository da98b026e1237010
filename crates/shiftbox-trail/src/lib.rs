//! The search for differential and linear trails behind shiftbox.

mod cursor;
mod symmetry;
mod weight;
mod word;
