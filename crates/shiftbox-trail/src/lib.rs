//! The search for differential and linear trails behind shiftbox.

mod cursor;
mod layer;
mod lists;
mod room;
mod step;
mod symmetry;
mod tree;
mod weight;
mod word;
