//! The engines. Each draws the next event from the current state and carries it out.

mod active;
mod coupling;
mod dense;
mod far;
mod pair;
mod periodic;
mod plain;
mod random;
mod sites;
mod sums;
#[cfg(test)]
mod tests;
mod tree;
mod vectors;
mod weights;

use std::sync::Arc;

use facil_model::{Configuration, Dynamics, Event, Kind, Parameters};
use facil_trace::Engine;

use crate::Error;
use active::Active;
use coupling::Coupling;
use dense::Dense;
use plain::Plain;
pub(crate) use random::Random;
use tree::Tree;
pub use vectors::instruction_set;
use vectors::{InstructionSet, Simd, dispatch, vectorised};

/// The engine that `--engine auto` takes. The rule is fixed, so that a seed means the same events
/// on every machine.
pub fn fastest_engine(parameters: &Parameters) -> Engine {
    if parameters.coupling() <= far::MAX_COUPLING { Engine::Active } else { Engine::Dense }
}

/// The site that sits out the event after `last`.
fn resting_site(parameters: &Parameters, last: Option<Event>) -> Option<usize> {
    last.filter(|event| parameters.dynamics == Dynamics::Published && event.kind() == Kind::Create).map(Event::site)
}

/// [`Engine`] is open to new variants and so needs a wildcard arm. This one is closed, so the
/// compiler finds every place that a new engine must be added to.
#[derive(Clone, Copy)]
enum Algorithm {
    Plain,
    Dense,
    Tree,
    Active,
}

impl Algorithm {
    fn of(engine: Engine) -> Result<Self, Error> {
        match engine {
            Engine::Plain => Ok(Self::Plain),
            Engine::Dense => Ok(Self::Dense),
            Engine::Tree => Ok(Self::Tree),
            Engine::Active => Ok(Self::Active),
            _ => Err(Error::Limit(format!("this facil cannot run the engine {engine}"))),
        }
    }
}

/// What an engine takes in time and memory.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    /// The events between checkpoints, where the state is a function of the excitations alone and
    /// the generator is seeded afresh. Continuing a trace draws at most one epoch again.
    pub epoch: u64,
    /// A number of events that takes no more than a few hundredths of a second.
    pub batch: u64,
    /// Roughly the memory of one sampler, and of what all samplers share.
    pub sampler_bytes: usize,
    pub shared_bytes: usize,
}

impl Costs {
    pub fn of(parameters: &Parameters, engine: Engine) -> Result<Self, Error> {
        let lattice = parameters.lattice();
        let sites = lattice.sites() as u64;
        let padded = (lattice.rows() + 16) * (lattice.columns() + 16);
        let images = if lattice.is_periodic() { 4 * padded } else { 0 };
        let sweeping = Self {
            epoch: (8 * sites).clamp(1024, sites.max(1 << 21)),
            batch: ((1 << 21) / sites).clamp(1, 4096),
            sampler_bytes: 40 * padded,
            shared_bytes: 32 * padded + images,
        };
        Ok(match Algorithm::of(engine)? {
            Algorithm::Plain => sweeping,
            Algorithm::Dense => Self { epoch: ((1 << 24) / sites).clamp(16, 1024), ..sweeping },
            Algorithm::Tree => {
                Self { batch: 4096, sampler_bytes: 40 * padded + (16 << 10), shared_bytes: images, ..sweeping }
            }
            Algorithm::Active => Self {
                epoch: (16 * sites).clamp(1 << 15, sites.max(1 << 21)),
                batch: 4096,
                sampler_bytes: 32 * padded + (16 << 10),
                shared_bytes: images,
            },
        })
    }
}

/// What all replicas of a run share.
pub(crate) struct EngineSetup {
    pub parameters: Parameters,
    pub costs: Costs,
    algorithm: Algorithm,
    set: InstructionSet,
    coupling: Arc<Coupling>,
}

impl EngineSetup {
    pub fn new(parameters: Parameters, engine: Engine) -> Result<Self, Error> {
        let lattice = parameters.lattice();
        let algorithm = Algorithm::of(engine)?;
        let coupling = match algorithm {
            Algorithm::Tree | Algorithm::Active if parameters.coupling() > far::MAX_COUPLING => {
                return Err(Error::Limit(format!(
                    "the coupling is {}, but the {engine} engine takes at most {}; use --engine dense",
                    parameters.coupling(),
                    far::MAX_COUPLING
                )));
            }
            Algorithm::Tree | Algorithm::Active => Coupling::near(&parameters),
            Algorithm::Dense | Algorithm::Plain => Coupling::whole(lattice),
        };
        let costs = Costs::of(&parameters, engine)?;
        Ok(Self { parameters, costs, algorithm, set: InstructionSet::chosen()?, coupling: Arc::new(coupling) })
    }

    /// A sampler at a checkpoint, which the event `last` led to.
    pub fn sampler(&self, configuration: &Configuration, last: Option<Event>) -> Sampler {
        let p = &self.parameters;
        let coupling = Arc::clone(&self.coupling);
        let resting = resting_site(p, last);
        let state = match self.algorithm {
            Algorithm::Dense => {
                State::Dense(dispatch!(self.set, simd => Dense::new(simd, p, coupling, configuration, resting)))
            }
            Algorithm::Tree => {
                State::Tree(dispatch!(self.set, simd => Tree::new(simd, p, coupling, configuration, resting)))
            }
            Algorithm::Active => {
                State::Active(dispatch!(self.set, simd => Active::new(simd, p, coupling, configuration, resting)))
            }
            Algorithm::Plain => State::Plain(Plain::new(p, configuration, resting)),
        };
        Sampler { set: self.set, state }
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
    Active(Active),
}

/// One replica's engine.
pub(crate) struct Sampler {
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
        #[inline(always)]
        fn run<S: Simd>(
            simd: S,
            engine: &mut impl Step,
            random: &mut Random,
            limits: (usize, f64),
            out: &mut Vec<Event>,
        ) -> bool {
            let (count, mut time) = limits;
            for _ in 0..count {
                let Some(event) = engine.step(simd, random) else { return false };
                out.push(event);
                time -= event.wait();
                if time < 0.0 {
                    break;
                }
            }
            true
        }
        let limits = (count, time);
        match &mut self.state {
            State::Plain(plain) => dispatch!(self.set, simd => run(simd, plain, random, limits, out)),
            State::Dense(dense) => dispatch!(self.set, simd => run(simd, dense, random, limits, out)),
            State::Tree(tree) => dispatch!(self.set, simd => run(simd, tree, random, limits, out)),
            State::Active(active) => dispatch!(self.set, simd => run(simd, active, random, limits, out)),
        }
    }
}
