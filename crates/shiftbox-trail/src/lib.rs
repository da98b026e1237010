//! The search for differential and linear trails behind shiftbox.

mod cursor;
mod layer;
mod lists;
mod room;
mod symmetry;
mod weight;
mod word;
