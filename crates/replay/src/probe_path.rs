//! The path of one probe on the centre site.

use std::slice::from_ref;

use facil_elastic::Medium;
use facil_model::{Event, Parameters};
use facil_trace::Archive;
use num_complex::Complex64;

use crate::cursor::Cursor;
use crate::cycles::{SharedBarriers, refuse_origin, require_like_cycles};
use crate::pool::Pool;
use crate::schedule::{ROUNDING, Schedule};
use crate::state::State;
use crate::{Error, Options, ReplayTable, Times};

/// Follows a replica up to its first creation on the centre site.
struct Cycle {
    cursor: Cursor,
    /// u at the centre, at each mark before the end.
    displacements: Vec<Complex64>,
    /// The time of the end, and the displacement that the probe keeps.
    end: Option<(f64, Complex64)>,
}

struct Setting {
    centre: usize,
    medium: Medium,
    schedule: Schedule,
}

impl Setting {
    fn new(parameters: &Parameters, options: &Options, schedule: Schedule) -> Self {
        Self {
            centre: parameters.lattice().centre(),
            medium: Medium::with_own_site(parameters, options.amplitude, options.own_site),
            schedule,
        }
    }

    fn displacement(&self, state: &State) -> Complex64 {
        self.medium.displacement_at(self.centre, &state.sources())
    }
}

impl Cycle {
    fn new(parameters: &Parameters, setting: &Setting) -> Self {
        Self {
            cursor: Cursor::new(parameters, State::new(None, parameters.lattice()), from_ref(&setting.schedule)),
            displacements: Vec::new(),
            end: None,
        }
    }

    fn follow(&mut self, events: impl Iterator<Item = Event>, setting: &Setting, index: u32) -> Result<(), Error> {
        if self.end.is_some() {
            return Ok(());
        }
        let mut over = false;
        let events = events.take_while(|event| {
            !over && {
                over = event.site() == setting.centre;
                true
            }
        });
        let look = |_, state| self.displacements.push(setting.displacement(&state));
        if !self.cursor.follow(events, from_ref(&setting.schedule), look, |_, _| {}) {
            return Err(Error::Misfit(index));
        }
        self.end = over.then(|| (self.cursor.clock.time(), setting.displacement(&self.cursor.state)));
        Ok(())
    }

    fn finish(&mut self, marks: usize, setting: &Setting) {
        if self.end.is_none() {
            self.cursor.finish(0, marks, from_ref(&setting.schedule), |_, state| {
                self.displacements.push(setting.displacement(&state));
            });
        }
    }
}

/// One probe's position, from the replicas' cycles laid end to end: at the times asked for, or
/// else after each cycle. The path ends with the first replica that stops before its cycle does.
pub fn probe_path(archive: Archive, options: &Options) -> Result<ReplayTable, Error> {
    refuse_origin(options)?;
    let mut result = ReplayTable::default();
    let chosen = options.choose(archive.ledger().state_points(), true)?;
    let pools =
        Pool::all(archive.ledger(), &chosen, &Options { times: None, ..options.clone() }, None, &mut result.warnings)?;
    Pool::require_fields(&pools, false)?;
    let mut tracks = archive.into_tracks();
    pools.iter().flat_map(|pool| &pool.places).try_for_each(|&place| tracks[place].require_events())?;
    let mut barriers = SharedBarriers::default();
    for pool in pools {
        require_like_cycles(&pool.parameters)?;
        let mut setting = Setting::new(&pool.parameters, options, Schedule::at(Vec::new()));
        let mut asked = options.times.as_ref().map_or(&[][..], Times::as_slice);
        let mut start = 0.0;
        let mut position = Complex64::ZERO;
        let mut path = if options.times.is_none() { vec![(start, position)] } else { Vec::new() };
        for &place in &pool.places {
            if let Some(initial) = tracks[place].initial()? {
                barriers.require_same(tracks[place].progress().state_point, initial)?;
            }
            let index = tracks[place].progress().index;
            let reached = tracks[place].progress().reached;
            let covered = asked.partition_point(|&t| t <= (start + reached) * (1.0 + ROUNDING));
            setting.schedule = Schedule::at(asked[..covered].iter().map(|t| (t - start).max(0.0)).collect());
            let mut cycle = Cycle::new(&pool.parameters, &setting);
            while let (None, Some(events)) = (cycle.end, tracks[place].next_events()?) {
                cycle.follow(events.into_iter(), &setting, index)?;
            }
            cycle.finish(covered, &setting);
            path.extend(asked.iter().zip(&cycle.displacements).map(|(&t, u)| (t, position + u)));
            asked = &asked[cycle.displacements.len()..];
            start += cycle.end.map_or(reached, |end| end.0);
            let Some((_, kept)) = cycle.end else { break };
            position += kept;
            path.extend(options.times.is_none().then_some((start, position)));
        }
        if let Some(t) = asked.last() {
            return Err(Error::Request(format!(
                "t = {t} is past {start}, where the probe's path ends; ask for earlier times, or run more and longer replicas"
            )));
        }
        for (t, at) in path {
            result.push(
                &pool,
                &[("t", t.into()), ("probe_x", at.re.into()), ("probe_y", at.im.into())],
                "they are not finite",
            );
        }
    }
    Ok(result)
}
