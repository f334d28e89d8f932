//! The bounds and the next event against the plain engine, in the states that a run reaches.

use facil_model::internal::{Interaction, OneByOne, log_bessel};
use facil_model::{Boundary, Dynamics, Parameters};

use super::bounds::{TIGHTNESS, Terms};
use super::*;
use crate::field::{FIELD_SCALE, MAX_COUPLING};
use crate::plain::Plain;
use crate::testing::{NextEvent, chance_of, crowded, largest_size, rough_law};
use crate::vectors::{Floats, InstructionSet, dispatch};

fn set() -> InstructionSet {
    InstructionSet::widest()
}

fn active_in(law: &RateLaw, configuration: &Configuration) -> Active {
    let kernel_table = Arc::new(KernelTable::near(Interaction::new(&law.parameters, &OneByOne), &OneByOne));
    dispatch!(set(), simd => Active::new(simd, law, kernel_table, configuration, None))
}

/// The same state as `active2` holds it, on a periodic lattice of middle size.
fn summed(Active { law, configuration, .. }: Active) -> Active {
    let kernel_table = Arc::new(KernelTable::summed(Interaction::new(&law.parameters, &OneByOne)));
    dispatch!(set(), simd => Active::new(simd, &law, kernel_table, &configuration, None))
}

fn start(size: u32, beta_j: f64, dynamics: Dynamics, boundary: Boundary) -> Active {
    let mut p = Parameters::new(size, 0.5, beta_j);
    p.dynamics = dynamics;
    p.boundary = boundary;
    active_in(&RateLaw::new(&p, None), &Configuration::empty(p.lattice()))
}

fn start_rough(
    size: u32,
    beta_j: f64,
    dynamics: Dynamics,
    boundary: Boundary,
    range: (f64, f64),
    energy: f64,
) -> Active {
    let mut p = Parameters::new(size, 0.5, beta_j);
    p.dynamics = dynamics;
    p.boundary = boundary;
    let law = rough_law(p, range, energy);
    active_in(&law, &crowded(&law))
}

impl Active {
    fn run(&mut self, random: &mut Random, count: usize) -> Event {
        let mut out = Vec::new();
        dispatch!(set(), simd => self.fill(simd, random, &mut Request { count, time: f64::INFINITY, out: &mut out }))
            .unwrap();
        out[count - 1]
    }

    /// h and the weight over 2πA of every site, from scratch in f64.
    fn exact(&self) -> (Vec<Complex64>, Vec<f64>) {
        let resting = self.resting.map(|(site, _)| self.index(site.place));
        let plain = Plain::of(&self.law, &self.configuration, resting);
        let (weights, shift) = plain.weights();
        (plain.fields, weights.iter().map(|weight| weight * shift.exp() * self.waits.unit).collect())
    }

    /// The h that a proposal of this site would meet, and its bound.
    fn stress_and_bound(&self, site: usize) -> (Complex64, f64) {
        let place = self.background.place(self.law.lattice.locate(site));
        let untracked = self.background.stored_bound(place) * self.margin;
        let (h, bound) = if let Some(slot) = self.tracked.places.iter().position(|&held| held == Some(place)) {
            assert_eq!(untracked, 0.0, "a site is in two places");
            let part = usize::from(self.tracked.strips_of(Part::Others).contains(&(slot / LANES)));
            let bound = f64::from(self.tracked.strips.bounds[slot / LANES].0[slot % LANES]);
            (self.tracked.strips.field(slot / LANES, slot % LANES), bound * self.tracked.blocks[part].scale)
        } else {
            let stored = self.background.strips.field(place.strip, place.lane());
            let movers = dispatch!(set(), simd => self.movers.influence(simd, place)).field;
            let far = self.background.far_field(place);
            ((stored.0 + movers.0 + far.re, stored.1 + movers.1 + far.im), untracked)
        };
        (Complex64::new(h.0.into(), h.1.into()) / FIELD_SCALE, bound)
    }
}

