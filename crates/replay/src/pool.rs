//! The pooling of the replicas of each state point.

use std::sync::Arc;

use facil_advice::Causes;
use facil_advice::flags::{FIELDS, INFO, TIMES, WHERE};
use facil_elastic::{Medium, Stress};
use facil_model::Parameters;
use facil_table::{Cell, STATE_COLUMNS, Table, default_cell, state_cells};
use facil_trace::{Ledger, ReplicaProgress};

use crate::ends::{cut_short, left_out, too_late, unresolved};
use crate::families::families;
use crate::layout::Layout;
use crate::schedule::Schedule;
use crate::{Error, Options};

/// A table, and warnings about what is missing from it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReplayTable {
    /// The table.
    pub table: Table,
    /// One line for each warning.
    pub warnings: Vec<String>,
    pub(crate) causes: Causes,
}

/// The cells that say how the replicas are looked at, where that is not as usual.
fn view_cells(options: &Options, origin: f64) -> impl Iterator<Item = (&'static str, Cell)> {
    let amplitude = options.amplitude.to_string().as_str().into();
    let own_site = options.own_site.to_string().as_str().into();
    let cells = [
        ("amplitude", amplitude),
        ("wavenumber", options.wavenumber.into()),
        ("origin", origin.into()),
        ("own_site", own_site),
    ];
    cells.into_iter().filter(|(name, cell)| *cell != default_cell(name))
}

