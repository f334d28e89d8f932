//! The account of which replicas the traces hold, and how far each has come.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use facil_memory::Budget;
use facil_model::Parameters;
use facil_model::internal::{Lineage, has_barrier_table, has_own_initial};

use crate::start::StoredStart;
use crate::{Changes, Header, Problem};

/// Keeps a short file of headers from claiming all memory.
const MAX_POOLED_REPLICAS: usize = 10_000_000;

/// How far one replica has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReplicaProgress {
    /// Its run's place in [`Ledger::runs`].
    pub run: usize,
    /// Its state point's place in [`Ledger::state_points`].
    pub state_point: usize,
    /// Its seed.
    pub seed: u64,
    /// Its index, as given by `--first-replica`.
    pub index: u32,
    /// The number of its events up to the time `reached`.
    pub events: u64,
    /// The number of those that are stored. In a thinned trace, each touched site counts once for each stored time.
    pub stored: u64,
    /// In a thinned trace, the number of its events when its work was last saved, if that is known.
    pub saved: u64,
    /// The time up to which its history is known.
    pub reached: f64,
    /// Whether its writer finished.
    pub whole: bool,
    /// A fingerprint of the excitations that it was given to start from, or 0.
    #[doc(hidden)]
    pub start: u64,
    /// Whether it has a start of its own that has not come yet.
    awaits_start: bool,
}

/// The runs and replicas seen so far, over any number of traces.
#[derive(Debug, Default)]
pub struct Ledger {
    runs: Vec<Header>,
    state_points: Vec<Parameters>,
    /// The places of the state points that share a size, κ and βJ.
    alike: HashMap<[u64; 3], Vec<usize>>,
    /// For each state point, the places of its runs.
    runs_by_point: Vec<Vec<usize>>,
    /// By a thinned run's place and the bits of a time that it does not keep: how many replicas are stored then.
    unkept: BTreeMap<(usize, u64), usize>,
    /// By the places of the state points that have a table of barriers, from their first start on.
    lowest_barriers: HashMap<usize, f64>,
    replicas: Vec<ReplicaProgress>,
    /// The places of consecutive replicas, by the state point, the seed and the index of the first.
    spans: BTreeMap<(usize, u64, u32), Range<usize>>,
    budget: Budget,
}

fn likeness(point: &Parameters) -> [u64; 3] {
    [point.size.into(), (point.kappa + 0.0).to_bits(), (point.beta_j + 0.0).to_bits()]
}

impl Ledger {
    /// The runs, in order of appearance. A resumed run counts once.
    pub fn runs(&self) -> &[Header] {
        &self.runs
    }

    /// The distinct state points, in order of appearance.
    pub fn state_points(&self) -> &[Parameters] {
        &self.state_points
    }

    /// Every replica that a header has announced.
    pub fn replicas(&self) -> &[ReplicaProgress] {
        &self.replicas
    }

    fn place_of(&self, point: &Parameters) -> Option<usize> {
        self.alike.get(&likeness(point))?.iter().copied().find(|&place| self.state_points[place] == *point)
    }

    /// The runs of one state point.
    #[doc(hidden)]
    pub fn runs_at(&self, point: &Parameters) -> impl Iterator<Item = &Header> {
        self.place_of(point).into_iter().flat_map(|place| &self.runs_by_point[place]).map(|&run| &self.runs[run])
    }

    /// The lowest barrier in a state point's table, if that is below 0.
    #[doc(hidden)]
    pub fn lowest_barrier(&self, point: &Parameters) -> Option<f64> {
        self.lowest_barriers.get(&self.place_of(point)?).copied().filter(|&barrier| barrier < 0.0)
    }