#[test]
fn a_bound_is_above_its_weight_and_within_its_tightness() {
    for beta_j in [0.0, 0.01, 0.5, 3.0, 20.0] {
        let active = start(1, beta_j, Dynamics::Fixed, Boundary::Open);
        let bounder = active.tracked.strips.bounder;
        let g = active.law.coupling;
        for step in 0..20_000 {
            let h = Complex64::from_polar(f64::from(step) * 2e-4, f64::from(step));
            let orientation = facil_model::Orientation::nearest(f64::from(step) * 0.3);
            let stored = ((h.re * FIELD_SCALE) as f32, (h.im * FIELD_SCALE) as f32);
            let deletion = (-g * (orientation.moment().conj() * h).re).exp() * active.waits.unit;
            let cases = [(Role::Empty, log_bessel(g * h.norm()).exp()), (Role::Occupied(orientation), deletion)];
            for ((role, exact), tightness) in cases.into_iter().zip(TIGHTNESS) {
                let mut terms = Terms::IDLE;
                terms.set(0, bounder.factors(role));
                let bounds = dispatch!(set(), simd => {
                    let field = (Floats::splat(simd, stored.0), Floats::splat(simd, stored.1));
                    bounder.bounds(simd, &terms, field, 0.0).to_array()
                });
                let share = exact / f64::from(bounds[0]);
                assert!((tightness..1.0).contains(&share) && bounds[1] == 0.0, "βJ = {beta_j}, h = {h}: {share}");
                assert!((active.weigher.weight(SiteRate::USUAL, role, stored) / exact - 1.0).abs() < 3e-5);
            }
        }
    }
}

#[test]
fn no_weight_exceeds_its_bound_and_every_field_is_right() {
    check_bounds_and_fields(Boundary::Open);
}

#[test]
fn no_weight_exceeds_its_bound_and_every_field_is_right_on_a_periodic_lattice() {
    check_bounds_and_fields(Boundary::Periodic);
}

fn check_bounds_and_fields(boundary: Boundary) {
    let mut tracking = 0;
    for (size, beta_j, dynamics, rounds, stride) in [
        (1, 5.0, Dynamics::Fixed, 50, 7),
        (3, 8.0, Dynamics::Fixed, 100, 77),
        (15, 0.5, Dynamics::Published, 100, 7),
        (15, 3.5, Dynamics::Published, 400, 211),
        (15, 5.0, Dynamics::Published, 400, 77),
        (15, 6.0, Dynamics::Gillespie, 300, 101),
        (15, 20.0, Dynamics::Published, 300, 101),
        (27, 4.5, Dynamics::Fixed, 100, 301),
        (29, 5.0, Dynamics::Published, 60, 301),
        (33, 12.0, Dynamics::Published, 60, 301),
        (40, 0.5, Dynamics::Fixed, 20, 97),
        (52, 2.0, Dynamics::Published, 20, 397),
        (52, 5.0, Dynamics::Published, 60, 701),
        (40, 10.0, Dynamics::Published, 100, 401),
        (40, 20.0, Dynamics::Published, 100, 401),
        (100, 4.5, Dynamics::Published, 6, 30_001),
        (140, 3.0, Dynamics::Gillespie, 2, 9001),
    ]
    .into_iter()
    .filter(|case| case.0 <= largest_size())
    {
        tracking += check_states(start(size, beta_j, dynamics, boundary), rounds, stride);
    }
    assert!(tracking > 1000, "only {tracking} states had movers");
}

