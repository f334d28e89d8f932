//! What a trace says about its run.

use std::ops::Range;

use facil_model::{Dynamics, Parameters};
use serde::{Deserialize, Serialize};

use crate::{Engine, Problem};

const MAX_REPLICAS: u32 = 1_000_000;
const MAX_REPLICA_SITES: u64 = 1 << 32;
const DYNAMICS: [Dynamics; 3] = [Dynamics::Published, Dynamics::Fixed, Dynamics::Gillespie];

/// Everything that decides a run's events.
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
                "one run takes at most {} replicas of this size; split it with --first-replica",
                MAX_REPLICA_SITES / sites
            )));
        }
        Ok(Self { parameters, engine, seed, replicas })
    }

    /// The first reason why a replica here has other events than the same replica of `asked`.
    pub fn difference(&self, asked: &Self) -> Option<String> {
        let settings = |header: &Self| {
            let p = header.parameters;
            let mut list = vec![
                ("size", p.size.to_string()),
                ("kappa", p.kappa.to_string()),
                ("beta_j", p.beta_j.to_string()),
                ("dynamics", p.dynamics.to_string()),
                ("revert", p.revert.to_string()),
                ("engine", header.engine.to_string()),
                ("seed", header.seed.to_string()),
            ];
            list.extend(p.constants().map(|(name, value)| (name, value.to_string())));
            list
        };
        let ((name, here), (_, there)) = settings(self).into_iter().zip(settings(asked)).find(|(a, b)| a != b)?;
        Some(format!("it has {} {here}, not {there}", name.replace('_', "-")))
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
    pub(crate) fn decode(bytes: &[u8]) -> Result<(Self, bool), String> {
        let (payload, _): (Payload, _) =
            bincode::serde::decode_from_slice(bytes, bincode::config::legacy()).map_err(|error| error.to_string())?;
        let mut p = Parameters::default();
        [p.kappa, p.beta_j, p.spacing, p.radius, p.u_barrier, p.poisson] = payload.reals;
        p.size = payload.size;
        p.revert = payload.revert;
        p.dynamics = *DYNAMICS.get(usize::from(payload.dynamics)).ok_or("unknown dynamics")?;
        let engine = *Engine::ALL.get(usize::from(payload.engine)).ok_or("unknown engine")?;
        let [first, end] = payload.replicas;
        let header = Self::new(p, engine, payload.seed, first..end).map_err(|error| error.to_string())?;
        Ok((header, payload.continues))
    }
}