    /// For each run, the rising times beside its kept ones at which it holds every replica that got so far. Those
    /// are the ends that a thinned run has had, and the times at which it was tested for relaxation.
    #[doc(hidden)]
    pub fn other_times(&self) -> Vec<Vec<f64>> {
        let mut reached = vec![Vec::new(); self.runs.len()];
        for replica in self.replicas.iter().filter(|replica| self.runs[replica.run].keep.is_some()) {
            reached[replica.run].push(replica.reached);
        }
        for ends in &mut reached {
            ends.sort_by(f64::total_cmp);
        }
        let mut times = vec![Vec::new(); self.runs.len()];
        for (&(run, bits), &count) in &self.unkept {
            let time = f64::from_bits(bits);
            let ends = &reached[run];
            times[run].extend((count >= ends.len() - ends.partition_point(|&end| end < time)).then_some(time));
        }
        times
    }

    /// Opens the replicas of a start block and returns their places.
    pub(crate) fn open(&mut self, header: &Header, continues: bool) -> Result<Vec<usize>, Problem> {
        let state_point = self.place_of(&header.parameters).unwrap_or_else(|| {
            self.alike.entry(likeness(&header.parameters)).or_default().push(self.state_points.len());
            self.runs_by_point.push(Vec::new());
            self.state_points.push(header.parameters);
            self.state_points.len() - 1
        });
        let seed = header.seed;
        let first = self.places_from((state_point, seed, header.replicas.start));
        let run = first.map_or(self.runs.len(), |places| self.replicas[places.start].run);
        if run == self.runs.len() {
            self.runs.push(header.clone());
            self.runs_by_point[state_point].push(run);
        } else if continues
            && self.runs[run].engine == header.engine
            && self.runs[run].keep.is_some() == header.keep.is_some()
        {
            let earlier = &self.runs[run].replicas;
            let replicas = earlier.start..earlier.end.max(header.replicas.end);
            // An equal list stays the same one, which is quick to compare with its clones.
            let keep =
                self.runs[run].keep.take().filter(|keep| Some(keep) == header.keep.as_ref()).or(header.keep.clone());
            let roots = header.roots.clone().or(self.runs[run].roots.take());
            self.runs[run] = Header { replicas, keep, roots, ..header.clone() };
        } else {
            return Err(Problem::Twice { replica: header.replicas.start, seed });
        }
        let mut opened = Vec::with_capacity(header.replicas.len());
        while let Some(index) = header.replicas.clone().nth(opened.len()) {
            let places = match self.places_from((state_point, seed, index)) {
                Some(places) if self.replicas[places.start].run == run => places,
                Some(_) => return Err(Problem::Twice { replica: index, seed }),
                None => {
                    let mut later =
                        self.spans.range((state_point, seed, index)..(state_point, seed, header.replicas.end));
                    let end = later.next().map_or(header.replicas.end, |(key, _)| key.2);
                    let first = ReplicaProgress {
                        run,
                        state_point,
                        seed,
                        index,
                        events: 0,
                        stored: 0,
                        saved: 0,
                        reached: 0.0,
                        whole: false,
                        start: 0,
                        awaits_start: has_own_initial(&header.parameters),
                    };
                    self.add(&first, end)?
                }
            };
            opened.extend(places.take(header.replicas.len() - opened.len()));
        }
        for &place in &opened {
            self.replicas[place].whole = false;
        }
        Ok(opened)
    }

    /// The places of a known replica and of those that were announced with it, from it on.
    fn places_from(&self, key @ (state_point, seed, index): (usize, u64, u32)) -> Option<Range<usize>> {
        let (first, places) = self.spans.range((state_point, seed, 0)..=key).next_back()?;
        Some(places.start + (index - first.2) as usize..places.end).filter(|places| !places.is_empty())
    }