/// Checks so many states of a run, and returns how many had several movers.
fn check_states(mut active: Active, rounds: usize, stride: usize) -> usize {
    let point = format!("L = {}, g = {}", active.law.lattice.columns(), active.law.coupling);
    let mut random = Random::new(1, 0, 0);
    let mut tracking = 0;
    for _ in 0..rounds {
        active.run(&mut random, stride);
        tracking += usize::from(active.movers.len() > 1);
        let (fields, weights) = active.exact();
        let total: f64 = weights.iter().sum();
        let negligible = (1e-30 * total).max(1e-30_f64.min(1e-15 * total));
        for (site, (exact, weight)) in fields.into_iter().zip(weights).enumerate() {
            let (h, bound) = active.stress_and_bound(site);
            assert!(weight <= bound || weight < negligible, "{point}: {weight} is over {bound}");
            let is_tight = active.background.is_tight() && active.movers.len() == 0 && weight > negligible;
            assert!(!is_tight || weight > TIGHTNESS[0] * bound, "{point}: {weight} is far below {bound}");
            let error = active.law.coupling * (h - exact).norm();
            assert!(error < 9e-5 * (active.law.coupling / MAX_COUPLING).max(1.0), "{point}: g·h is off by {error}");
        }
    }
    tracking
}

#[test]
fn no_weight_exceeds_its_bound_among_barriers() {
    let mut tracking = 0;
    for (size, beta_j, dynamics, boundary, range, energy) in [
        (15, 0.5, Dynamics::Fixed, Boundary::Open, (-1.0, 1.0), 1.0),
        (15, 4.0, Dynamics::Published, Boundary::Periodic, (-4.0, 4.0), -2.0),
        (15, 20.0, Dynamics::Published, Boundary::Open, (-70.0, 70.0), 30.0),
        (4, 5.0, Dynamics::Published, Boundary::Open, (100.0, 450.0), 0.0),
        (36, 2.0, Dynamics::Gillespie, Boundary::Open, (-2.0, 2.0), 2.0),
        (36, 5.0, Dynamics::Published, Boundary::Periodic, (-3.0, 3.0), 1.0),
        (40, 12.0, Dynamics::Fixed, Boundary::Open, (0.0, 300.0), 5.0),
    ] {
        let rounds = if size > 20 { 25 } else { 100 };
        tracking += check_states(start_rough(size, beta_j, dynamics, boundary, range, energy), rounds, 101);
    }
    assert!(tracking > 100, "only {tracking} states had movers");
}

/// The chance of a χ² this large for the next event of copies of `active`, and the mean wait in errors from its own.
fn next_events(active: &Active) -> (f64, f64) {
    const DRAWS: u32 = 20_000;
    let weights = active.exact().1;
    let total: f64 = weights.iter().sum();
    let mut counts = vec![0.0; weights.len()];
    let mut time = 0.0;
    for draw in 0..DRAWS {
        let event = Active { draws: Draws::NEW, ..active.clone() }.run(&mut Random::new(2, draw, 0), 1);
        counts[event.site()] += 1.0;
        time += event.wait() / f64::from(DRAWS);
    }
    let chance = chance_of(weights.iter().map(|weight| weight / total * f64::from(DRAWS)).zip(counts).collect());
    let mean = 1.0 / active.law.clock_rate(total * active.law.creation_weight);
    (chance, (time / mean - 1.0) * f64::from(DRAWS).sqrt())
}

/// A cold state with several movers, whose next event is on another site at least one time in twenty.
fn cold_state(mut active: Active) -> Active {
    let mut random = Random::new(3, 0, 0);
    let is_telling = |active: &Active| {
        let weights = active.exact().1;
        let tracked = active.tracked.places.iter().flatten().map(|&place| weights[active.index(place)]);
        tracked.sum::<f64>() < 0.95 * weights.iter().sum::<f64>()
    };
    let found = (0..20_000).any(|_| {
        active.run(&mut random, 7);
        active.movers.len() > 3 && is_telling(&active)
    });
    assert!(found, "L = {}, g = {}", active.law.lattice.columns(), active.law.coupling);
    active
}

