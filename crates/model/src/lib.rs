//! Hasyim and Mandadapu's model of glassy dynamics (PNAS, 2024), with no I/O.
//!
//! Lengths are in particle diameters σ, energies in the barrier J and times in 1/ν₀.

mod choices;
mod clock;
mod clusters;
mod error;
mod event;
mod images;
mod initial;
mod interaction;
mod label;
mod lattice;
mod lineage;
mod pace;
mod parameters;
mod rates;
mod setting;
mod tabulate;
mod wording;

pub use choices::{Amplitude, Boundary, Dynamics, OwnSite};
pub use clock::Clock;
pub use clusters::Clusters;
pub use error::Error;
pub use event::{Event, Kind, Orientation};
pub use label::Label;
pub use lattice::{Configuration, Lattice};
pub use parameters::Parameters;

/// What facil's own crates share. It can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::event::{LONGEST_WAIT, ORIENTATIONS, SHORTEST_MEAN_WAIT, orientation_at, step_of};
    pub use crate::images::{Separations, field_kernels_of_images};
    pub use crate::initial::{Initial, has_barrier_table, has_own_barriers, has_own_initial};
    pub use crate::interaction::{
        Interaction, activation, bare_kernel, bare_kernel_of_images, kernel_of_one, own_activation, shortening,
    };
    pub use crate::label::{EMPTY, EQUILIBRIUM, Fingerprint, label};
    pub use crate::lineage::Lineage;
    pub use crate::pace::{fastest_pace, head_start, usual_pace};
    pub use crate::parameters::{
        OF_THE_PAPER, SETTINGS, Setting, WAVENUMBER, changed_beside, counted_where_it_applies, setting, shown_settings,
        time_counts_events,
    };
    pub use crate::rates::{RateLaw, Role, SiteRate, Weight, log_bessel};
    pub use crate::setting::{SettingType, Value};
    pub use crate::tabulate::{OneByOne, Tabulate};
    pub use crate::wording::{
        Ancestor, Ancestry, Departure, LabelKind, Moment, split_setting, table_label, without_fingerprints,
    };
}
