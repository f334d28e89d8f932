//! The probe particle (Eqs. 28 and 29).
//!
//! The probe moves with u at the centre site until an excitation is created there. It then keeps
//! its displacement and the lattice is emptied. Each replica, up to that moment, is one such cycle.

use facil_elastic::Medium;
use facil_model::{Event, Parameters};
use facil_trace::{Archive, Reader};
use num_complex::Complex64;

use crate::cursor::{Cursor, State};
use crate::pool::{Pool, entry, read_all};
use crate::times::Schedule;
use crate::{Answer, Error, Options, Times, jackknife};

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
        Self { centre: parameters.lattice().centre(), medium: Medium::new(parameters, options.amplitude), schedule }
    }

    fn displacement(&self, state: &State) -> Complex64 {
        self.medium.displacement_at(self.centre, &state.sources())
    }
}

impl Cycle {
    fn new(parameters: &Parameters, setting: &Setting) -> Self {
        Self { cursor: Cursor::new(parameters, &setting.schedule), displacements: Vec::new(), end: None }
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
        if !self.cursor.follow(events, &setting.schedule, |state| self.displacements.push(setting.displacement(state)))
        {
            return Err(Error::Misfit(index));
        }
        self.end = over.then(|| (self.cursor.clock.time(), setting.displacement(&self.cursor.state)));
        Ok(())
    }

    fn finish(&mut self, marks: usize, setting: &Setting) {
        if self.end.is_none() {
            self.cursor.finish(marks, &setting.schedule, |state| self.displacements.push(setting.displacement(state)));
        }
    }
}

/// Solves M(t) = ⟨|u(min(t, T))|²⟩ + ⟨M(t − T); T ≤ t⟩ over cycles of length T, with M linear
/// between the `times`. Cross terms vanish, since m → −m is a symmetry.
fn solve_renewal(times: &[f64], cycles: &[&Cycle]) -> Vec<f64> {
    let (mut grid, mut msd) = (vec![0.0], vec![0.0]);
    for (mark, &t) in times.iter().enumerate() {
        // The terms that are known, and the factor of the M(t) being solved for.
        let (mut known, mut unknown) = (0.0, 0.0);
        for cycle in cycles {
            let Some((end, kept)) = cycle.end.filter(|_| mark >= cycle.displacements.len()) else {
                known += cycle.displacements[mark].norm_sqr();
                continue;
            };
            let rest = (t - end).max(0.0);
            let below = grid.partition_point(|&time| time <= rest) - 1;
            let (later, value) = grid.get(below + 1).map_or((t, None), |&later| (later, Some(msd[below + 1])));
            let share = (rest - grid[below]) / (later - grid[below]);
            known += kept.norm_sqr() + msd[below] * (1.0 - share) + value.unwrap_or(0.0) * share;
            unknown += if value.is_none() { share } else { 0.0 };
        }
        grid.push(t);
        msd.push(known / (cycles.len() as f64 - unknown));
    }
    msd.split_off(1)
}

/// The probe's mean square displacement, by the renewal equation.
pub fn probe_msd(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
) -> Result<Answer, Error> {
    refuse_origin(options)?;
    // The equation needs all earlier times, so asked times are filled in with the default grid.
    let fine = |parameters: &Parameters| {
        let grid = Schedule::new(parameters, &Options::default());
        let Some(asked) = options.times.as_ref().map(Times::as_slice) else { return grid };
        let earlier = grid.lags().take_while(|&t| asked.last().is_some_and(|&last| t < last));
        Schedule::at(earlier.filter(|t| !asked.contains(t)).chain(asked.iter().copied()).collect())
    };
    let (mut settings, mut cycles) = (Vec::new(), Vec::new());
    let ledger = read_all(traces, |ledger, events| {
        let progress = &ledger.replicas()[events.replica()];
        let parameters = &ledger.state_points()[progress.state_point];
        let setting =
            entry(&mut settings, progress.state_point, || Setting::new(parameters, options, fine(parameters)));
        entry(&mut cycles, events.replica(), || Cycle::new(parameters, setting)).follow(
            events.events(),
            setting,
            progress.index,
        )
    })?;
    let mut answer = Answer::default();
    for pool in Pool::all(&ledger, options, None, &mut answer.warnings)? {
        let Some(setting) = &settings[ledger.replicas()[pool.places[0]].state_point] else { continue };
        let last = pool.times[pool.times.len() - 1];
        let times: Vec<f64> = setting.schedule.lags().take_while(|&t| t < last).chain([last]).collect();
        let mut pooled: Vec<Cycle> = pool.places.iter().filter_map(|&place| cycles[place].take()).collect();
        for cycle in &mut pooled {
            cycle.finish(times.len(), setting);
        }
        let curve = jackknife::curve(&pooled.iter().collect::<Vec<_>>(), |cycles| solve_renewal(&times, cycles));
        for &t in &pool.times {
            let (msd, error) = curve[times.partition_point(|&time| time < t)];
            answer.push(
                &pool,
                &[("t", t.into()), ("msd", msd.into()), ("msd_err", error.into())],
                "they are not finite",
            );
        }
    }
    Ok(answer)
}

/// One probe's position, from the replicas' cycles laid end to end: at the times asked for, or
/// else after each cycle. The path ends with the first replica that stops before its cycle does.
pub fn probe_path(archive: Archive, options: &Options) -> Result<Answer, Error> {
    refuse_origin(options)?;
    let mut answer = Answer::default();
    let pools = Pool::all(archive.ledger(), &Options { times: None, ..options.clone() }, None, &mut answer.warnings)?;
    let mut tracks = archive.into_tracks();
    for pool in pools {
        let mut setting = Setting::new(&pool.parameters, options, Schedule::at(Vec::new()));
        let mut asked = options.times.as_ref().map_or(&[][..], Times::as_slice);
        let (mut start, mut position) = (0.0, Complex64::ZERO);
        let mut path = if options.times.is_none() { vec![(start, position)] } else { Vec::new() };
        for &place in &pool.places {
            let (index, reached) = (tracks[place].progress().index, tracks[place].progress().reached);
            let covered = asked.partition_point(|t| t - start <= reached);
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
            answer.push(
                &pool,
                &[("t", t.into()), ("probe_x", at.re.into()), ("probe_y", at.im.into())],
                "they are not finite",
            );
        }
    }
    Ok(answer)
}

fn refuse_origin(options: &Options) -> Result<(), Error> {
    if options.origin == 0.0 {
        Ok(())
    } else {
        Err(Error::Request("the probe starts at time 0; leave out --origin".into()))
    }
}
