//! The whole lattice at each time, replica by replica.

use std::io::Write;

use facil_model::Orientation;
use facil_model::internal::has_own_barriers;
use facil_table::internal::Sink;
use facil_table::{Cell, Writer};
use facil_trace::{Archive, ReplicaProgress, Track};

use crate::follow::{Follower, Mark, State, Visitor};
use crate::plan::{Ensemble, Plan, View};
use crate::quantities::{FieldCache, Media, WholeLattice, require_room_for_fields};
use crate::table::{key_cells, key_columns};
use crate::{Error, Options, Snapshot};

const COLUMNS: [&str; 11] = ["replica", "t", "site", "x", "y", "occupied", "visited", "psi", "ux", "uy", "theta"];
const STRESS_COLUMNS: [&str; 6] = ["hx", "hy", "activation", "strain", "plastic_strain", "shear_stress"];

/// One replica at one time.
pub(super) struct Frame<'a> {
    pub ensemble: &'a Ensemble,
    pub seed: u64,
    pub snapshot: Snapshot<'a>,
}

/// The visitor that hands on the frames of one replica, until that fails.
struct Camera<'a, Take> {
    ensemble: &'a Ensemble,
    replica: &'a ReplicaProgress,
    cache: &'a FieldCache<'a>,
    take: &'a mut Take,
    taken: usize,
    result: Result<(), Error>,
}

impl<Take: FnMut(Frame) -> Result<(), Error>> Visitor for Camera<'_, Take> {
    fn at_mark(&mut self, mark: Mark, state: State) {
        // One long wait can pass more marks than are wanted.
        if !self.is_satisfied() {
            let whole = WholeLattice::new(self.cache, &state, self.replica.index, self.ensemble.times[mark.index]);
            let snapshot = Snapshot::new(&whole, None);
            self.result = (self.take)(Frame { ensemble: self.ensemble, seed: self.replica.seed, snapshot });
            self.taken += 1;
        }
    }

    fn is_satisfied(&self) -> bool {
        self.taken == self.ensemble.times.len() || self.result.is_err()
    }
}

/// Frames that have been checked against the traces, and are computed as they are written.
///
/// ```
/// # use facil_replay::{internal::example_archive, *};
/// let mut options = Options::default();
/// options.times = Some(Times::new([1.0, 2.0, 3.0])?);
/// let mut csv = Vec::new();
/// Frames::new(example_archive()?, &options, Some(0))?.write_table(&mut csv)?;
/// // A header, and a row for each of four sites at each time.
/// assert_eq!(String::from_utf8(csv)?.lines().count(), 1 + 4 * 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Frames {
    pub(super) ensembles: Vec<Ensemble>,
    tracks: Vec<Track>,
    view: View,
    /// Whether they hold h, and each site's activation, strains and shear stress.
    pub(super) has_stress: bool,
    has_several_seeds: bool,
    warnings: Vec<String>,
}

impl Frames {
    /// The frames of every replica, or of the one with the index `replica`.
    pub fn new(archive: Archive, options: &Options, replica: Option<u32>) -> Result<Self, Error> {
        let plan = Plan::new(options, replica)?;
        let ledger = archive.ledger();
        let mut warnings = Vec::new();
        let ensembles = Ensemble::all(ledger, &plan.choice.among(ledger.state_points())?, &plan, &mut warnings)?;
        require_room_for_fields(ensembles.iter().map(|ensemble| &ensemble.parameters), options.stress)?;
        Ok(Self {
            has_several_seeds: ensembles.iter().any(|ensemble| ensemble.has_several_seeds(ledger)),
            ensembles,
            tracks: archive.into_tracks(),
            view: plan.view,
            has_stress: options.stress,
            warnings,
        })
    }

    /// Warnings about replicas that are left out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn each(self, mut take: impl FnMut(Frame) -> Result<(), Error>) -> Result<(), Error> {
        let media = Media::new(self.view);
        for ensemble in &self.ensembles {
            let medium = media.get(&ensemble.parameters);
            let cache = FieldCache::new(&ensemble.parameters, self.view.wavenumber, &medium);
            // The frames of one origin come together, so each origin has its own walk through the trace.
            let schedule = &ensemble.schedules[ensemble.origin..=ensemble.origin];
            for &place in &ensemble.places {
                let replica = self.tracks[place].progress();
                let mut camera = Camera { ensemble, replica, cache: &cache, take: &mut take, taken: 0, result: Ok(()) };
                let mut track = self.tracks[place].clone();
                let mut follower = Follower::of_track(&track, schedule)?;
                follower.follow_track(&mut track, schedule, &mut camera)?;
                follower.finish(0, ensemble.times.len(), schedule, &mut camera);
                camera.result?;
            }
        }
        Ok(())
    }

    /// Writes a CSV row for each site of each frame.
    pub fn write_table(self, output: impl Write) -> Result<(), Error> {
        let mut writer = Writer::before_header(output);
        self.send(&mut writer)?;
        Ok(writer.finish()?)
    }

    /// Hands those rows to `sink`.
    #[doc(hidden)]
    pub fn send(self, sink: &mut impl Sink) -> Result<(), Error> {
        let keys = key_columns(self.ensembles.iter());
        let seeds = self.has_several_seeds;
        let has_barriers = self.ensembles.iter().any(|ensemble| has_own_barriers(&ensemble.parameters));
        let has_stress = self.has_stress;
        let stress = if has_stress { &STRESS_COLUMNS[..] } else { &[] };
        let others =
            seeds.then_some("seed").into_iter().chain(has_barriers.then_some("barrier")).chain(stress.iter().copied());
        sink.put_header(&keys.iter().copied().chain(COLUMNS).chain(others).collect::<Vec<_>>())?;
        let pinned = Cell::from("inf");
        let energy = |value: f64| if value == f64::INFINITY { pinned.clone() } else { value.into() };
        self.each(|Frame { ensemble, seed, snapshot }| {
            let key = key_cells(ensemble, &keys);
            let seed = seeds.then(|| seed.into());
            let fields = snapshot.fields();
            for (site, &visited) in snapshot.visited().iter().enumerate() {
                let position = ensemble.parameters.lattice().position(site) * ensemble.parameters.spacing;
                let excitation = snapshot.configuration().get(site);
                let values = [
                    snapshot.replica().into(),
                    snapshot.time(),
                    site as f64,
                    position.re,
                    position.im,
                    excitation.is_some().into(),
                    visited.into(),
                    excitation.map_or(f64::NAN, Orientation::psi),
                    fields.ux[site],
                    fields.uy[site],
                    fields.theta[site],
                ];
                let barrier = has_barriers.then(|| energy(snapshot.barrier(site)));
                let stress = has_stress.then(|| {
                    [
                        snapshot.stress()[site].re.into(),
                        snapshot.stress()[site].im.into(),
                        energy(snapshot.activation(site)),
                        snapshot.strain()[site].into(),
                        snapshot.plastic_strain()[site].into(),
                        snapshot.shear_stress()[site].into(),
                    ]
                });
                sink.put_row(
                    key.iter()
                        .chain(&values.map(Cell::from))
                        .chain(&seed)
                        .chain(&barrier)
                        .chain(stress.iter().flatten()),
                )?;
            }
            Ok(())
        })
    }
}
