//! The path of one probe on the centre site.

use facil_elastic::Medium;
use facil_model::Event;
use facil_trace::{Archive, Track};
use num_complex::Complex64;

use super::cycles::{SharedBarriers, refuse_origin, require_like_cycles, sources_after};
use crate::follow::{Follower, Mark, State, Visitor};
use crate::plan::{Ensemble, Plan, ROUNDING, Schedule};
use crate::pooling::Pool;
use crate::quantities::{Media, require_room_for_fields};
use crate::{Error, Options, ReplayTable};

/// The visitor that follows a replica up to its first creation on the centre site.
struct Cycle<'a> {
    centre: usize,
    medium: &'a Medium,
    /// u at the centre, at each mark before the end.
    displacements: Vec<Complex64>,
    /// The time of the end, and the displacement that the probe keeps.
    end: Option<(f64, Complex64)>,
}

impl Visitor for Cycle<'_> {
    fn before_event(&mut self, event: Event, time: f64, state: &mut State) {
        if event.site() == self.centre {
            self.end = Some((time, self.medium.displacement_at(self.centre, &sources_after(state, event))));
        }
    }

    fn at_mark(&mut self, _: Mark, state: State) {
        self.displacements.push(self.medium.displacement_at(self.centre, &state.sources()));
    }

    fn is_satisfied(&self) -> bool {
        self.end.is_some()
    }
}

impl<'a> Cycle<'a> {
    /// That of a `track`, with marks at these `times` since its start.
    fn of(track: &mut Track, medium: &'a Medium, times: Vec<f64>) -> Result<Self, Error> {
        let centre = track.header().parameters.lattice().centre();
        let mut cycle = Self { centre, medium, displacements: Vec::new(), end: None };
        let marks = times.len();
        let schedule = [Schedule::at(times)];
        let mut follower = Follower::of_track(track, &schedule)?;
        follower.follow_track(track, &schedule, &mut cycle)?;
        follower.finish(0, marks, &schedule, &mut cycle);
        Ok(cycle)
    }
}

/// The times and positions of a probe that goes through the cycles of an `ensemble`: at the `asked` times, or else after each.
fn path(
    ensemble: &Ensemble,
    tracks: &mut [Track],
    medium: &Medium,
    asked: Option<&[f64]>,
) -> Result<Vec<(f64, Complex64)>, Error> {
    let mut barriers = SharedBarriers::default();
    let mut ahead = asked.unwrap_or_default();
    // When and where the present cycle starts.
    let mut start = 0.0;
    let mut position = Complex64::ZERO;
    let mut path = if asked.is_none() { vec![(start, position)] } else { Vec::new() };
    for &place in &ensemble.places {
        let track = &mut tracks[place];
        if let Some(initial) = track.initial()? {
            barriers.require_same(track.progress().state_point, initial)?;
        }
        let reached = track.progress().reached;
        let covered = ahead.iter().take_while(|&&t| t <= (start + reached) * (1.0 + ROUNDING));
        let cycle = Cycle::of(track, medium, covered.map(|t| (t - start).max(0.0)).collect())?;
        path.extend(ahead.iter().zip(&cycle.displacements).map(|(&t, u)| (t, position + u)));
        ahead = &ahead[cycle.displacements.len()..];
        let Some((length, kept)) = cycle.end else {
            start += reached;
            break;
        };
        start += length;
        position += kept;
        if asked.is_none() {
            path.push((start, position));
        }
    }
    match ahead.last() {
        None => Ok(path),
        Some(t) => Err(Error::Request(format!(
            "t = {t} is past {start}, where the probe's path ends; ask for earlier times, or run more and longer replicas"
        ))),
    }
}

/// One probe's position, from the replicas' cycles laid end to end: at the times asked for, or
/// else after each cycle. The path ends with the first replica that stops before its cycle does.
pub fn probe_path(archive: Archive, options: &Options) -> Result<ReplayTable, Error> {
    let mut plan = Plan::new(options, None)?;
    refuse_origin(&plan.timing)?;
    // The path is longer than any one replica, so its times are not those of the ensembles.
    let asked = plan.timing.asked.take();
    let ledger = archive.ledger();
    let mut result = ReplayTable::default();
    let ensembles = Ensemble::all(ledger, &plan.choice.among(ledger.state_points())?, &plan, &mut result.warnings)?;
    require_room_for_fields(ensembles.iter().map(|ensemble| &ensemble.parameters), false)?;
    let pools: Vec<_> = ensembles.into_iter().map(|ensemble| Pool::new(ensemble, ledger)).collect();
    let mut tracks = archive.into_tracks();
    pools.iter().flat_map(|pool| &pool.ensemble.places).try_for_each(|&place| tracks[place].require_events())?;
    let media = Media::new(plan.view);
    for pool in pools {
        let parameters = &pool.ensemble.parameters;
        require_like_cycles(parameters)?;
        let lags = asked.as_ref().map(|asked| asked.at(parameters, 0.0, None)).transpose()?;
        for doubt in lags.iter().flat_map(|lags| &lags.doubts) {
            result.warn(&pool.ensemble, doubt);
        }
        let times = lags.as_ref().map(|lags| &lags.times[..]);
        for (t, at) in path(&pool.ensemble, &mut tracks, &media.get(parameters), times)? {
            result.push(&pool, &[("t", t), ("probe_x", at.re), ("probe_y", at.im)], "they are not finite");
        }
    }
    Ok(result)
}
