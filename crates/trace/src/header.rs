//! What a trace says about its run.

use std::ops::Range;

use facil_advice::flags::{ENGINE, FIRST_REPLICA, KEEP, OUTPUT, REPLICAS, SEED, SIMULATE, UNTIL};
use facil_advice::{Command, Flag, named};
use facil_model::internal::{Lineage, SETTINGS, Setting, Value, has_barrier_table};
use facil_model::{Dynamics, Parameters};
use serde::{Deserialize, Serialize};

use crate::error::Fault;
use crate::roots::Roots;
use crate::{Engine, KeptTimes, Problem, Until};

const MAX_REPLICAS: u32 = 1_000_000;
const MAX_REPLICA_SITES: u64 = 1 << 32;
const DYNAMICS: [Dynamics; 3] = [Dynamics::Published, Dynamics::Fixed, Dynamics::Gillespie];

/// Everything that decides a run's events, and which of them are stored.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// The state point.
    pub parameters: Parameters,
    /// The engine.
    pub engine: Engine,
    /// The seed.
    pub seed: u64,
    /// The indices of the replicas.
    pub replicas: Range<u32>,
    /// If the trace is thinned, the times at which it holds the lattice.
    pub keep: Option<KeptTimes>,
    /// The end that a thinned run was last given.
    #[doc(hidden)]
    pub until: Option<Until>,
    /// The families of replicas that start from those of another run or a table. Release 0.3 did not record them.
    #[doc(hidden)]
    pub roots: Option<Roots>,
    /// The lowest barrier of its table, if that is below 0. Release 0.3 did not record it.
    #[doc(hidden)]
    pub lowest_barrier: Option<f64>,
}

/// The payload of a start block, field by field in the order of the specification.
#[derive(Serialize, Deserialize)]
struct Payload {
    seed: u64,
    replicas: [u32; 2],
    size: u32,
    dynamics: u8,
    revert: bool,
    engine: u8,
    continues: bool,
    reals: [f64; 6],
}

pub(crate) const PAYLOAD_BYTES: usize = 72;

fn code<T: PartialEq>(choices: &[T], value: &T) -> u8 {
    choices.iter().position(|choice| choice == value).unwrap_or(255) as u8
}

impl Header {
    /// Describes a run, and refuses one that is past the limits.
    pub fn new(parameters: Parameters, engine: Engine, seed: u64, replicas: Range<u32>) -> Result<Self, Problem> {
        parameters.validate().map_err(|error| Problem::Limit(error.to_string()))?;
        let count = replicas.len() as u64;
        if !(1..=u64::from(MAX_REPLICAS)).contains(&count) {
            return Err(Problem::Limit(format!("replicas is {count}, but must be from 1 to {MAX_REPLICAS}")));
        }
        let sites = parameters.lattice().sites() as u64;
        if count * sites > MAX_REPLICA_SITES {
            return Err(Problem::Limit(format!(
                "one run takes at most {} replicas of this size; split it with {FIRST_REPLICA}",
                MAX_REPLICA_SITES / sites
            )));
        }
        Ok(Self { parameters, engine, seed, replicas, keep: None, until: None, roots: None, lowest_barrier: None })
    }

    /// The command that writes every event of this run to `full.trace`. A run that was given files or a chain needs
    /// those again, so for it this says how to change its own command.
    pub fn command(&self) -> String {
        self.full_run().map_or_else(|words| words, |command| command.in_shell())
    }

    /// The same as a message gives it.
    #[doc(hidden)]
    pub fn advice(&self) -> String {
        self.full_run().map_or_else(|words| words, |command| command.to_string())
    }

    fn full_run(&self) -> Result<Command, String> {
        let p = &self.parameters;
        let seed = SEED.is(self.seed);
        if Lineage(p).inherits_start() || has_barrier_table(p) || Lineage(p).step_time().is_some() {
            return Err(format!("its own command with {seed}, another output, and {UNTIL} in place of {KEEP}"));
        }
        let settings = self.settings_to_name(&["size", "kappa", "beta_j"]);
        let mut flags: Vec<Flag> = settings.map(|(setting, value)| setting.as_flag(value)).collect();
        flags.extend([ENGINE.says(self.engine), seed]);
        flags.extend((self.replicas.start > 0).then(|| FIRST_REPLICA.is(self.replicas.start)));
        flags.push(REPLICAS.is(self.replicas.len()));
        flags.extend(self.until.map(Until::flag));
        flags.push(OUTPUT.says("full.trace"));
        Ok(SIMULATE.with(flags))
    }

