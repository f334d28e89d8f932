//! What all questions share: their options, the pass over the traces, and the pooling of replicas.

use std::f64::consts::TAU;

use facil_elastic::Medium;
use facil_memory::{Budget, Shortage};
use facil_model::{Amplitude, Parameters};
use facil_table::{Cell, STATE_COLUMNS, Table, default_cell, state_cells};
use facil_trace::{Events, Header, Ledger, Piece, Reader};

use crate::schedule::Schedule;
use crate::{Error, ProbeSite, Times};

/// How to look at the traces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The times, counted from the origin. The default is a logarithmic grid over the whole run.
    pub times: Option<Times>,
    /// The time from which displacements, rotations and persistence are measured.
    pub origin: f64,
    /// The prefactor of the elastic fields.
    pub amplitude: Amplitude,
    /// The wavenumber of F_s, in 1/σ.
    pub wavenumber: f64,
    /// Where the probe of [`probe_msd`](crate::probe_msd) starts each cycle.
    pub probe_site: ProbeSite,
    /// Thinned runs that will come among the traces. Knowing them at the start lets full traces be read at their times.
    #[doc(hidden)]
    pub foreseen: Vec<Header>,
    /// If given, the frames of other state points are left out.
    #[doc(hidden)]
    pub state_points: Option<Vec<Parameters>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            times: None,
            origin: 0.0,
            amplitude: Amplitude::default(),
            wavenumber: TAU,
            probe_site: ProbeSite::default(),
            foreseen: Vec::new(),
            state_points: None,
        }
    }
}

/// A table, and warnings about what is missing from it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReplayTable {
    /// The table.
    pub table: Table,
    /// One line for each warning.
    pub warnings: Vec<String>,
}

/// The memory that a question takes at one state point.
pub(crate) struct Cost {
    pub shared: usize,
    pub each_replica: usize,
}

pub(crate) fn short_of_memory(shortage: &Shortage) -> Error {
    Error::Request(format!("this replay {shortage}; ask for fewer replicas, times or observables"))
}

/// Hands each block of events to `follow`, with the ledger so far. Replicas whose `cost` the memory
/// cannot meet are refused as soon as they are announced.
pub(crate) fn read_all(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    cost: impl Fn(&Parameters) -> Cost,
    mut follow: impl FnMut(&Ledger, Events) -> Result<(), Error>,
) -> Result<Ledger, Error> {
    let follow = |ledger: &Ledger, piece: Piece| match piece {
        Piece::Events(events) => follow(ledger, events),
        Piece::Changes(..) => Ok(()),
    };
    read_pieces(traces, |reader, ledger| Ok(reader.next_events(ledger)?.map(Piece::Events)), cost, follow)
}

/// As [`read_all`], with `next` to say whether thinned traces will do.
pub(crate) fn read_pieces(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    next: for<'a> fn(&'a mut Reader, &mut Ledger) -> Result<Option<Piece<'a>>, facil_trace::Error>,
    cost: impl Fn(&Parameters) -> Cost,
    mut follow: impl FnMut(&Ledger, Piece) -> Result<(), Error>,
) -> Result<Ledger, Error> {
    let mut ledger = Ledger::default();
    let mut budget = Budget::default();
    let mut costs = Vec::new();
    let mut counted = 0;
    for reader in traces {
        let mut reader = reader?;
        while let Some(piece) = next(&mut reader, &mut ledger)? {
            let known = costs.len();
            costs.extend(ledger.state_points()[known..].iter().map(&cost));
            let shared = costs[known..].iter().map(|cost| cost.shared);
            let own = ledger.replicas()[counted..].iter().map(|replica| costs[replica.state_point].each_replica);
            budget.take(shared.chain(own).sum()).map_err(|shortage| short_of_memory(&shortage))?;
            counted = ledger.replicas().len();
            follow(&ledger, piece)?;
        }
    }
    Ok(ledger)
}

/// The entry at `place`, made on first use.
pub(crate) fn entry<T>(entries: &mut Vec<Option<T>>, place: usize, make: impl FnOnce() -> T) -> &mut T {
    if entries.len() <= place {
        entries.resize_with(place + 1, || None);
    }
    entries[place].get_or_insert_with(make)
}

