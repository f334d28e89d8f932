//! From a trace's name for an engine to one that is ready to run.

use facil_advice::flags::{ENGINE, RANGE};
use facil_elastic::OnAllThreads;
use facil_engine::{Algorithm, Costs, EngineSetup, InstructionSet};
use facil_model::Parameters;
use facil_trace::Engine;

use crate::Error;

/// The engine that `--engine auto` takes. The rule is fixed, so that a seed means the same events
/// on every machine.
pub fn fastest_engine(parameters: &Parameters) -> Engine {
    if objection(Algorithm::Active, parameters).is_some() {
        Engine::Dense
    } else if Algorithm::Active2.shortcut(parameters).is_some() {
        Engine::Active2
    } else {
        // Here the two draw the same events, and earlier releases can read a trace that has the older name.
        Engine::Active
    }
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
        Engine::Active2 => Ok(Algorithm::Active2),
        _ => Err(Error::Limit(format!("this facil cannot run the engine {engine}"))),
    }
}

/// Why an engine cannot run a state point.
fn objection(algorithm: Algorithm, parameters: &Parameters) -> Option<String> {
    let most = algorithm.max_coupling(parameters);
    if parameters.coupling() > most {
        return Some(format!("takes a coupling of at most {most}, but this one is {}", parameters.coupling()));
    }
    if let Some(setting) = algorithm.refused_setting(parameters) {
        return Some(format!("does not take {}", setting.flag()));
    }
    let is_shortened = parameters.range.or(parameters.screening).is_some();
    let longest = algorithm.max_range();
    (is_shortened && parameters.range.unwrap_or(f64::INFINITY) > longest)
        .then(|| format!("takes a shortened interaction only with a {RANGE} of at most {longest}"))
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
        if let Some(cause) = objection(algorithm, &parameters) {
            let able = Some(fastest_engine(&parameters)).filter(|&able| able != engine);
            let advice = able.map_or(String::new(), |able| format!("; use {}", ENGINE.says(able)));
            return Err(Error::Limit(format!("the {engine} engine {cause}{advice}")));
        }
        let engine = EngineSetup::new(&parameters, algorithm, chosen_set()?, &OnAllThreads);
        Ok(Self { parameters, costs: algorithm.costs(&parameters), engine })
    }
}
