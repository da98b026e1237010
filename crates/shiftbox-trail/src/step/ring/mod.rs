//! A local rule of any degree on a ring.

mod automaton;
mod graph;
mod lightest;
mod prefixes;
mod prices;
mod route;
mod spans;
mod tables;
mod to_go;
mod transfer;