/// The replicas of one state point.
pub(crate) struct Pool {
    pub parameters: Parameters,
    /// Their places in the ledger, in order of seed and index.
    pub places: Vec<usize>,
    pub schedule: Schedule,
    /// The times to report, counted from the origin.
    pub times: Vec<f64>,
    /// The cells that start each row.
    pub key: Vec<(&'static str, Cell)>,
    pub name: String,
}

impl Pool {
    /// Pools the replicas that `wanted` picks by index. Those that have not started are left out.
    pub fn all(
        ledger: &Ledger,
        options: &Options,
        wanted: Option<u32>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>, Error> {
        let replicas = ledger.replicas();
        let defaults = Options::default();
        let mut places: Vec<usize> =
            (0..replicas.len()).filter(|&p| wanted.is_none_or(|index| replicas[p].index == index)).collect();
        if let (Some(index), true) = (wanted, places.is_empty()) {
            return Err(Error::Request(format!("there is no replica {index}; `facil info` lists them")));
        }
        if let Some(chosen) = &options.state_points {
            places.retain(|&place| chosen.contains(&ledger.state_points()[replicas[place].state_point]));
        }
        let announced = places.len();
        places.retain(|&place| replicas[place].reached > 0.0);
        if places.is_empty() {
            return Err(Error::Request(
                "no replica has started yet; continue the run with `facil simulate --resume`".into(),
            ));
        } else if places.len() < announced {
            warnings.push(format!(
                "{} of {announced} replicas have not started, and are left out",
                announced - places.len()
            ));
        }
        places.sort_by_key(|&place| (replicas[place].state_point, replicas[place].seed, replicas[place].index));
        let pool = |places: &[usize]| {
            let parameters = ledger.state_points()[replicas[places[0]].state_point];
            let mut key = state_cells(&parameters);
            let name = key.iter().map(|(name, cell)| format!("{name} {cell}")).collect::<Vec<_>>().join(", ");
            key.extend(
                (options.amplitude != defaults.amplitude)
                    .then(|| ("amplitude", options.amplitude.to_string().as_str().into())),
            );
            key.extend((options.wavenumber != defaults.wavenumber).then(|| ("wavenumber", options.wavenumber.into())));
            key.extend((options.origin != 0.0).then(|| ("origin", options.origin.into())));
            let span = |places: &[usize]| {
                let reached = places.iter().map(|&place| replicas[place].reached);
                reached.fold((f64::INFINITY, 0.0), |(least, most), t| (t.min(least), t.max(most)))
            };
            let schedule = Schedule::of(ledger, &parameters, options)?;
            let mut is_thinned = false;
            for places in places.chunk_by(|&a, &b| replicas[a].run == replicas[b].run) {
                let run = &ledger.runs()[replicas[places[0]].run];
                schedule.require_kept(run, span(places))?;
                is_thinned |= run.keep.is_some();
            }
            let times = schedule.settle(span(places), is_thinned, &name)?;
            Ok(Self { parameters, places: places.to_vec(), schedule, times, key, name })
        };
        places.chunk_by(|&a, &b| replicas[a].state_point == replicas[b].state_point).map(pool).collect()
    }

    /// Refuses `pools` whose fields, taken one at a time, the memory cannot hold.
    pub fn require_fields(pools: &[Self]) -> Result<(), Error> {
        let most = pools.iter().map(|pool| Medium::bytes(pool.parameters.lattice(), 1)).max();
        facil_memory::require(most.unwrap_or(0))
            .map_err(|shortage| Error::Request(format!("rebuilding the fields {shortage}")))
    }

    /// The columns that start the rows of a table of all `pools`.
    pub fn key_columns(pools: &[Self]) -> Vec<&'static str> {
        let used = |name: &&str| pools.iter().flat_map(|pool| &pool.key).any(|(key, _)| key == name);
        STATE_COLUMNS.iter().copied().filter(used).collect()
    }

    /// Its cells in those `columns`.
    pub fn key_cells(&self, columns: &[&str]) -> Vec<Cell> {
        let cell = |name: &&str| self.key.iter().find(|(key, _)| key == name).map(|(_, cell)| cell.clone());
        columns.iter().map(|name| cell(name).unwrap_or_else(|| default_cell(name))).collect()
    }

    /// Warns once that some of its cells are empty.
    pub fn explain_empty_cells(&self, reason: &str, warnings: &mut Vec<String>) {
        let reason = if self.places.len() == 1 { "errors need at least two replicas" } else { reason };
        let warning = format!("{}: some cells are empty, as {reason}", self.name);
        if warnings.last() != Some(&warning) {
            warnings.push(warning);
        }
    }

    /// Whether the replica's index alone does not tell it from the others.
    pub fn has_several_seeds(&self, ledger: &Ledger) -> bool {
        let seed = |place: &usize| ledger.replicas()[*place].seed;
        self.places.first().map(seed) != self.places.last().map(seed)
    }
}

impl ReplayTable {
    /// Adds a row of `pool`. Its empty cells get one warning, which gives `reason`.
    pub(crate) fn push<N: AsRef<str>>(&mut self, pool: &Pool, cells: &[(N, Cell)], reason: &str) {
        if cells.iter().any(|(_, cell)| *cell == Cell::Empty) {
            pool.explain_empty_cells(reason, &mut self.warnings);
        }
        let cells = cells.iter().map(|(name, cell)| (name.as_ref(), cell.clone()));
        self.table.push_named(pool.key.iter().map(|(name, cell)| (*name, cell.clone())).chain(cells));
    }
}
