//! The distributions of persistence and exchange times.
//!
//! Both are waits of an empty site for an excitation: its first from the start of the run, and each
//! later one from the deletion before it. Independent sites give the same distribution for both. A site that starts
//! occupied has no first wait, and a pinned one has none at all.

use facil_advice::flags::ORIGIN;
use facil_model::internal::Initial;
use facil_model::{Clock, Kind, Parameters};
use facil_trace::Reader;

use crate::pass::{Contents, Cost, entry, read_events};
use crate::pool::Pool;
use crate::schedule::Schedule;
use crate::{Error, Options, ReplayTable, jackknife};

/// The default bins may start this many decades before the default times.
const HEAD_START: f64 = 10.0;
/// They start where at most this share of the waits is shorter.
const NEGLIGIBLE: f64 = 1e-4;
/// A larger share of waits outside the bins gets a warning.
const NOTICEABLE: f64 = 0.01;

/// For each bin: the waits that ended in it, those cut off in it, and how much of it those saw.
#[derive(Default)]
struct Counts(Vec<[f64; 3]>);

const ENDED: usize = 0;
const CUT_OFF: usize = 1;
const EXPOSED: usize = 2;

/// The edges of the bins, extended as longer waits come.
struct Bins {
    schedule: Schedule,
    edges: Vec<f64>,
}

impl Bins {
    /// Bin 0 lies below the first edge.
    fn count(&mut self, counts: &mut Counts, wait: f64, ended: bool) {
        while self.edges.last().is_none_or(|&edge| edge < wait) {
            self.edges.push(self.schedule.lag(self.edges.len()));
        }
        let bin = self.edges.partition_point(|&edge| edge < wait);
        counts.0.resize(counts.0.len().max(bin + 1), [0.0; 3]);
        if ended {
            counts.0[bin][ENDED] += 1.0;
        } else {
            let start = if bin == 0 { 0.0 } else { self.edges[bin - 1] };
            counts.0[bin][CUT_OFF] += 1.0;
            counts.0[bin][EXPOSED] += ((wait - start) / (self.edges[bin] - start) + 1e-9).min(1.0);
        }
    }
}

struct Waits {
    clock: Clock,
    /// When each site last became empty: zero at the start, and NaN while it is occupied or if it is pinned.
    since: Vec<f64>,
    /// Persistence times, then exchange times.
    counts: [Counts; 2],
}

impl Waits {
    fn new(p: &Parameters, initial: &Initial) -> Self {
        let waits = |site| initial.excitations.get(site).is_none() && !initial.is_pinned(site);
        let since = (0..p.lattice().sites()).map(|site| if waits(site) { 0.0 } else { f64::NAN }).collect();
        Self { clock: Clock::new(p), since, counts: Default::default() }
    }
}

/// The share of waits in each bin, by the life-table method: a wait that the end of the run cuts
/// off counts for as long as it was seen.
fn shares(counts: &[&Counts], bins: usize) -> Vec<f64> {
    let total =
        |bin: usize, which: usize| counts.iter().filter_map(|counts| counts.0.get(bin)).map(|c| c[which]).sum::<f64>();
    let mut at_risk: f64 = counts.iter().flat_map(|counts| &counts.0).map(|c| c[ENDED] + c[CUT_OFF]).sum();
    let mut surviving = if at_risk > 0.0 { 1.0 } else { f64::NAN };
    let share = |bin| {
        let ended = total(bin, ENDED);
        let cut_off = total(bin, CUT_OFF);
        let share =
            if surviving == 0.0 { 0.0 } else { surviving * (ended / (at_risk - cut_off + total(bin, EXPOSED))) };
        surviving -= share;
        at_risk = at_risk - ended - cut_off;
        share
    };
    (0..bins).map(share).collect()
}

