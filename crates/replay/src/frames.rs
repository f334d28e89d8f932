//! The whole lattice at each time, replica by replica.

use std::io::Write;

use facil_model::Orientation;
use facil_model::internal::has_own_barriers;
use facil_table::internal::Sink;
use facil_table::{Cell, Writer};
use facil_trace::{Archive, Track};

use crate::cursor::Cursor;
use crate::media::Media;
use crate::pool::Pool;
use crate::scene::View;
use crate::state::State;
use crate::{Error, Options, Snapshot};

const COLUMNS: [&str; 11] = ["replica", "t", "site", "x", "y", "occupied", "visited", "psi", "ux", "uy", "theta"];

/// One replica at one time.
pub(crate) struct Frame<'a> {
    pub pool: &'a Pool,
    pub seed: u64,
    pub snapshot: Snapshot<'a>,
}

/// Frames that have been checked against the traces, and are computed as they are written.
pub struct Frames {
    pub(crate) pools: Vec<Pool>,
    tracks: Vec<Track>,
    pub(crate) options: Options,
    several_seeds: bool,
    warnings: Vec<String>,
}

impl Frames {
    /// The frames of every replica, or of the one with the index `replica`.
    pub fn new(archive: Archive, options: &Options, replica: Option<u32>) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let chosen = options.choose(archive.ledger().state_points(), true)?;
        let pools = Pool::all(archive.ledger(), &chosen, options, replica, &mut warnings)?;
        Pool::require_fields(&pools, options.stress)?;
        let several_seeds = pools.iter().any(|pool| pool.has_several_seeds(archive.ledger()));
        Ok(Self { pools, tracks: archive.into_tracks(), options: options.clone(), several_seeds, warnings })
    }

    /// Warnings about replicas that are left out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn each(self, mut take: impl FnMut(Frame) -> Result<(), Error>) -> Result<(), Error> {
        let media = Media::new(&self.options);
        for pool in &self.pools {
            let medium = media.get(&pool.parameters);
            let schedule = &pool.schedules[pool.origin..=pool.origin];
            let view = View::new(&pool.parameters, self.options.wavenumber, &medium);
            for &place in &pool.places {
                let mut track = self.tracks[place].clone();
                let start = State::new(track.initial()?, pool.parameters.lattice());
                let mut cursor = Cursor::new(&pool.parameters, start, schedule);
                let replica = track.progress().clone();
                let mut times = pool.times.iter();
                let mut result = Ok(());
                let mut look = |_, state: State| {
                    if let (Ok(()), Some(&t)) = (&result, times.next()) {
                        let scene = view.scene(&state, replica.index, t);
                        result = take(Frame { pool, seed: replica.seed, snapshot: Snapshot::new(&scene, None) });
                    }
                };
                let keep = track.header().keep.clone();
                while cursor.marks(0) < pool.times.len() {
                    let fitted = match &keep {
                        Some(keep) => {
                            track.next_changes()?.map(|changes| cursor.jump(&changes, keep, schedule, &mut look))
                        }
                        None => track
                            .next_events()?
                            .map(|events| cursor.follow(events.into_iter(), schedule, &mut look, |_, _| {})),
                    };
                    match fitted {
                        Some(true) => {}
                        Some(false) => return Err(Error::Misfit(replica.index)),
                        None => break,
                    }
                }
                cursor.finish(0, pool.times.len(), schedule, look);
                result?;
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
        let keys = Pool::key_columns(&self.pools);
        let seeds = self.several_seeds;
        let has_barriers = self.pools.iter().any(|pool| has_own_barriers(&pool.parameters));
        let has_stress = self.options.stress;
        let stress = if has_stress { &["hx", "hy", "activation"][..] } else { &[] };
        let others =
            seeds.then_some("seed").into_iter().chain(has_barriers.then_some("barrier")).chain(stress.iter().copied());
        sink.put_header(&keys.iter().copied().chain(COLUMNS).chain(others).collect::<Vec<_>>())?;
        let pinned = Cell::from("inf");
        let energy = |value: f64| if value == f64::INFINITY { pinned.clone() } else { value.into() };
        self.each(|Frame { pool, seed, snapshot }| {
            let key = pool.key_cells(&keys);
            let seed = seeds.then(|| seed.into());
            let fields = snapshot.fields();
            for (site, &visited) in snapshot.visited().iter().enumerate() {
                let position = pool.parameters.lattice().position(site) * pool.parameters.spacing;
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
                let h = has_stress.then(|| snapshot.stress()[site]);
                let stress = h.map(|h| [h.re.into(), h.im.into(), energy(snapshot.activation(site))]);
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