    /// What tells this run from the others of a sweep.
    #[doc(hidden)]
    pub fn state_point(&self) -> String {
        let settings = self.settings_to_name(&["size", "kappa", "beta_j", "dynamics"]);
        settings.map(|(setting, value)| format!("{} {value}", named(setting.name))).collect::<Vec<_>>().join(", ")
    }

    /// The `usual` settings with their values, and any other that is not at its default.
    fn settings_to_name(&self, usual: &[&str]) -> impl Iterator<Item = (&'static Setting, Value)> {
        let point = self.parameters;
        let named =
            SETTINGS.iter().filter(move |setting| usual.contains(&setting.name) || setting.changed(&point).is_some());
        named.map(move |setting| (setting, (setting.get)(&point)))
    }

    /// Refuses a thinned run.
    #[doc(hidden)]
    pub fn require_events(&self) -> Result<(), Problem> {
        self.keep.as_ref().map_or(Ok(()), |keep| {
            Err(Problem::Thinned { kept: keep.to_string(), command: self.command(), advice: self.advice() })
        })
    }

    /// Why what is stored here, up to the time `reached`, is not what `asked` would store.
    pub(crate) fn difference_in_keeping(&self, asked: &Self, reached: f64) -> Option<String> {
        match (&self.keep, &asked.keep) {
            (None, None) => None,
            (Some(here), Some(there)) if here.agrees_until(there, reached) => None,
            (Some(here), Some(there)) => Some(format!("it keeps {here}, not {there}")),
            (Some(here), None) => Some(format!("it keeps {here}, not every event")),
            (None, Some(there)) => Some(format!("it keeps every event, not {there}")),
        }
    }

    /// The first reason why a replica here has other events than the same replica of `asked`.
    pub fn difference(&self, asked: &Self) -> Option<String> {
        let settings = |header: &Self| {
            let of_model =
                SETTINGS.iter().map(|setting| (named(setting.name), (setting.get)(&header.parameters).to_string()));
            let of_run = [("engine".into(), header.engine.to_string()), ("seed".into(), header.seed.to_string())];
            of_model.chain(of_run).collect::<Vec<_>>()
        };
        let ((flag, here), (_, there)) = settings(self).into_iter().zip(settings(asked)).find(|(a, b)| a != b)?;
        Some(format!("it has {flag} {here}, not {there}"))
    }

    pub(crate) fn encode(&self, continues: bool) -> Vec<u8> {
        let p = self.parameters;
        let payload = Payload {
            seed: self.seed,
            replicas: [self.replicas.start, self.replicas.end],
            size: p.size,
            dynamics: code(&DYNAMICS, &p.dynamics),
            revert: p.revert,
            engine: code(Engine::ALL, &self.engine),
            continues,
            reals: [p.kappa, p.beta_j, p.spacing, p.radius, p.u_barrier, p.poisson],
        };
        bincode::serde::encode_to_vec(payload, bincode::config::legacy()).expect("plain numbers always encode")
    }

    /// The header, and whether it continues replicas that came earlier in the trace.
    pub(crate) fn decode(bytes: &[u8]) -> Result<(Self, bool), Fault> {
        let (payload, _): (Payload, _) = bincode::serde::decode_from_slice(bytes, bincode::config::legacy())
            .map_err(|error| Fault::Malformed(error.to_string()))?;
        let unknown = |what: &str, code: u8| Fault::Unknown(format!("{what} with the code {code}"));
        let mut p = Parameters::default();
        [p.kappa, p.beta_j, p.spacing, p.radius, p.u_barrier, p.poisson] = payload.reals;
        p.size = payload.size;
        p.revert = payload.revert;
        p.dynamics =
            *DYNAMICS.get(usize::from(payload.dynamics)).ok_or_else(|| unknown("dynamics", payload.dynamics))?;
        let engine =
            *Engine::ALL.get(usize::from(payload.engine)).ok_or_else(|| unknown("an engine", payload.engine))?;
        let [first, end] = payload.replicas;
        let header =
            Self::new(p, engine, payload.seed, first..end).map_err(|error| Fault::Malformed(error.to_string()))?;
        Ok((header, payload.continues))
    }
}
