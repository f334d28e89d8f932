//! The distributions of persistence and exchange times.
//!
//! Both are waits of an empty site for an excitation: its first from the start of the run, and each
//! later one from the deletion before it. Independent sites give the same distribution for both. A site that starts
//! occupied has no first wait, and a pinned one has none at all.

use facil_advice::flags::ORIGIN;
use facil_model::{Event, Kind, Parameters};
use facil_trace::Reader;

use crate::follow::{Arrival, Barriers, Contents, Cost, Follower, State, Visitor, read_traces};
use crate::plan::{Ensemble, Plan, Schedule};
use crate::pooling::{Pool, jackknife};
use crate::sparse::SparseList;
use crate::{Error, Options, ReplayTable};

/// The default bins may start this many decades before the default times.
const HEAD_START: f64 = 10.0;
/// They start where at most this share of the waits is shorter.
const NEGLIGIBLE: f64 = 1e-4;
/// A larger share of waits outside the bins gets a warning.
const NOTICEABLE: f64 = 0.01;

/// For the memory: the default bins are about so many.
const DEFAULT_BINS: usize = 200;

/// The waits of one bin.
#[derive(Clone, Copy, Default)]
struct Bin {
    /// Those that ended in it.
    ended: f64,
    /// Those that the end of the run cut off in it.
    cut_off: f64,
    /// How much of the bin the latter saw, added up.
    exposed: f64,
}

/// The edges of one state point's bins, extended as longer waits come. Bin 0 lies below the first edge.
struct Edges {
    schedule: Schedule,
    so_far: Vec<f64>,
}

impl Edges {
    /// Counts a `wait` in its bin among the `bins`.
    fn count(&mut self, bins: &mut Vec<Bin>, wait: f64, has_ended: bool) {
        while self.so_far.last().is_none_or(|&edge| edge < wait) {
            self.so_far.push(self.schedule.lag(self.so_far.len()));
        }
        let bin = self.so_far.partition_point(|&edge| edge < wait);
        bins.resize(bins.len().max(bin + 1), Bin::default());
        if has_ended {
            bins[bin].ended += 1.0;
        } else {
            let start = if bin == 0 { 0.0 } else { self.so_far[bin - 1] };
            bins[bin].cut_off += 1.0;
            // A wait that is cut off at the bin's very end has seen all of it, whatever the rounding.
            bins[bin].exposed += ((wait - start) / (self.so_far[bin] - start) + 1e-9).min(1.0);
        }
    }
}

/// The waits of one replica.
struct Waits {
    /// When each site last became empty: zero at the start, and NaN while it is occupied or if it is pinned.
    since: Vec<f64>,
    persistence: Vec<Bin>,
    exchange: Vec<Bin>,
}

impl Waits {
    fn new(start: &State) -> Self {
        let is_waiting = |site| start.configuration.get(site).is_none() && start.barrier(site).is_finite();
        let since = (0..start.visited.len()).map(|site| if is_waiting(site) { 0.0 } else { f64::NAN }).collect();
        Self { since, persistence: Vec::new(), exchange: Vec::new() }
    }

    /// Counts the wait of a `site` up to `now`, if it is waiting.
    fn count(&mut self, edges: &mut Edges, site: usize, now: f64, has_ended: bool) {
        let since = std::mem::replace(&mut self.since[site], f64::NAN);
        if !since.is_nan() {
            edges.count(if since > 0.0 { &mut self.exchange } else { &mut self.persistence }, now - since, has_ended);
        }
    }
}

/// The visitor that times the waits of a replica.
struct Timer<'a> {
    waits: &'a mut Waits,
    edges: &'a mut Edges,
}

impl Visitor for Timer<'_> {
    fn before_event(&mut self, event: Event, time: f64, _: &mut State) {
        if event.kind() == Kind::Create {
            self.waits.count(self.edges, event.site(), time, true);
        } else {
            self.waits.since[event.site()] = time;
        }
    }
}

/// The share of the `replicas`' waits in each of the first `count` bins, by the life-table method: a wait that the end of the
/// run cuts off counts for as long as it was seen.
fn shares(replicas: &[&Vec<Bin>], count: usize) -> Vec<f64> {
    let mut at_risk: f64 = replicas.iter().copied().flatten().map(|bin| bin.ended + bin.cut_off).sum();
    let mut surviving = if at_risk > 0.0 { 1.0 } else { f64::NAN };
    let mut shares = Vec::new();
    for index in 0..count {
        let total = |part: fn(&Bin) -> f64| replicas.iter().filter_map(|bins| bins.get(index)).map(part).sum::<f64>();
        let (ended, cut_off, exposed) = (total(|bin| bin.ended), total(|bin| bin.cut_off), total(|bin| bin.exposed));
        let share = if surviving == 0.0 { 0.0 } else { surviving * (ended / (at_risk - cut_off + exposed)) };
        shares.push(share);
        surviving -= share;
        at_risk = at_risk - ended - cut_off;
    }
    shares
}

