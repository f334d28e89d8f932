//! The probe particle's mean square displacement (Eqs. 28 and 29).
//!
//! The probe moves with u at its site until an excitation is created there. It then keeps its
//! displacement and the lattice is emptied. Each replica, up to that moment, is one such cycle for
//! each site that the probe may sit on.

use std::slice::from_ref;

use facil_elastic::Medium;
use facil_model::{Event, Parameters};
use facil_trace::{Ledger, Reader};

use crate::cursor::Cursor;
use crate::cycles::{SharedBarriers, refuse_origin, require_like_cycles};
use crate::media::Media;
use crate::pass::{Contents, Cost, entry, read_events};
use crate::pool::Pool;
use crate::schedule::Schedule;
use crate::state::State;
use crate::{Error, Options, ProbeSite, ReplayTable, Times, jackknife};

struct Setting<'a> {
    /// The one site of the probe; `None` for all.
    site: Option<usize>,
    sites: usize,
    parameters: Parameters,
    media: &'a Media,
    schedule: Schedule,
}

impl<'a> Setting<'a> {
    fn new(ledger: &Ledger, parameters: &Parameters, options: &Options, media: &'a Media) -> Self {
        // The equation needs all earlier times, so asked times are filled in with the default grid.
        let mut schedule = Schedule::new(ledger, parameters, &Options::default());
        if let Some(asked) = options.times.as_ref().map(Times::as_slice) {
            let earlier = schedule.lags().take_while(|&t| asked.last().is_some_and(|&last| t < last));
            schedule = Schedule::at(earlier.filter(|t| !asked.contains(t)).chain(asked.iter().copied()).collect());
        }
        let lattice = parameters.lattice();
        let site = (options.probe_site() == ProbeSite::Centre).then(|| lattice.centre());
        let sites = if site.is_some() { 1 } else { lattice.sites() };
        Self { site, sites, parameters: *parameters, media, schedule }
    }

    fn square_at(&self, site: usize, state: &State) -> f64 {
        self.media.get(&self.parameters).displacement_at(site, &state.sources()).norm_sqr()
    }

    /// The sum of |u|² over the cycles that have not ended.
    fn moving(&self, state: &State) -> f64 {
        if let Some(site) = self.site {
            return self.square_at(site, state);
        }
        let fields = self.media.get(&self.parameters).fields(&state.sources());
        (0..self.sites).filter(|&site| !state.visited[site]).map(|i| fields.ux[i].powi(2) + fields.uy[i].powi(2)).sum()
    }
}

struct End {
    time: f64,
    /// The marks before it.
    marks: usize,
    /// The square of the displacement that the probe keeps.
    square: f64,
}

/// The cycles of one replica.
struct Cycles {
    cursor: Cursor,
    /// [`Setting::moving`] at each mark, until all have ended.
    moving: Vec<f64>,
    ends: Vec<End>,
}

impl Cycles {
    /// Returns whether all events fitted.
    fn follow(&mut self, mut events: impl Iterator<Item = Event>, setting: &Setting) -> bool {
        while self.ends.len() < setting.sites
            && !self.cursor.is_done()
            && let Some(event) = events.next()
        {
            let site = event.site();
            let ends_cycle = setting.site.is_none_or(|probe| probe == site) && !self.cursor.state.visited[site];
            let look = |_, state| self.moving.push(setting.moving(&state));
            if !self.cursor.follow(std::iter::once(event), from_ref(&setting.schedule), look, |_, _| {}) {
                return false;
            } else if ends_cycle {
                let square = setting.square_at(site, &self.cursor.state);
                self.ends.push(End { time: self.cursor.clock.time(), marks: self.cursor.marks(0), square });
            }
        }
        true
    }

    fn finish(&mut self, marks: usize, setting: &Setting) {
        if self.ends.len() < setting.sites {
            self.cursor
                .finish(0, marks, from_ref(&setting.schedule), |_, state| self.moving.push(setting.moving(&state)));
        }
    }
}