/// The replicas of one state point, seen from one origin.
#[derive(Clone)]
pub(crate) struct Pool {
    pub parameters: Parameters,
    /// Their places in the ledger, in order of seed and index.
    pub places: Vec<usize>,
    /// The family of each.
    pub families: Vec<u64>,
    /// Those of all origins, and the place of its own among them.
    pub schedules: Arc<[Schedule]>,
    pub origin: usize,
    /// The times to report, counted from the origin.
    pub times: Vec<f64>,
    /// The cells that start each row.
    pub key: Vec<(&'static str, Cell)>,
    pub name: String,
    pub layout: Layout,
}

impl Pool {
    /// Pools the replicas of the `chosen` state points that `wanted` picks by index. Those that have not started are
    /// left out.
    pub fn all(
        ledger: &Ledger,
        chosen: &[bool],
        options: &Options,
        wanted: Option<u32>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>, Error> {
        let replicas = ledger.replicas();
        if !chosen.is_empty() && !chosen.contains(&true) {
            return Err(Error::Request(format!("no state point meets the conditions of {WHERE}; {INFO} lists them")));
        }
        let is_wanted = |replica: &ReplicaProgress| {
            chosen[replica.state_point] && wanted.is_none_or(|index| replica.index == index)
        };
        let mut places: Vec<usize> = (0..replicas.len()).filter(|&place| is_wanted(&replicas[place])).collect();
        if let (Some(index), true) = (wanted, places.is_empty()) {
            return Err(Error::Request(format!("there is no replica {index}; {INFO} lists them")));
        }
        let idle: Vec<_> =
            places.iter().map(|&place| &replicas[place]).filter(|replica| replica.reached == 0.0).collect();
        warnings.extend(left_out(&idle, places.len())?);
        places.retain(|&place| replicas[place].reached > 0.0);
        places.sort_by_key(|&place| (replicas[place].state_point, replicas[place].seed, replicas[place].index));
        let mut causes = Causes::default();
        let mut too_short = None;
        let other_times = ledger.other_times();
        let mut pool = |places: &[usize], schedules: &Arc<[Schedule]>, origin: usize| -> Result<_, Error> {
            let schedule = &schedules[origin];
            let parameters = ledger.state_points()[replicas[places[0]].state_point];
            let mut key = state_cells(&parameters);
            let name = key.iter().map(|(name, cell)| format!("{name} {cell}")).collect::<Vec<_>>().join(", ");
            key.extend(view_cells(options, schedule.origin));
            let span = |places: &[usize]| {
                let reached = places.iter().map(|&place| replicas[place].reached);
                reached.fold((f64::INFINITY, 0.0), |(least, most), t| (t.min(least), t.max(most)))
            };
            let mut is_thinned = false;
            for places in places.chunk_by(|&a, &b| replicas[a].run == replicas[b].run) {
                let run = replicas[places[0]].run;
                schedule.require_kept(&ledger.runs()[run], &other_times[run], span(places))?;
                is_thinned |= ledger.runs()[run].keep.is_some();
            }
            let too_late = |asked| match too_late(asked, span(places).0, &parameters, &name) {
                error if schedule.has_later_times() => {
                    Error::Request(format!("each time t needs 2t as well, and {error}"))
                }
                error => error,
            };
            let times = schedule.settle(span(places), is_thinned).map_err(too_late)?;
            let members: Vec<_> = places.iter().map(|&place| &replicas[place]).collect();
            if times.is_empty() {
                let end = span(places).0;
                let cause =
                    format!("a replica ends at t = {end}, before the default times begin; give {TIMES}, or run longer");
                causes.warn(warnings, &name, "", &cause);
                too_short.get_or_insert(format!("{name}: {cause}"));
                return Ok(None);
            } else if options.times.is_none()
                && origin == 0
                && let Some(cause) = cut_short(&members)
            {
                causes.warn(warnings, &name, "", &cause);
            }
            let first =
                times.iter().map(|time| schedule.origin + time).find(|&time| time > 0.0).unwrap_or(f64::INFINITY);
            let asked = (first, schedule.origin + times[times.len() - 1]);
            if let Some(doubt) = unresolved(&members, &parameters, ledger.lowest_barrier(&parameters), asked) {
                causes.warn(warnings, &name, "", &doubt);
            }
            Ok(Some(Self {
                parameters,
                places: places.to_vec(),
                families: families(ledger, places),
                schedules: Arc::clone(schedules),
                origin,
                times,
                key,
                name,
                layout: Layout::default(),
            }))
        };
        let mut pools = Vec::new();
        for places in places.chunk_by(|&a, &b| replicas[a].state_point == replicas[b].state_point) {
            let schedules =
                Schedule::of(ledger, &ledger.state_points()[replicas[places[0]].state_point], options)?.into();
            for origin in 0..options.origins().len() {
                pools.extend(pool(places, &schedules, origin)?);
            }
        }
        too_short.filter(|_| pools.is_empty()).map_or(Ok(pools), |cause| Err(Error::Request(cause)))
    }

    /// Refuses `pools` whose fields, taken one at a time, the memory cannot hold.
    pub fn require_fields(pools: &[Self], has_stress: bool) -> Result<(), Error> {
        let bytes = |lattice| Medium::bytes(lattice, 1) + usize::from(has_stress) * Stress::bytes(lattice, 1);
        let most = pools.iter().map(|pool| bytes(pool.parameters.lattice())).max();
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

    /// Why an error is missing: for this `reason`, unless there are too few replicas for any.
    pub fn reason_for_no_error(&self, reason: &str) -> String {
        match self.places.len() {
            1 => "errors need at least two replicas".into(),
            _ if self.families.iter().all(|&family| family == self.families[0]) => format!(
                "errors need two independent replicas, and all branch from one; for errors with that start held fixed, \
                 give it to simulate as a table, from replay's {FIELDS}"
            ),
            _ => reason.into(),
        }
    }

    /// Whether the replica's index alone does not tell it from the others.
    pub fn has_several_seeds(&self, ledger: &Ledger) -> bool {
        let seed = |place: &usize| ledger.replicas()[*place].seed;
        self.places.first().map(seed) != self.places.last().map(seed)
    }
}

impl ReplayTable {
    pub(crate) fn warn(&mut self, pool: &Pool, text: &str) {
        self.causes.warn(&mut self.warnings, &pool.name, "", text);
    }

    /// Adds a row of `pool`. Its empty cells get one warning, which gives `reason`.
    pub(crate) fn push<N: AsRef<str>>(&mut self, pool: &Pool, cells: &[(N, Cell)], reason: &str) {
        if cells.iter().any(|(_, cell)| *cell == Cell::Empty) {
            self.warn(pool, &format!("some cells are empty, as {}", pool.reason_for_no_error(reason)));
        }
        let cells = cells.iter().map(|(name, cell)| (name.as_ref(), cell.clone()));
        self.table.push_named(pool.key.iter().map(|(name, cell)| (*name, cell.clone())).chain(cells));
    }
}
