//! A local rule of any degree on a ring.

mod automaton;
mod prices;
mod route;
mod spans;
mod to_go;
mod transfer;
