//! Measuring snapshots in batches, on all threads.

use facil_elastic::Medium;
use facil_memory::{Budget, Shortage};
use facil_model::Parameters;
use facil_trace::Ledger;
use rayon::prelude::*;

use crate::media::{Media, elastic_part};
use crate::observables::{Measure, Observable};
use crate::pass::short_of_memory;
use crate::scene::View;
use crate::state::State;
use crate::{Error, Options, Snapshot, histogram};

/// Snapshots are measured together once they have this many sites.
pub(crate) const BATCH_SITES: usize = 1 << 20;
/// One thread takes snapshots of this many sites in a row.
const TURN_SITES: usize = 1 << 15;
/// Replicas × times × moments: 4 GB of them.
const MAX_NUMBERS: usize = 500_000_000;

/// A snapshot that waits to be measured. A *series* is one replica seen from one origin.
struct Waiting {
    state_point: usize,
    series: usize,
    replica: u32,
    time: f64,
    state: State,
}

pub(crate) struct SnapshotQueue<'a> {
    observables: &'a [Observable],
    options: &'a Options,
    pub media: Media,
    points: Vec<Parameters>,
    waiting: Vec<Waiting>,
    waiting_sites: usize,
    /// By series: the moments of each mark in turn.
    moments: Vec<Vec<f64>>,
    numbers: usize,
    budget: Budget,
    shortage: Option<Shortage>,
}

impl<'a> SnapshotQueue<'a> {
    pub fn new(observables: &'a [Observable], options: &'a Options) -> Self {
        let (points, waiting, moments, budget) = Default::default();
        let media = Media::new(options);
        Self {
            observables,
            options,
            media,
            points,
            waiting,
            waiting_sites: 0,
            moments,
            numbers: 0,
            budget,
            shortage: None,
        }
    }

    /// Takes the state of the replica at this `place`, at a `time` after the `origin` with this number.
    pub fn add(&mut self, ledger: &Ledger, (place, origin): (usize, usize), time: f64, state: State) {
        if self.numbers > MAX_NUMBERS || self.shortage.is_some() {
            return;
        }
        let origins = self.options.origins().len();
        let progress = &ledger.replicas()[place];
        self.points.extend(&ledger.state_points()[self.points.len()..]);
        self.moments.resize_with(ledger.replicas().len() * origins, Vec::new);
        self.waiting_sites += state.visited.len().max(256);
        let series = place * origins + origin;
        self.waiting.push(Waiting { state_point: progress.state_point, series, replica: progress.index, time, state });
        if self.waiting_sites >= BATCH_SITES {
            self.flush();
        }
    }

    /// Appends the moments of one snapshot, for each of its groups in turn.
    fn measure(&self, view: &View, Waiting { state, replica, time, .. }: &Waiting, out: &mut Vec<f64>) {
        let scene = view.scene(state, *replica, *time);
        let later = view.scene(state.later.as_deref().unwrap_or(state), *replica, 2.0 * time);
        let mut sums = state.sums.iter();
        for group in 0..state.groups.as_ref().map_or(1, |groups| groups.members.len()) {
            let members = state.groups.as_ref().map(|groups| &groups.members[group][..]);
            let snapshot = Snapshot::new(&scene, members);
            for observable in self.observables {
                match observable.measure {
                    Measure::State(measure) => measure(&snapshot, out),
                    Measure::TwoTimes(measure) => measure(&snapshot, &Snapshot::new(&later, members), out),
                    Measure::Histogram { values, per_unit } => histogram::record(&values(&snapshot), per_unit, out),
                    Measure::Events { is_per_site, .. } => {
                        let sites = if is_per_site { snapshot.sites() } else { 1.0 };
                        out.extend(sums.by_ref().take(observable.numbers(view.parameters)).map(|sum| sum / sites));
                    }
                }
            }
            let is_empty = members.is_some_and(<[u32]>::is_empty);
            out.extend(
                self.options.custom.iter().map(|own| if is_empty { f64::NAN } else { (own.measure)(&snapshot) }),
            );
        }
    }

    /// The moments of snapshots of one state point, and where those of each begin and end.
    fn measure_in_turn(&self, snapshots: &[Waiting], medium: &Medium) -> (Vec<f64>, Vec<usize>) {
        let view = View::new(&self.points[snapshots[0].state_point], self.options.wavenumber, medium);
        let mut moments = Vec::new();
        let mut ends = vec![0];
        for (i, snapshot) in snapshots.iter().enumerate() {
            // Only a user's own observable can tell the time.
            if i > 0 && self.options.custom.is_empty() && snapshot.state == snapshots[i - 1].state {
                moments.extend_from_within(ends[i - 1]..);
            } else {
                self.measure(&view, snapshot, &mut moments);
            }
            ends.push(moments.len());
        }
        (moments, ends)
    }

    fn flush(&mut self) {
        // A replica's next snapshot is quickest to measure right after its last.
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|snapshot| (self.points[snapshot.state_point].size, snapshot.series));
        let turns = waiting
            .chunk_by(|a, b| a.state_point == b.state_point)
            .flat_map(|snapshots| snapshots.chunks((TURN_SITES / snapshots[0].state.visited.len().max(256)).max(1)));
        let turns: Vec<_> = turns.collect();
        let point = |turn: &[Waiting]| &self.points[turn[0].state_point];
        let mut found = Vec::new();
        for alike in turns.chunk_by(|a, b| elastic_part(point(a)) == elastic_part(point(b))) {
            let medium = self.media.get(point(alike[0]));
            found.par_extend(alike.par_iter().map(|snapshots| self.measure_in_turn(snapshots, &medium)));
        }
        let each = turns.iter().zip(&found).flat_map(|(turn, (moments, ends))| {
            turn.iter().zip(ends.windows(2).map(|ends| &moments[ends[0]..ends[1]]))
        });
        for (snapshot, moments) in each {
            self.numbers += moments.len();
            let all = &mut self.moments[snapshot.series];
            if all.len() + moments.len() > all.capacity() {
                let marks = self.options.times.as_ref().map_or(16, |times| times.as_slice().len());
                let more = (marks * moments.len()).max(all.len() / 4);
                if let Err(shortage) = self.budget.take(8 * more) {
                    self.shortage = Some(shortage);
                    break;
                }
                all.reserve_exact(more);
            }
            all.extend(moments);
        }
        waiting.clear();
        self.waiting = waiting;
        self.waiting_sites = 0;
    }

    /// The moments of every series.
    pub fn finish(mut self) -> Result<Vec<Vec<f64>>, Error> {
        self.flush();
        self.check(0).map(|()| self.moments)
    }

    /// Refuses to go on if it holds too many numbers, or is going to hold these.
    pub fn check(&self, numbers: usize) -> Result<(), Error> {
        if numbers.max(self.numbers) > MAX_NUMBERS {
            return Err(Error::Request(format!(
                "replicas × {}times × observables is over {MAX_NUMBERS}; ask for fewer times",
                if self.options.origins().len() > 1 { "origins × " } else { "" }
            )));
        }
        self.shortage.as_ref().map_or(Ok(()), |shortage| Err(short_of_memory(shortage)))
    }
}