#[test]
fn the_next_event_of_a_cold_state_follows_the_exact_weights() {
    for (size, beta_j, dynamics, boundary) in [
        (15, 5.0, Dynamics::Published, Boundary::Open),
        (15, 4.0, Dynamics::Gillespie, Boundary::Open),
        (36, 5.0, Dynamics::Published, Boundary::Open),
        (36, 4.5, Dynamics::Gillespie, Boundary::Open),
        (15, 4.5, Dynamics::Gillespie, Boundary::Periodic),
        (30, 5.0, Dynamics::Published, Boundary::Periodic),
    ] {
        let mut active = cold_state(start(size, beta_j, dynamics, boundary));
        for round in 0..3 {
            let (chance, clock) = next_events(&active);
            assert!(chance > 1e-4 && clock.abs() < 4.0, "L = {size}, {dynamics}: p = {chance}, clock {clock}");
            active.run(&mut Random::new(4, round, 0), 501);
        }
    }
}

#[test]
fn the_next_event_among_barriers_follows_the_exact_weights() {
    for (size, beta_j, dynamics, range) in [
        (15, 1.0, Dynamics::Fixed, (-2.0, 2.0)),
        (15, 4.0, Dynamics::Gillespie, (-2.0, 2.0)),
        (15, 3.0, Dynamics::Published, (-6.0, 6.0)),
        (36, 3.5, Dynamics::Published, (-1.0, 1.0)),
    ] {
        let mut active = start_rough(size, beta_j, dynamics, Boundary::Open, range, 0.7);
        for round in 0..2 {
            active.run(&mut Random::new(4, round, 0), 701);
            let (chance, clock) = next_events(&active);
            assert!(chance > 1e-4 && clock.abs() < 4.0, "L = {size}, {dynamics}: p = {chance}, clock {clock}");
        }
    }
}

#[test]
fn a_bound_that_is_too_tight_shows_in_the_next_event() {
    let mut active = cold_state(start(15, 5.0, Dynamics::Published, Boundary::Open));
    active.margin /= 30.0;
    assert!(next_events(&active).0 < 1e-6);
}

/// With a ceiling `rate`, from a crowded lattice. An `energy` comes with barriers.
fn start_capped(
    size: u32,
    beta_j: f64,
    dynamics: Dynamics,
    boundary: Boundary,
    rate: f64,
    energy: f64,
) -> (Parameters, Active) {
    let mut p = Parameters::new(size, 0.5, beta_j);
    p.dynamics = dynamics;
    p.boundary = boundary;
    p.max_rate = Some(rate);
    let law = if energy == 0.0 { RateLaw::new(&p, None) } else { rough_law(p, (-3.0, 3.0), energy) };
    (p, active_in(&law, &crowded(&law)))
}

#[test]
fn no_weight_exceeds_its_bound_under_a_ceiling_at_any_coupling() {
    let mut tracking = 0;
    for (size, beta_j, dynamics, boundary, rate, energy) in [
        (15, 0.0, Dynamics::Fixed, Boundary::Open, 0.3, 0.0),
        (15, 0.5, Dynamics::Fixed, Boundary::Open, 1e-6, 50.0),
        (15, 8.0, Dynamics::Gillespie, Boundary::Open, 1e9, 0.0),
        (15, 5.0, Dynamics::Published, Boundary::Periodic, 1e6, 4.0),
        (15, 200.0, Dynamics::Published, Boundary::Open, 1e30, -9.0),
        (36, 4.0, Dynamics::Gillespie, Boundary::Periodic, 10.0, -2.0),
        (40, 8.0, Dynamics::Published, Boundary::Open, 1e8, 3.0),
        (40, 60.0, Dynamics::Fixed, Boundary::Open, 1.0, 0.0),
        (40, 200.0, Dynamics::Gillespie, Boundary::Open, 1e20, 0.0),
        (36, 200.0, Dynamics::Gillespie, Boundary::Periodic, 1e20, 1.0),
    ] {
        let rounds = if size > 20 { 10 } else { 60 };
        tracking += check_states(start_capped(size, beta_j, dynamics, boundary, rate, energy).1, rounds, 101);
    }
    assert!(tracking > 30, "only {tracking} states had movers");
}