    /// Enters the replicas from `first` up to the index `end`.
    fn add(&mut self, first: &ReplicaProgress, end: u32) -> Result<Range<usize>, Problem> {
        let places = self.replicas.len()..self.replicas.len() + (end - first.index) as usize;
        if places.end > MAX_POOLED_REPLICAS {
            return Err(Problem::Limit(format!("at most {MAX_POOLED_REPLICAS} replicas can be read at once")));
        }
        // A vector that grows can take twice its length.
        self.budget.take(2 * places.len() * size_of::<ReplicaProgress>()).map_err(|shortage| {
            Problem::Limit(format!("listing {} replicas {shortage}; read fewer at once", places.end))
        })?;
        self.replicas.extend((first.index..end).map(|index| ReplicaProgress { index, ..*first }));
        self.spans.insert((first.state_point, first.seed, first.index), places.clone());
        Ok(places)
    }

    /// For each run, the latest time that any of its replicas has reached.
    pub(crate) fn furthest(&self) -> Vec<f64> {
        let mut times = vec![0.0; self.runs.len()];
        for replica in &self.replicas {
            times[replica.run] = replica.reached.max(times[replica.run]);
        }
        times
    }

    pub(crate) fn extend(&mut self, place: usize, first: u64, count: usize, reached: f64) -> Result<(), String> {
        self.advance(place, first..first.saturating_add(count as u64), count, reached)
    }

    pub(crate) fn change(&mut self, place: usize, changes: &Changes) -> Result<(), String> {
        let ReplicaProgress { run, reached, .. } = self.replicas[place];
        if changes.time > reached
            && self.runs[run].keep.as_ref().is_some_and(|keep| keep.matching(changes.time).is_none())
        {
            *self.unkept.entry((run, changes.time.to_bits())).or_default() += 1;
        }
        self.advance(place, changes.first..changes.events, changes.touched.len(), changes.time)
    }

    pub(crate) fn start(&mut self, place: usize, start: &StoredStart) -> Result<(), String> {
        let replica = &mut self.replicas[place];
        let Header { parameters, lowest_barrier, .. } = &self.runs[replica.run];
        if Lineage(parameters).inherits_start() {
            replica.start = start.fingerprint();
        }
        if has_barrier_table(parameters) {
            // Where the header does not say, the first start does, less all that disorder can have added.
            let seen = || start.lowest_barrier() + 6.0 * parameters.disorder;
            self.lowest_barriers.entry(replica.state_point).or_insert_with(|| lowest_barrier.unwrap_or_else(seen));
        }
        let was_awaited = std::mem::take(&mut replica.awaits_start);
        if was_awaited { Ok(()) } else { Err(format!("replica {} has a start too many", replica.index)) }
    }

    pub(crate) fn note_saved(&mut self, place: usize, changes: &Changes) {
        self.replicas[place].saved = self.replicas[place].saved.max(changes.events);
    }

    fn advance(&mut self, place: usize, events: Range<u64>, stored: usize, reached: f64) -> Result<(), String> {
        let first = events.start;
        let replica = &mut self.replicas[place];
        if replica.awaits_start {
            return Err(format!("replica {} has no start", replica.index));
        }
        if first != replica.events {
            return Err(format!("replica {} goes on at event {first}, not {}", replica.index, replica.events));
        }
        if !(replica.reached..f64::INFINITY).contains(&reached) {
            return Err(format!("the time of replica {} does not advance", replica.index));
        }
        replica.events = events.end;
        replica.stored += stored as u64;
        replica.reached = reached;
        Ok(())
    }

    pub(crate) fn close(&mut self, place: usize) {
        self.replicas[place].whole = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_past_four_billion_events() {
        let header = Header::new(Parameters::default(), crate::Engine::Dense, 1, 0..1).unwrap();
        let mut ledger = Ledger::default();
        ledger.open(&header, false).unwrap();
        for block in 0..70_000_u64 {
            ledger.extend(0, block << 16, 1 << 16, block as f64).unwrap();
        }
        assert_eq!(ledger.replicas()[0].events, 70_000 << 16);
        assert!(ledger.extend(0, (70_000 << 16) % (1 << 32), 1, 1e6).is_err());
    }
}
