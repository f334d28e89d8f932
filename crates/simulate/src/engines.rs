//! From a trace's name for an engine to one that is ready to run.

use facil_engine::{Algorithm, Costs, EngineSetup, InstructionSet, Tabulate};
use facil_model::Parameters;
use facil_model::internal::experiment_settings;
use facil_trace::Engine;
use rayon::prelude::*;

use crate::Error;

/// The engine that `--engine auto` takes. The rule is fixed, so that a seed means the same events
/// on every machine.
pub fn fastest_engine(parameters: &Parameters) -> Engine {
    if parameters.coupling() <= Algorithm::Active.max_coupling(parameters) { Engine::Active } else { Engine::Dense }
}

/// The vectors that the engines use here: `avx512`, `avx2`, `neon` or `baseline`. The environment variable
/// `FACIL_SIMD` can name narrower ones. The choice never changes an event.
pub fn instruction_set() -> Result<&'static str, Error> {
    chosen_set().map(InstructionSet::name)
}

fn chosen_set() -> Result<InstructionSet, Error> {
    let name = std::env::var_os("FACIL_SIMD").unwrap_or_default();
    let is_named = |set: &InstructionSet| name.is_empty() || name == "best" || name == set.name();
    let narrowest = InstructionSet::available().last().filter(|_| name == "baseline");
    InstructionSet::available().find(is_named).or(narrowest).ok_or_else(|| {
        let names: Vec<_> = InstructionSet::available().map(InstructionSet::name).collect();
        let name = name.display();
        Error::Limit(format!("FACIL_SIMD is {name}, but on this processor must be best, {}", names.join(" or ")))
    })
}

pub(crate) fn algorithm(engine: Engine) -> Result<Algorithm, Error> {
    match engine {
        Engine::Plain => Ok(Algorithm::Plain),
        Engine::Dense => Ok(Algorithm::Dense),
        Engine::Tree => Ok(Algorithm::Tree),
        Engine::Active => Ok(Algorithm::Active),
        _ => Err(Error::Limit(format!("this facil cannot run the engine {engine}"))),
    }
}

struct OnAllThreads;

impl Tabulate for OnAllThreads {
    fn tabulate<T: Send>(&self, count: usize, entry: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        (0..count).into_par_iter().map(entry).collect()
    }
}

/// What all replicas of a run need to draw their events.
pub(crate) struct Setup {
    pub parameters: Parameters,
    pub costs: Costs,
    pub engine: EngineSetup,
}

impl Setup {
    pub fn new(parameters: Parameters, engine: Engine) -> Result<Self, Error> {
        let algorithm = algorithm(engine)?;
        if parameters.coupling() > algorithm.max_coupling(&parameters) {
            return Err(Error::Limit(format!(
                "the coupling is {}, but the {engine} engine takes at most {}; use --engine dense",
                parameters.coupling(),
                algorithm.max_coupling(&parameters)
            )));
        }
        let changed = experiment_settings().iter().find(|setting| setting.changed(&parameters).is_some());
        if let (Algorithm::Tree, Some(setting)) = (algorithm, changed) {
            let flag = setting.rules.derived_from.map_or_else(|| setting.flag(), String::from);
            return Err(Error::Limit(format!("the tree engine does not take --{flag}; use --engine active")));
        }
        let engine = EngineSetup::new(&parameters, algorithm, chosen_set()?, &OnAllThreads);
        Ok(Self { parameters, costs: algorithm.costs(parameters.lattice()), engine })
    }
}
