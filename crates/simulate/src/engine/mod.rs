//! The engines. Each draws the next event from the current state and carries it out.

mod coupling;
mod dense;
mod plain;
mod random;
mod sites;
#[cfg(test)]
mod tests;
mod tree;
mod vectors;
mod weights;

use std::sync::Arc;

use facil_model::{Configuration, Dynamics, Event, Kind, Parameters};
use facil_trace::Engine;
use fearless_simd::{Level, Simd};

use crate::Error;
use coupling::Coupling;
use dense::Dense;
use plain::Plain;
pub(crate) use random::Random;
use tree::Tree;
use vectors::{dispatch, instruction_set};

/// From this many sites on, `tree` costs less per event than `dense`.
const TREE_FROM_SITES: usize = 1000;

/// The engine that `--engine auto` takes. The rule is fixed, so that a seed means the same events
/// on every machine.
pub fn fastest_engine(parameters: &Parameters) -> Engine {
    if parameters.lattice().sites() >= TREE_FROM_SITES && parameters.coupling() <= tree::MAX_COUPLING {
        Engine::Tree
    } else {
        Engine::Dense
    }
}

/// The site that sits out the event after `last`.
fn resting_site(parameters: &Parameters, last: Option<Event>) -> Option<usize> {
    last.filter(|event| parameters.dynamics == Dynamics::Published && event.kind() == Kind::Create).map(Event::site)
}

/// What all replicas of a run share.
pub(crate) struct Blueprint {
    pub parameters: Parameters,
    engine: Engine,
    level: Level,
    coupling: Arc<Coupling>,
}

impl Blueprint {
    pub fn new(parameters: Parameters, engine: Engine) -> Result<Self, Error> {
        let (lattice, g) = (parameters.lattice(), parameters.coupling());
        let coupling = match engine {
            Engine::Tree if g > tree::MAX_COUPLING => {
                return Err(Error::Limit(format!(
                    "the coupling is {g:.1}, but the tree engine takes at most {}; use --engine dense",
                    tree::MAX_COUPLING
                )));
            }
            Engine::Tree => Coupling::new(tree::NEAR, tree::NEAR),
            _ => Coupling::new(lattice.rows(), lattice.columns().next_multiple_of(weights::LANES)),
        };
        Ok(Self { parameters, engine, level: instruction_set()?, coupling: Arc::new(coupling) })
    }

    /// The events between checkpoints, where the state is a function of the excitations alone and
    /// the generator is seeded afresh. Continuing a trace draws at most one epoch again.
    pub fn epoch(&self) -> u64 {
        let sites = self.parameters.lattice().sites() as u64;
        match self.engine {
            Engine::Dense => ((1 << 24) / sites).clamp(16, 1024),
            _ => (8 * sites).clamp(1024, sites.max(1 << 21)),
        }
    }

    /// A number of events that takes no more than a few hundredths of a second.
    pub fn batch(&self) -> u64 {
        match self.engine {
            Engine::Tree => 4096,
            _ => ((1 << 21) / self.parameters.lattice().sites() as u64).clamp(1, 4096),
        }
    }

    /// Roughly the memory of one sampler.
    pub fn sampler_bytes(&self) -> usize {
        let lattice = self.parameters.lattice();
        40 * (lattice.rows() + 16) * (lattice.columns() + 16) + (16 << 10) * usize::from(self.engine == Engine::Tree)
    }

    /// A sampler at a checkpoint, which the event `last` led to.
    pub fn sampler(&self, configuration: &Configuration, last: Option<Event>) -> Sampler {
        let (p, coupling) = (&self.parameters, Arc::clone(&self.coupling));
        let resting = resting_site(p, last);
        let state = match self.engine {
            Engine::Dense => {
                State::Dense(dispatch!(self.level, simd => Dense::new(simd, p, coupling, configuration, resting)))
            }
            Engine::Tree => {
                State::Tree(dispatch!(self.level, simd => Tree::new(simd, p, coupling, configuration, resting)))
            }
            _ => State::Plain(Plain::new(p, configuration, resting)),
        };
        Sampler { level: self.level, state }
    }
}

trait Step {
    /// Draws the next event and carries it out; `None` if no event is possible.
    fn step<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event>;
}

#[allow(clippy::large_enum_variant, reason = "a sampler is built once and stays where it is")]
enum State {
    Plain(Plain),
    Dense(Dense),
    Tree(Tree),
}

/// One replica's engine.
pub(crate) struct Sampler {
    level: Level,
    state: State,
}

impl Sampler {
    /// Whether its state depends on the path to it, so that each checkpoint has to rebuild it.
    pub fn drifts(&self) -> bool {
        !matches!(self.state, State::Dense(_))
    }

    /// Hands events to `more` for as long as it asks. Returns `false` if the lattice froze first.
    pub fn draw(&mut self, random: &mut Random, more: &mut dyn FnMut(Event) -> bool) -> bool {
        #[inline(always)]
        fn run<S: Simd>(
            simd: S,
            engine: &mut impl Step,
            random: &mut Random,
            more: &mut dyn FnMut(Event) -> bool,
        ) -> bool {
            while let Some(event) = engine.step(simd, random) {
                if !more(event) {
                    return true;
                }
            }
            false
        }
        match &mut self.state {
            State::Plain(plain) => dispatch!(self.level, simd => run(simd, plain, random, more)),
            State::Dense(dense) => dispatch!(self.level, simd => run(simd, dense, random, more)),
            State::Tree(tree) => dispatch!(self.level, simd => run(simd, tree, random, more)),
        }
    }
}