/// Both distributions as densities in ln t, on the bins between the times.
pub fn waiting_times(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
) -> Result<ReplayTable, Error> {
    if options.origins() != [0.0] {
        return Err(Error::Request(format!("waiting times count from time 0; leave out {ORIGIN}")));
    }
    let mut all_bins = Vec::new();
    let mut replicas = Vec::new();
    let most_bins = options.times.as_ref().map_or(200, |times| times.as_slice().len());
    let cost =
        |p: &Parameters| Cost { at_work: 0, beside_others: 0, each_replica: 8 * p.lattice().sites() + 48 * most_bins };
    let Contents { ledger, chosen } = read_events(traces, options, cost, |ledger, events, start| {
        let progress = &ledger.replicas()[events.replica()];
        let p = &ledger.state_points()[progress.state_point];
        let bins = entry(&mut all_bins, progress.state_point, || Bins {
            schedule: Schedule::new(ledger, p, options).sooner(HEAD_START),
            edges: Vec::new(),
        });
        let start =
            || Waits::new(p, &start.map_or_else(|| Initial::usual(p.lattice()), |start| start.initial(p.lattice())));
        let waits = entry(&mut replicas, events.replica(), start);
        for event in events.events() {
            waits.clock = waits.clock.after(event);
            let now = waits.clock.time();
            let creates = event.kind() == Kind::Create;
            let since = std::mem::replace(&mut waits.since[event.site()], if creates { f64::NAN } else { now });
            if creates == since.is_nan() {
                return Err(Error::Misfit(progress.index));
            } else if creates {
                bins.count(&mut waits.counts[usize::from(since > 0.0)], now - since, true);
            }
        }
        Ok(())
    })?;
    let mut result = ReplayTable::default();
    for pool in Pool::all(&ledger, &chosen, options, None, &mut result.warnings)? {
        let Some(bins) = &mut all_bins[ledger.replicas()[pool.places[0]].state_point] else { continue };
        let mut pooled = Vec::new();
        let mut families = Vec::new();
        for (&place, &family) in pool.places.iter().zip(&pool.families) {
            let Some(mut waits) = replicas[place].take() else { continue };
            for since in waits.since.into_iter().filter(|since| !since.is_nan()) {
                bins.count(
                    &mut waits.counts[usize::from(since > 0.0)],
                    ledger.replicas()[place].reached - since,
                    false,
                );
            }
            pooled.push(waits.counts);
            families.push(family);
        }
        let edges: Vec<f64> = bins.schedule.lags().take_while(|edge| Some(edge) <= pool.times.last()).collect();
        if edges.len() < 2 || edges[0] == 0.0 {
            return Err(Error::Request(
                "the times are the edges of the bins, so give at least two, all above 0".into(),
            ));
        }
        let [persistence, exchange] = [0, 1].map(|which| {
            let counts: Vec<&Counts> = pooled.iter().map(|counts| &counts[which]).collect();
            jackknife::curve(&counts, &families, |counts| shares(counts, edges.len()))
        });
        let before =
            |shares: &[(f64, f64)], bin: usize| shares[..bin].iter().map(|share| share.0.max(0.0)).sum::<f64>();
        let is_needed = |&bin: &usize| {
            edges[bin] > pool.times[0] || before(&persistence, bin + 1).max(before(&exchange, bin + 1)) > NEGLIGIBLE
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
                result.warn(&pool, &warning);
            }
        }
        for bin in first..edges.len() {
            let width = (edges[bin] / edges[bin - 1]).ln();
            let cells = [
                ("t", (edges[bin] * edges[bin - 1]).sqrt()),
                ("p_persistence", persistence[bin].0 / width),
                ("p_persistence_err", persistence[bin].1 / width),
                ("p_exchange", exchange[bin].0 / width),
                ("p_exchange_err", exchange[bin].1 / width),
            ];
            result.push(&pool, &cells.map(|(name, value)| (name, value.into())), "no wait was seen for that long");
        }
    }
    Ok(result)
}