#[test]
fn the_next_event_among_movers_follows_the_rates_under_a_ceiling() {
    for (size, beta_j, dynamics, rate, energy) in [
        (15, 8.0, Dynamics::Gillespie, 1e7, 0.0),
        (15, 7.0, Dynamics::Published, 1e7, 2.0),
        (34, 7.0, Dynamics::Gillespie, 1e7, 0.0),
    ] {
        let (p, mut active) = start_capped(size, beta_j, dynamics, Boundary::Open, rate, energy);
        let mut random = Random::new(3, 0, 0);
        let has_movers = (0..2000).any(|_| {
            active.run(&mut random, 101);
            active.movers.len() > 3
        });
        assert!(has_movers, "L = {size}, βJ = {beta_j}");
        let draw = |draw| Active { draws: Draws::NEW, ..active.clone() }.run(&mut Random::new(2, draw, 0), 1);
        let resting = active.resting.map(|(site, _)| active.index(site.place));
        NextEvent::of(&p, &active.law, (&active.configuration, active.exact().0), resting)
            .assert_drawn(&(0..20_000).map(draw).collect::<Vec<_>>(), &format!("L = {size}, {dynamics}"));
    }
}

/// With this `range`, and with screening at βJ = 4.
fn start_shortened(size: u32, beta_j: f64, boundary: Boundary, range: f64) -> Active {
    let mut p = Parameters::new(size, 0.5, beta_j);
    p.dynamics = if size.is_multiple_of(2) { Dynamics::Published } else { Dynamics::Gillespie };
    p.boundary = boundary;
    p.range = Some(range);
    p.screening = (beta_j == 4.0).then_some(6.0);
    let law = if beta_j == 2.0 { rough_law(p, (-2.0, 2.0), 0.5) } else { RateLaw::new(&p, None) };
    active_in(&law, &if beta_j < 3.0 { crowded(&law) } else { Configuration::empty(p.lattice()) })
}

#[test]
fn no_weight_exceeds_its_bound_within_a_range() {
    let mut tracking = 0;
    for boundary in [Boundary::Open, Boundary::Periodic] {
        for (size, beta_j, range) in [
            (2, 4.0, 7.0),
            (15, 5.0, 2.0),
            (28, 1.0, 14.0),
            (29, 2.0, 14.0),
            (30, 5.0, 14.0),
            (33, 1.0, 0.5),
            (34, 6.0, 1.0),
            (47, 4.0, 3_f64.sqrt()),
            (48, 6.0, 7.0),
            (57, 2.0, 7.0),
            (58, 6.0, 4.5),
            (65, 4.0, 13.9),
        ] {
            tracking +=
                check_states(start_shortened(size, beta_j, boundary, range), if beta_j < 3.0 { 4 } else { 25 }, 501);
        }
    }
    assert!(tracking > 100, "only {tracking} states had movers");
}

#[test]
fn the_next_event_within_a_range_follows_the_exact_weights() {
    for (size, beta_j, boundary, range) in
        [(36, 5.0, Boundary::Open, 7.0), (31, 4.0, Boundary::Periodic, 3.0), (57, 2.0, Boundary::Periodic, 2.0)]
    {
        let mut active = start_shortened(size, beta_j, boundary, range);
        active.run(&mut Random::new(4, 0, 0), 3001);
        let (chance, clock) = next_events(&active);
        assert!(chance > 1e-4 && clock.abs() < 4.0, "L = {size}: p = {chance}, clock {clock}");
    }
}

