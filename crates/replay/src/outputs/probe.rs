//! The probe particle's mean square displacement (Eqs. 28 and 29).
//!
//! The probe moves with u at its site until an excitation is created there. It then keeps its
//! displacement and the lattice is emptied. Each replica, up to that moment, is one such cycle for
//! each site that the probe may sit on.

use std::slice::from_ref;

use facil_elastic::Medium;
use facil_model::internal::Initial;
use facil_model::{Event, Parameters};
use facil_trace::internal::Piece;
use facil_trace::{Ledger, Reader};

use super::cycles::{SharedBarriers, refuse_origin, require_like_cycles, sources_after};
use crate::follow::{Arrival, Contents, Cost, Follower, Mark, State, Visitor, read_traces};
use crate::plan::{Ensemble, Plan, Schedule, Timing};
use crate::pooling::{Pool, jackknife};
use crate::quantities::Media;
use crate::sparse::SparseList;
use crate::{Error, Options, ProbeSite, ReplayTable, Rows};

/// For the memory: about so many times of the default grid come beside the asked ones.
const GRID_TIMES: usize = 100;

/// The probe at one state point.
struct Probe<'a> {
    /// Its one site; `None` for all.
    site: Option<usize>,
    /// The number of sites that it may sit on.
    sites: usize,
    parameters: Parameters,
    media: &'a Media,
    schedule: Schedule,
    /// The number of marks in the schedule. The default grid has no end.
    marks: usize,
}

impl<'a> Probe<'a> {
    fn new(
        ledger: &Ledger,
        parameters: &Parameters,
        timing: &Timing,
        site: ProbeSite,
        media: &'a Media,
    ) -> Result<Self, Error> {
        let mut schedule = Schedule::default_grid(ledger, parameters);
        let mut marks = usize::MAX;
        // The equation needs all earlier times, so asked times are filled in with the default grid.
        let asked = timing.asked.as_ref().map(|asked| asked.at(parameters, 0.0, None)).transpose()?;
        let asked = asked.map_or(Vec::new(), |lags| lags.times);
        if let Some(&last) = asked.last() {
            let mut times: Vec<f64> =
                schedule.lags().take_while(|&t| t < last).filter(|t| !asked.contains(t)).collect();
            times.extend(asked);
            marks = times.len();
            schedule = Schedule::at(times);
        }
        let lattice = parameters.lattice();
        let site = (site == ProbeSite::Centre).then(|| lattice.centre());
        let sites = if site.is_some() { 1 } else { lattice.sites() };
        Ok(Self { site, sites, parameters: *parameters, media, schedule, marks })
    }

    /// The sum of |u|² over the cycles that have not ended.
    fn moving(&self, state: &State) -> f64 {
        let medium = self.media.get(&self.parameters);
        if let Some(site) = self.site {
            return medium.displacement_at(site, &state.sources()).norm_sqr();
        }
        let fields = medium.fields(&state.sources());
        (0..self.sites).filter(|&site| !state.visited[site]).map(|i| fields.ux[i].powi(2) + fields.uy[i].powi(2)).sum()
    }
}

/// The end of one cycle.
struct End {
    time: f64,
    /// The marks before it.
    marks: usize,
    /// The square of the displacement that the probe keeps.
    square: f64,
}

/// The cycles of one replica.
#[derive(Default)]
struct Cycles {
    /// [`Probe::moving`] at each mark, until all have ended.
    moving: Vec<f64>,
    ends: Vec<End>,
}

/// The visitor that records a replica's cycles.
struct Recorder<'a> {
    probe: &'a Probe<'a>,
    cycles: &'a mut Cycles,
}

impl Visitor for Recorder<'_> {
    fn before_event(&mut self, event: Event, time: f64, state: &mut State) {
        let site = event.site();
        if self.probe.site.is_none_or(|own| own == site) && !state.visited[site] {
            let kept = self.probe.media.get(&self.probe.parameters).displacement_at(site, &sources_after(state, event));
            self.cycles.ends.push(End { time, marks: self.cycles.moving.len(), square: kept.norm_sqr() });
        }
    }

    fn at_mark(&mut self, _: Mark, state: State) {
        self.cycles.moving.push(self.probe.moving(&state));
    }

    fn is_satisfied(&self) -> bool {
        self.cycles.ends.len() == self.probe.sites || self.cycles.moving.len() == self.probe.marks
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

/// The memory at one state point.
fn cost(parameters: &Parameters, timing: &Timing, site: ProbeSite) -> Cost {
    let lattice = parameters.lattice();
    let ends = if site == ProbeSite::All { lattice.sites() } else { 1 };
    let times = GRID_TIMES + timing.asked_count().unwrap_or(0);
    let each_replica = Follower::bytes(parameters, timing) + ends * size_of::<End>() + times * size_of::<f64>();
    Cost { at_work: Medium::bytes(lattice, 1), beside_others: Media::spare_bytes(parameters), each_replica }
}

/// The probe's mean square displacement, by the renewal equation.
pub fn probe_msd(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
) -> Result<ReplayTable, Error> {
    let plan = Plan::new(options, None)?;
    refuse_origin(&plan.timing)?;
    let site = if let Rows::Probe(site) = options.rows { site } else { options.probe_site };
    let media = Media::new(plan.view);
    let mut barriers = SharedBarriers::default();
    let mut probes = SparseList::default();
    let mut replicas = SparseList::default();
    let follow = |arrival: &Arrival| {
        let (parameters, replica) = (arrival.parameters(), arrival.replica());
        arrival.require_events()?;
        require_like_cycles(parameters)?;
        if let Piece::Start(..) = arrival.piece {
            barriers.require_same(replica.state_point, arrival.start())?;
        }
        let probe = probes
            .get_or_try(replica.state_point, || Probe::new(arrival.ledger, parameters, &plan.timing, site, &media))?;
        let schedule = from_ref(&probe.schedule);
        let (follower, cycles) = replicas.get_or_make(arrival.place(), || {
            let empty = State::new(Initial::usual(parameters.lattice()), parameters.lattice());
            (Follower::new(parameters, replica.index, empty, schedule), Cycles::default())
        });
        follower.follow_piece(arrival, schedule, &mut Recorder { probe, cycles })
    };
    let Contents { ledger, chosen } =
        read_traces(traces, &plan.choice, |point| cost(point, &plan.timing, site), follow)?;

    let mut result = ReplayTable::default();
    for mut ensemble in Ensemble::all(&ledger, &chosen, &plan, &mut result.warnings)? {
        let Some(probe) = probes.get(ensemble.state_point(&ledger)) else { continue };
        let last = ensemble.times[ensemble.times.len() - 1];
        let times: Vec<f64> = probe.schedule.lags().take_while(|&t| t < last).chain([last]).collect();
        let mut finished = Vec::new();
        for (mut follower, mut cycles) in ensemble.places.iter().filter_map(|&place| replicas.take(place)) {
            follower.finish(0, times.len(), from_ref(&probe.schedule), &mut Recorder { probe, cycles: &mut cycles });
            finished.push(cycles);
        }
        let curve = solve_renewal(&times, &finished, probe.sites);
        if site == ProbeSite::All {
            ensemble.key.push(("probe_site", "all".into()));
        }
        let pool = Pool::new(ensemble, &ledger);
        for &t in &pool.ensemble.times {
            let (msd, error) = curve[times.partition_point(|&time| time < t)];
            result.push(&pool, &[("t", t), ("msd", msd), ("msd_err", error)], "they are not finite");
        }
    }
    Ok(result)
}
