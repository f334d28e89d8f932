//! End-to-end tests of the `facil` program.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic too")]

mod advice;
mod calibrate;
mod cases;
mod ceiling;
mod clusters;
mod coverage;
mod damage;
mod dead_ends;
mod disks;
mod docs;
mod doubts;
mod drawn;
mod ends;
mod exact;
mod experiments;
mod families;
mod fit;
mod format;
mod info;
mod laws;
mod layout;
mod library;
mod limits;
mod make;
mod manual;
mod origins;
mod output;
mod peaks;
mod phonon;
mod physics;
mod plot;
mod power_cut;
mod properties;
mod quoted;
mod release;
mod replay;
mod resume;
mod simulate;
mod starts;
mod support;
mod sweep;
mod table;
mod thinned;
mod traps;