#[test]
fn no_weight_exceeds_its_bound_with_the_summed_kernel() {
    let periodic = Boundary::Periodic;
    let mut tracking = 0;
    for (size, beta_j, dynamics, rounds, stride) in [
        (29, 0.05, Dynamics::Fixed, 10, 97),
        (29, 5.0, Dynamics::Published, 60, 301),
        (33, 12.0, Dynamics::Published, 60, 301),
        (40, 20.0, Dynamics::Fixed, 60, 401),
        (48, 2.0, Dynamics::Published, 20, 397),
        (52, 5.0, Dynamics::Gillespie, 60, 701),
        (65, 5.0, Dynamics::Published, 20, 3001),
        (111, 4.5, Dynamics::Published, 4, 20_001),
    ] {
        if size <= largest_size() {
            tracking += check_states(summed(start(size, beta_j, dynamics, periodic)), rounds, stride);
        }
    }
    tracking += check_states(summed(start_rough(36, 5.0, Dynamics::Published, periodic, (-3.0, 3.0), 1.0)), 15, 101);
    for (size, beta_j, dynamics, rate, energy) in [
        (36, 4.0, Dynamics::Gillespie, 10.0, -2.0),
        (40, 8.0, Dynamics::Fixed, 1e8, 0.0),
        (36, 200.0, Dynamics::Gillespie, 1e20, 1.0),
    ] {
        tracking += check_states(summed(start_capped(size, beta_j, dynamics, periodic, rate, energy).1), 15, 101);
    }
    assert!(tracking > 100, "only {tracking} states had movers");
}

#[test]
fn the_next_event_with_the_summed_kernel_follows_the_exact_weights() {
    let periodic = Boundary::Periodic;
    for mut active in [
        cold_state(summed(start(30, 5.0, Dynamics::Published, periodic))),
        cold_state(summed(start(44, 4.5, Dynamics::Gillespie, periodic))),
        summed(start_rough(36, 2.0, Dynamics::Fixed, periodic, (-1.0, 1.0), 0.7)),
    ] {
        active.run(&mut Random::new(4, 0, 0), 7);
        let (chance, clock) = next_events(&active);
        assert!(
            chance > 1e-4 && clock.abs() < 4.0,
            "L = {}: p = {chance}, clock {clock}",
            active.law.lattice.columns()
        );
    }
    let (p, active) = start_capped(34, 4.0, Dynamics::Gillespie, periodic, 100.0, 0.0);
    let mut active = summed(active);
    active.run(&mut Random::new(4, 0, 0), 701);
    let draw = |draw| Active { draws: Draws::NEW, ..active.clone() }.run(&mut Random::new(2, draw, 0), 1);
    let resting = active.resting.map(|(site, _)| active.index(site.place));
    NextEvent::of(&p, &active.law, (&active.configuration, active.exact().0), resting)
        .assert_drawn(&(0..20_000).map(draw).collect::<Vec<_>>(), "under a ceiling");
}

/// The same state as `active2` holds it, on a larger periodic lattice.
fn routed(Active { law, configuration, .. }: Active) -> Active {
    let kernel_table = Arc::new(KernelTable::routed(Interaction::new(&law.parameters, &OneByOne), &OneByOne));
    dispatch!(set(), simd => Active::new(simd, &law, kernel_table, &configuration, None))
}

#[test]
fn no_weight_exceeds_its_bound_when_images_go_by_routes() {
    let periodic = Boundary::Periodic;
    let mut tracking = check_states(routed(start(112, 6.0, Dynamics::Published, periodic)), 6, 2001);
    tracking += check_states(routed(start_rough(113, 3.0, Dynamics::Fixed, periodic, (-3.0, 3.0), 1.0)), 1, 501);
    assert!(tracking > 0, "no state had movers");
    if largest_size() > 113 {
        check_states(routed(start(130, 0.05, Dynamics::Fixed, periodic)), 1, 5001);
        check_states(routed(start(230, 4.0, Dynamics::Gillespie, periodic)), 2, 2001);
        check_states(routed(start(332, 20.0, Dynamics::Published, periodic)), 2, 5001);
        check_states(routed(start_capped(120, 20.0, Dynamics::Gillespie, periodic, 100.0, 0.0).1), 1, 501);
    }
}