/// Adds the rows of a `pool` whose replicas have these `waits`, in the bins between the `edges`.
fn add_rows(result: &mut ReplayTable, pool: &Pool, waits: &[Waits], edges: &[f64]) {
    let with_errors =
        |replicas: Vec<&Vec<Bin>>| jackknife::curve(&replicas, &pool.families, |some| shares(some, edges.len()));
    let persistence = with_errors(waits.iter().map(|waits| &waits.persistence).collect());
    let exchange = with_errors(waits.iter().map(|waits| &waits.exchange).collect());
    let before = |shares: &[(f64, f64)], bin: usize| shares[..bin].iter().map(|share| share.0.max(0.0)).sum::<f64>();
    let is_needed = |&bin: &usize| {
        edges[bin] > pool.ensemble.times[0]
            || before(&persistence, bin + 1).max(before(&exchange, bin + 1)) > NEGLIGIBLE
    };
    let first = (1..edges.len()).find(is_needed).unwrap_or(1);
    for (name, shares) in [("p_persistence", &persistence), ("p_exchange", &exchange)] {
        let shorter = before(shares, first);
        let longer = 1.0 - before(shares, edges.len());
        if shorter + longer > NOTICEABLE && !shares[0].0.is_nan() {
            let warning = format!(
                "{name} integrates to {:.2}, as {:.1}% of the waits are shorter than the first bin and {:.1}% outlast the last",
                1.0 - shorter - longer,
                100.0 * shorter,
                100.0 * longer
            );
            result.warn(&pool.ensemble, &warning);
        }
    }
    for bin in first..edges.len() {
        let width = (edges[bin] / edges[bin - 1]).ln();
        let values = [
            ("t", (edges[bin] * edges[bin - 1]).sqrt()),
            ("p_persistence", persistence[bin].0 / width),
            ("p_persistence_err", persistence[bin].1 / width),
            ("p_exchange", exchange[bin].0 / width),
            ("p_exchange_err", exchange[bin].1 / width),
        ];
        result.push(pool, &values, "no wait was seen for that long");
    }
}

/// Both distributions as densities in ln t, on the bins between the times.
pub fn waiting_times(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
) -> Result<ReplayTable, Error> {
    let plan = Plan::new(options, None)?;
    if !plan.timing.starts_at_zero() {
        return Err(Error::Request(format!("waiting times count from time 0; leave out {ORIGIN}")));
    }
    let bins = plan.timing.asked_count().unwrap_or(DEFAULT_BINS);
    let cost = |point: &Parameters| {
        let waits = point.lattice().sites() * size_of::<f64>() + 2 * bins * size_of::<Bin>();
        Cost::of_replicas(&plan.choice, Follower::bytes(point, &plan.timing) + waits)
    };
    let no_marks = [Schedule::at(Vec::new())];
    let mut edges = SparseList::default();
    let mut replicas = SparseList::default();
    let Contents { ledger, chosen } = read_traces(traces, &plan.choice, cost, |arrival: &Arrival| {
        arrival.require_events()?;
        let (point, replica) = (arrival.parameters(), arrival.replica());
        let edges = edges.get_or_try(replica.state_point, || {
            let schedule = Schedule::of(arrival.ledger, point, &plan.timing)?.remove(0);
            Ok::<_, Error>(Edges { schedule: schedule.sooner(HEAD_START), so_far: Vec::new() })
        })?;
        let (waits, follower) = replicas.get_or_make(arrival.place(), || {
            let start = State::new(arrival.start(), point.lattice());
            let waits = Waits::new(&start);
            (waits, Follower::new(point, replica.index, State { barriers: Barriers::NotKept, ..start }, &no_marks))
        });
        follower.follow_piece(arrival, &no_marks, &mut Timer { waits, edges })
    })?;

    let mut result = ReplayTable::default();
    for mut ensemble in Ensemble::all(&ledger, &chosen, &plan, &mut result.warnings)? {
        let Some(edges) = edges.get_mut(ensemble.state_point(&ledger)) else { continue };
        ensemble.places.retain(|&place| replicas.get(place).is_some());
        let mut finished = Vec::new();
        for &place in &ensemble.places {
            let Some((mut waits, _)) = replicas.take(place) else { continue };
            for site in 0..waits.since.len() {
                waits.count(edges, site, ledger.replicas()[place].reached, false);
            }
            finished.push(waits);
        }
        let edges: Vec<f64> = edges.schedule.lags().take_while(|edge| Some(edge) <= ensemble.times.last()).collect();
        if edges.len() < 2 || edges[0] == 0.0 {
            return Err(Error::Request(
                "the times are the edges of the bins, so give at least two, all above 0".into(),
            ));
        }
        add_rows(&mut result, &Pool::new(ensemble, &ledger), &finished, &edges);
    }
    Ok(result)
}
