//! Whichever engine was chosen, behind one type.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use facil_model::internal::{Interaction, RateLaw, Tabulate};
use facil_model::{Configuration, Event, Parameters};

use crate::active::Active;
use crate::algorithm::{Algorithm, Shortcut};
use crate::dense::Dense;
use crate::field::KernelTable;
use crate::plain::Plain;
use crate::random::Random;
use crate::step::{Request, Step};
use crate::tree::Tree;
use crate::vectors::{InstructionSet, Simd, dispatch};

/// Each engine's table of the kernel.
enum Kernel {
    Plain(Arc<Interaction>),
    Dense(Arc<KernelTable>),
    Tree(Arc<KernelTable>),
    Active(Arc<KernelTable>),
}

/// What all replicas of a run share.
pub struct EngineSetup {
    set: InstructionSet,
    kernel: Kernel,
}

impl EngineSetup {
    /// The `algorithm` must take the state point's settings, and its g.
    pub fn new(parameters: &Parameters, algorithm: Algorithm, set: InstructionSet, tables: &impl Tabulate) -> Self {
        let interaction = Interaction::new(parameters, tables);
        let kernel = match algorithm {
            Algorithm::Plain => Kernel::Plain(Arc::new(interaction)),
            Algorithm::Dense => Kernel::Dense(Arc::new(KernelTable::whole(&interaction))),
            Algorithm::Tree => Kernel::Tree(Arc::new(KernelTable::near(interaction, tables))),
            Algorithm::Active | Algorithm::Active2 => Kernel::Active(Arc::new(match algorithm.shortcut(parameters) {
                Some(Shortcut::Summed) => KernelTable::summed(interaction),
                Some(Shortcut::Routed) => KernelTable::routed(interaction, tables),
                None => KernelTable::near(interaction, tables),
            })),
        };
        Self { set, kernel }
    }

    /// A sampler of the state point's `law` at a checkpoint, which the event `last` led to.
    pub fn sampler(&self, law: &RateLaw, configuration: &Configuration, last: Option<Event>) -> Sampler {
        let resting = last.and_then(|last| law.resting_site(last));
        let state = match &self.kernel {
            Kernel::Plain(interaction) => State::Plain(Plain::new(law, interaction.clone(), configuration, resting)),
            Kernel::Dense(kernel_table) => State::Dense(
                dispatch!(self.set, simd => Dense::new(simd, law, kernel_table.clone(), configuration, resting)),
            ),
            Kernel::Tree(kernel_table) => State::Tree(
                dispatch!(self.set, simd => Tree::new(simd, law, kernel_table.clone(), configuration, resting)),
            ),
            Kernel::Active(kernel_table) => State::Active(
                dispatch!(self.set, simd => Active::new(simd, law, kernel_table.clone(), configuration, resting)),
            ),
        };
        Sampler { set: self.set, state }
    }
}

#[allow(clippy::large_enum_variant, reason = "a sampler is built once and stays where it is")]
enum State {
    Plain(Plain),
    Dense(Dense),
    Tree(Tree),
    Active(Active),
}

/// One replica's engine.
pub struct Sampler {
    set: InstructionSet,
    state: State,
}

impl Sampler {
    /// Whether its state depends on the path to it, so that each checkpoint has to rebuild it.
    pub fn drifts(&self) -> bool {
        match self.state {
            State::Dense(_) => false,
            State::Plain(_) | State::Tree(_) | State::Active(_) => true,
        }
    }

    /// Adds `count` events to `out`, or fewer once their waits sum to over `time`. Returns `false` if the
    /// lattice froze first.
    pub fn draw(&mut self, random: &mut Random, count: usize, time: f64, out: &mut Vec<Event>) -> bool {
        let request = &mut Request { count, time, out };
        let filled = match &mut self.state {
            State::Plain(plain) => dispatch!(self.set, simd => plain.fill(simd, random, request)),
            State::Dense(dense) => dispatch!(self.set, simd => dense.fill(simd, random, request)),
            State::Tree(tree) => dispatch!(self.set, simd => tree.fill(simd, random, request)),
            State::Active(active) => dispatch!(self.set, simd => active.fill(simd, random, request)),
        };
        filled.is_some()
    }
}
