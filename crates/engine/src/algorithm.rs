//! The engines by name, with their limits and their costs.

use facil_model::Parameters;
use facil_model::internal::{Interaction, OF_THE_PAPER, Setting, changed_beside};

use crate::field::{KernelTable, MAX_COUPLING, MAX_RANGE, Routes};
use crate::geometry::NEAR;

/// An engine. The list is closed, so the compiler finds every place that a new one must be added to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// Scalar f64, written for clarity.
    Plain,
    /// One vector sweep over all sites for each event.
    Dense,
    /// Near sites directly, and far ones through expansions.
    Tree,
    /// Bounds in place of weights, and work only for the sites that are active.
    Active,
    /// `Active`, with a [`Shortcut`] for the images of a periodic lattice.
    Active2,
}

/// How `active2` saves work on the images of a periodic lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    /// It adds each event to every site, with the kernel's sum over all images.
    Summed,
    /// It adds most images to the expansions at once, by a plan for each leaf.
    Routed,
}

/// What an engine takes in time and memory.
#[derive(Clone, Copy)]
pub struct Costs {
    /// The events between checkpoints, where the state is a function of the excitations alone and
    /// the generator is seeded afresh. Continuing a trace draws at most one epoch again.
    pub epoch: u64,
    /// A number of events that takes no more than a few hundredths of a second.
    pub batch: u64,
    /// Roughly the memory of one sampler.
    pub sampler_bytes: usize,
    /// Roughly the memory that all samplers share.
    pub shared_bytes: usize,
}

/// With more rows than this, the expansions get a second level, which routes need.
const MOST_SUMMED_ROWS: usize = 128;
/// With more rows than this, the routes outgrow the processor's cache, and no longer repay the time that it takes to plan them.
const MOST_ROUTED_ROWS: usize = 384;

/// The settings that change the paper's experiment only through the rate law and the start.
const EXPERIMENTS: &[&str] = &[
    "start",
    "excitation_energy",
    "disorder",
    "pin",
    "barriers",
    "chain",
    "chain_time",
    "chain_step",
    "max_rate",
    "count_slowed",
];

impl Algorithm {
    /// The first setting of this state point that the engine does not support.
    pub fn refused_setting(self, parameters: &Parameters) -> Option<&'static Setting> {
        let allowed: &[&[&str]] = match self {
            Self::Plain | Self::Dense => &[OF_THE_PAPER, EXPERIMENTS, Interaction::SETTINGS],
            Self::Active | Self::Active2 => &[OF_THE_PAPER, EXPERIMENTS, &["boundary", "range", "screening"]],
            Self::Tree => &[OF_THE_PAPER, &["boundary"]],
        };
        changed_beside(parameters, allowed)
    }

    /// The largest g that it samples. A ceiling keeps the bounds of `active` in range at any g.
    pub fn max_coupling(self, parameters: &Parameters) -> f64 {
        match self {
            Self::Plain | Self::Dense => f64::INFINITY,
            Self::Active | Self::Active2 if parameters.max_rate.is_some() => f64::INFINITY,
            Self::Tree | Self::Active | Self::Active2 => MAX_COUPLING,
        }
    }

    /// The longest range of a shortened interaction that it samples.
    pub fn max_range(self) -> f64 {
        if matches!(self, Self::Active | Self::Active2) { MAX_RANGE } else { f64::INFINITY }
    }

    /// The shortcut that it takes at this state point. Wherever there is none, `active2` draws the events of `active`.
    pub fn shortcut(self, parameters: &Parameters) -> Option<Shortcut> {
        let lattice = parameters.lattice();
        if self != Self::Active2 || !lattice.is_periodic() || parameters.range.is_some() {
            return None;
        }
        match lattice.rows() {
            rows if rows <= NEAR => None,
            ..=MOST_SUMMED_ROWS => Some(Shortcut::Summed),
            rows if rows <= MOST_ROUTED_ROWS => Some(Shortcut::Routed),
            _ => None,
        }
    }

    /// What it takes on this lattice.
    pub fn costs(self, parameters: &Parameters) -> Costs {
        let lattice = parameters.lattice();
        let sites = lattice.sites() as u64;
        let padded = (lattice.rows() + 16) * (lattice.columns() + 16);
        let images = if lattice.is_periodic() { 4 * padded } else { 0 };
        let sweeping = Costs {
            epoch: (8 * sites).clamp(1024, sites.max(1 << 21)),
            batch: ((1 << 21) / sites).clamp(1, 4096),
            sampler_bytes: 40 * padded,
            shared_bytes: 32 * padded + images,
        };
        match self {
            Self::Plain => sweeping,
            Self::Dense => Costs { epoch: ((1 << 24) / sites).clamp(16, 1024), ..sweeping },
            Self::Tree => {
                Costs { batch: 4096, sampler_bytes: 40 * padded + (16 << 10), shared_bytes: images, ..sweeping }
            }
            Self::Active | Self::Active2 => Costs {
                epoch: (16 * sites).clamp(1 << 15, sites.max(1 << 21)),
                batch: 4096,
                sampler_bytes: 32 * padded + (16 << 10),
                shared_bytes: images
                    + match self.shortcut(parameters) {
                        Some(Shortcut::Summed) => KernelTable::summed_bytes(lattice),
                        Some(Shortcut::Routed) => Routes::bytes(lattice),
                        None => 0,
                    },
            },
        }
    }
}