/// Solves M(t) = ⟨|u(min(t, T))|²⟩ + ⟨M(t − T); T ≤ t⟩ over cycles of length T, with M linear
/// between the `times`. Cross terms vanish, since m → −m is a symmetry. Returns M and its error.
fn solve_renewal(times: &[f64], replicas: &[Cycles], sites: usize) -> Vec<(f64, f64)> {
    // One solution leaves out each of the jackknife's parts, and the last leaves out nothing.
    let parts = replicas.len().min(jackknife::PARTS);
    let mut grid = vec![0.0];
    let mut solutions = vec![vec![0.0; parts + 1]];
    for (mark, &t) in times.iter().enumerate() {
        // The terms that are known, and the factor of the M(t) being solved for.
        let mut known = vec![0.0; parts + 1];
        let mut factor = vec![0.0; parts + 1];
        for (place, cycles) in replicas.iter().enumerate() {
            let mut sums = vec![cycles.moving.get(mark).copied().unwrap_or(0.0); parts + 1];
            let mut count = sites as f64;
            for end in cycles.ends.iter().take_while(|end| end.marks <= mark) {
                let rest = (t - end.time).max(0.0);
                let below = grid.partition_point(|&time| time <= rest) - 1;
                let share = (rest - grid[below]) / (grid.get(below + 1).unwrap_or(&t) - grid[below]);
                let (above, weight) = solutions.get(below + 1).map_or((&solutions[0], share), |above| (above, 0.0));
                for ((sum, early), late) in sums.iter_mut().zip(&solutions[below]).zip(above) {
                    *sum += end.square + early * (1.0 - share) + late * share;
                }
                count -= weight;
            }
            for solution in (0..=parts).filter(|&solution| solution != place % parts) {
                known[solution] += sums[solution];
                factor[solution] += count;
            }
        }
        grid.push(t);
        solutions.push(known.iter().zip(factor).map(|(known, factor)| known / factor).collect());
    }
    solutions[1..].iter().map(|values| (values[parts], jackknife::error(&values[..parts]))).collect()
}

/// The probe's mean square displacement, by the renewal equation.
pub fn probe_msd(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
) -> Result<ReplayTable, Error> {
    refuse_origin(options)?;
    let media = Media::new(options);
    let mut settings = Vec::new();
    let mut barriers = SharedBarriers::default();
    let mut replicas = Vec::new();
    let cost = |parameters: &Parameters| {
        let lattice = parameters.lattice();
        let ends = if options.probe_site() == ProbeSite::All { lattice.sites() } else { 1 };
        let times = 100 + options.times.as_ref().map_or(0, |times| times.as_slice().len());
        let each_replica = Cursor::bytes(parameters, options) + ends * size_of::<End>() + 8 * times;
        Cost { at_work: Medium::bytes(lattice, 1), beside_others: Media::spare_bytes(parameters), each_replica }
    };
    let Contents { ledger, chosen } = read_events(traces, options, cost, |ledger, events, start| {
        let progress = &ledger.replicas()[events.replica()];
        let parameters = &ledger.state_points()[progress.state_point];
        require_like_cycles(parameters)?;
        if let Some(start) = start {
            barriers.require_same(progress.state_point, start.initial(parameters.lattice()))?;
        }
        let setting = entry(&mut settings, progress.state_point, || Setting::new(ledger, parameters, options, &media));
        let start = || Cycles {
            cursor: Cursor::new(parameters, State::new(None, parameters.lattice()), from_ref(&setting.schedule)),
            moving: Vec::new(),
            ends: Vec::new(),
        };
        let fitted = entry(&mut replicas, events.replica(), start).follow(events.events(), setting);
        if fitted { Ok(()) } else { Err(Error::Misfit(progress.index)) }
    })?;
    let mut result = ReplayTable::default();
    for mut pool in Pool::all(&ledger, &chosen, options, None, &mut result.warnings)? {
        let Some(setting) = &settings[ledger.replicas()[pool.places[0]].state_point] else { continue };
        pool.key.extend(setting.site.is_none().then(|| ("probe_site", "all".into())));
        let last = pool.times[pool.times.len() - 1];
        let times: Vec<f64> = setting.schedule.lags().take_while(|&t| t < last).chain([last]).collect();
        let mut pooled: Vec<Cycles> = pool.places.iter().filter_map(|&place| replicas[place].take()).collect();
        for cycles in &mut pooled {
            cycles.finish(times.len(), setting);
        }
        let curve = solve_renewal(&times, &pooled, setting.sites);
        for &t in &pool.times {
            let (msd, error) = curve[times.partition_point(|&time| time < t)];
            let cells = [("t", t.into()), ("msd", msd.into()), ("msd_err", error.into())];
            result.push(&pool, &cells, "they are not finite");
        }
    }
    Ok(result)
}
