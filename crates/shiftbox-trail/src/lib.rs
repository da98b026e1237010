//! The search for differential and linear trails behind shiftbox.

mod cursor;
mod feistel;
mod greedy;
mod iterated;
mod layer;
mod listing;
mod lists;
mod problem;
mod question;
mod room;
mod round;
mod scan;
mod step;
mod symmetry;
mod trail;
mod tree;
mod unit;
mod weight;
mod word;
