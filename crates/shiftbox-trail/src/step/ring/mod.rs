//! A local rule of any degree on a ring.

mod automaton;
mod transfer;
