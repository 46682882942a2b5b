//! The Rust programs of the released manual, which `cargo xtask compatibility` takes from git.

include!(env!("OTTIMO_RELEASED_PROGRAMS"));
