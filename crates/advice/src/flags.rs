//! Every option and command that a message names. An option's name here is its Python keyword, in capitals.

#![allow(missing_docs, reason = "each is documented by its flag")]

use crate::{Command, Flag, Value};

/// Each line lists options of one subcommand, with what stands for them in Rust if that is no field of the same name.
macro_rules! flags {
    ($($command:ident $value:expr => $($name:ident $(= $rust:literal)?),+;)+) => {$($(
        pub const $name: Flag = Flag { name: stringify!($name), rust: [$(Some($rust),)? None][0], value: $value };
    )+)+};
}

flags! {
    simulate Value::Open => BARRIERS, BETA_J, BOUNDARY, DISORDER, DYNAMICS, ENGINE, EVENTS = "Until::Events", FIRST_REPLICA;
    simulate Value::Open => KEEP, MAX_RATE, OUTPUT = "path", PIN, RANGE, REPLICAS, REUSE, SEED, SIZE, START, START_TIME, UNTIL;
    simulate Value::Open => START_REPLICA = "Start::from_replica";
    simulate Value::Open => THREADS = "RAYON_NUM_THREADS";
    simulate Value::Switch(true) => CHAIN, COUNT_SLOWED, FORCE = "Existing::Replace", RESUME = "Existing::Resume";
    simulate Value::Switch(false) => REVERT;
    replay Value::Open => AMPLITUDE, GROUPS, ORIGIN, OWN_SITE, PROBE_SITE, REPLICA, TIMES, WAVENUMBER, WHERE = "conditions";
    replay Value::Open => AVALANCHES = "gaps", REACH = "reaches";
    replay Value::Switch(true) => ALLOW_PARTIAL, AVERAGE_ORIGINS, FIELDS = "Rows::Fields", PER_REPLICA = "Rows::PerReplica", PROBE;
    replay Value::Switch(true) => STRESS;
    fit Value::Open => BASELINE, BY, COLUMNS = "Reader::rename", DECAY = "Quantity::Decay", DIMENSIONS, PLATEAU, THRESHOLD, WINDOW;
    fit Value::Open => DISTRIBUTION = "Quantity::Distribution", LEAST;
    fit Value::Switch(true) => CURVE;
    phonon Value::Open => BARRIER, KT, NU0;
    plot Value::Open => GUIDE = "guides", JOIN, POINTS, X, X_SCALE, Y, Y_SCALE, ZOOM;
    plot Value::Open => FIGURE_SIZE = "width", FONT_SIZE, LEGEND_AT, NAME = "names", PANELS;
    plot Value::Switch(true) => TOGETHER;
}

macro_rules! commands {
    ($($name:ident = $rust:literal),+) => {$(
        pub const $name: Command = Command { name: stringify!($name), rust: $rust, input: None, flags: Vec::new() };
    )+};
}

commands!(FIT = "facil::fit", INFO = "Traces::runs", REPAIR = "Reader::copy_sound_part", REPLAY = "Traces::replay");
commands!(SIMULATE = "Simulate::write", TABLE = "table::Reader");
