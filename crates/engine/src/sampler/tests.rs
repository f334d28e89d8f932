//! The fast engines against the plain one, state by state, and all against exact results.

use std::io::Write;

use facil_model::{Boundary, Dynamics, Kind, Orientation};
use num_complex::{Complex32, Complex64};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use facil_model::internal::OneByOne;

use super::*;
use crate::field::FIELD_SCALE;
use crate::geometry::Place;
use crate::testing::{NextEvent, crowded, largest_size, rough_law};
use crate::vectors::LANES;
use crate::weights::{Sites, TRUSTED};

const ALL: [Algorithm; 4] = [Algorithm::Plain, Algorithm::Dense, Algorithm::Tree, Algorithm::Active];

fn set_up(p: Parameters, engine: Algorithm) -> EngineSetup {
    EngineSetup::new(&p, engine, InstructionSet::widest(), &OneByOne)
}

fn point(size: u32, beta_j: f64, dynamics: Dynamics) -> Parameters {
    let mut parameters = Parameters::new(size, 0.5, beta_j);
    parameters.dynamics = dynamics;
    parameters
}

/// The state point with open boundaries, and with periodic ones.
fn both_boundaries(open: Parameters) -> [Parameters; 2] {
    let mut periodic = open;
    periodic.boundary = Boundary::Periodic;
    [open, periodic]
}

fn start(parameters: Parameters, engine: Algorithm) -> Sampler {
    set_up(parameters, engine).sampler(
        &RateLaw::new(&parameters, None),
        &Configuration::empty(parameters.lattice()),
        None,
    )
}

fn take(sampler: &mut Sampler, random: &mut Random, count: usize) -> Vec<Event> {
    let mut events = Vec::new();
    sampler.draw(random, count, f64::INFINITY, &mut events);
    events
}

/// h and ln(w/2πA) of every site, from scratch in f64.
fn exact(law: &RateLaw, sites: &Sites, last: Event) -> (Vec<Complex64>, Vec<f64>) {
    let plain = Plain::of(law, sites.configuration(), law.resting_site(last));
    let (weights, shift) = plain.weights();
    (plain.fields, weights.iter().map(|weight| (weight / law.creation_weight).ln() + shift).collect())
}

#[test]
fn dense_weights_are_within_a_part_in_ten_thousand_and_never_overflow() {
    for (size, beta_j) in [(15, 0.0), (15, 3.0), (20, 6.0), (33, 12.0), (9, 60.0), (6, 200.0)] {
        let [open, periodic] = both_boundaries(point(size, beta_j, Dynamics::Published));
        let warm = point(size, beta_j.max(1.0), Dynamics::Published);
        let rough = rough_law(warm, (-warm.beta_j.min(60.0), warm.beta_j), warm.beta_j / 4.0);
        for (p, law) in [(open, RateLaw::new(&open, None)), (periodic, RateLaw::new(&periodic, None)), (warm, rough)] {
            let first = if law.sites.is_some() { crowded(&law) } else { Configuration::empty(law.lattice) };
            let mut sampler = set_up(p, Algorithm::Dense).sampler(&law, &first, None);
            let mut random = Random::new(1, 0, 0);
            for _ in 0..10 {
                let last = *take(&mut sampler, &mut random, 701).last().unwrap();
                let State::Dense(dense) = &sampler.state else { unreachable!() };
                let exact = exact(&law, &dense.sites, last).1;
                let logs = dense.log_weights();
                let largest = exact.iter().copied().fold(f64::MIN, f64::max);
                for (site, exact) in exact.into_iter().enumerate().filter(|&(_, exact)| exact > largest - 600.0) {
                    let (row, column) = p.lattice().locate(site);
                    let strip = column / LANES * p.lattice().rows() + row;
                    let lane = column % LANES;
                    assert!((logs[strip * LANES + lane] - exact).abs() < 1e-4, "βJ = {beta_j}");
                    let fast = f64::from(dispatch!(sampler.set, simd => dense.weigh(simd, strip))[lane]);
                    let close = (fast.ln() - exact).abs() < 1e-4;
                    assert!(
                        close || exact < -80.0 && fast < 1e-34 || fast > TRUSTED.end && exact > 69.0,
                        "{fast} for e^{exact}"
                    );
                }
            }
        }
    }
}

#[test]
fn dense_fields_carry_no_trace_of_their_past() {
    let p = point(15, 3.0, Dynamics::Fixed);
    let mut sampler = start(p, Algorithm::Dense);
    take(&mut sampler, &mut Random::new(2, 0, 0), 500_000);
    let State::Dense(old) = &sampler.state else { unreachable!() };
    let fresh = set_up(p, Algorithm::Dense).sampler(&RateLaw::new(&p, None), old.sites.configuration(), None);
    let State::Dense(fresh) = &fresh.state else { unreachable!() };
    assert_eq!(old.sites.fields, fresh.sites.fields);
}

#[test]
fn tree_weights_stay_under_their_bounds() {
    for (size, beta_j, rounds, stride) in [
        (15, 4.0, 400, 3),
        (22, 4.0, 400, 3),
        (52, 0.5, 400, 7),
        (52, 5.0, 400, 7),
        (40, 20.0, 300, 3),
        (150, 2.0, 100, 499),
    ] {
        for p in both_boundaries(point(size, beta_j, Dynamics::Published)) {
            let mut sampler = start(p, Algorithm::Tree);
            let mut random = Random::new(3, 0, 0);
            for _ in 0..rounds {
                take(&mut sampler, &mut random, stride);
                let State::Tree(tree) = &mut sampler.state else { unreachable!() };
                for strip in 0..tree.sites.fields.len() {
                    let start = tree.start_of(strip);
                    let near = dispatch!(sampler.set, simd => tree.weigh(simd, strip, Complex32::ZERO));
                    assert!(
                        near.iter().sum::<f64>() <= tree.stored_weight(strip) * tree.margins.0,
                        "L = {size}, βJ = {beta_j}"
                    );
                    // The expansions are largest at the ends of a strip.
                    for lane in [0, strip % LANES, LANES - 1] {
                        let place = Place { column: start.column + lane, ..start };
                        let (weight, _) = dispatch!(sampler.set, simd => tree.inspect(simd, place));
                        assert!(weight <= near[lane] * tree.margins.1 + 1e-36, "L = {size}, βJ = {beta_j}");
                    }
                }
            }
        }
    }
}

#[test]
fn tree_fields_and_weights_match_the_direct_sum() {
    for (size, beta_j, events) in [
        (5, 2.0, 999),
        (29, 23.0, 5000),
        (33, 3.0, 5000),
        (48, 3.0, 9000),
        (70, 0.3, 20_000),
        (70, 23.0, 20_000),
        (90, 5.0, 60_000),
        (150, 2.0, 40_000),
    ]
    .into_iter()
    .filter(|case| case.0 <= largest_size())
    {
        for p in both_boundaries(point(size, beta_j, Dynamics::Published)) {
            let mut sampler = start(p, Algorithm::Tree);
            let last = *take(&mut sampler, &mut Random::new(4, 0, 0), events).last().unwrap();
            let State::Tree(tree) = &sampler.state else { unreachable!() };
            let rebuilt =
                set_up(p, Algorithm::Tree).sampler(&RateLaw::new(&p, None), tree.sites.configuration(), Some(last));
            let State::Tree(rebuilt) = &rebuilt.state else { unreachable!() };
            let (fields, logs) = exact(&RateLaw::new(&p, None), &tree.sites, last);
            for (tree, strip) in
                [tree, rebuilt].into_iter().flat_map(|tree| (0..tree.sites.fields.len()).map(move |s| (tree, s)))
            {
                let start = tree.start_of(strip);

                for lane in
                    (0..LANES).filter(|lane| start.row < p.lattice().rows() && start.column + lane < size as usize)
                {
                    let site = start.row * size as usize + start.column + lane;
                    let place = Place { column: start.column + lane, ..start };
                    let (weight, (hx, hy)) = dispatch!(sampler.set, simd => tree.inspect(simd, place));
                    let h = Complex64::new(hx.into(), hy.into()) / FIELD_SCALE;
                    let error = p.coupling() * (h - fields[site]).norm();
                    assert!(error < 9e-5, "L = {size}, βJ = {beta_j}: g·h is off by {error}");
                    assert!((weight.ln() - logs[site]).abs() < 1e-4 || logs[site] < -80.0 && weight < 1e-34);
                }
            }
        }
    }
}

#[test]
fn shifting_a_periodic_state_shifts_its_rates() {
    for size in [2, 15, 34] {
        let p = both_boundaries(point(size, 4.0, Dynamics::Fixed))[1];
        let lattice = p.lattice();
        // Five rows up and three and a half columns right.
        let shift = |site| {
            let (row, column) = lattice.locate(site);
            (row + 5) % lattice.rows() * lattice.columns() + (column + 3 + row % 2) % lattice.columns()
        };
        let [mut here, mut there] = [(); 2].map(|()| Configuration::empty(lattice));
        for event in take(&mut start(p, Algorithm::Active), &mut Random::new(10, 0, 0), 3000) {
            here.apply(event);
            there.apply(Event::new(shift(event.site()), event.kind(), event.orientation(), 0.0));
        }
        let [here, there] =
            [here, there].map(|configuration| Plain::of(&RateLaw::new(&p, None), &configuration, None).weights().0);
        assert!((0..lattice.sites()).all(|site| (here[site] / there[shift(site)] - 1.0).abs() < 1e-11), "L = {size}");
    }
}

#[test]
fn every_instruction_set_draws_the_same_events() {
    let is_absent = |name: &&str| InstructionSet::available().all(|set| set.name() != *name);
    let absent: Vec<&str> = ["avx512", "avx2", "neon"].into_iter().filter(is_absent).collect();
    // A test that passes shows only what it writes past the macros.
    writeln!(std::io::stderr(), "left out: the events of {}, which this processor lacks", absent.join(" and "))
        .unwrap();
    for (size, beta_j, engine) in [
        (15, 3.0, Algorithm::Dense),
        (30, 7.0, Algorithm::Dense),
        (140, 4.0, Algorithm::Tree),
        (15, 5.0, Algorithm::Active),
        (70, 2.0, Algorithm::Active),
        (140, 6.0, Algorithm::Active),
        (30, 3.0, Algorithm::Active2),
        (50, 5.0, Algorithm::Active2),
        (120, 3.0, Algorithm::Active2),
    ] {
        for mut p in both_boundaries(point(size, beta_j, Dynamics::Gillespie)) {
            p.max_rate = (p.boundary == Boundary::Periodic && size == 15).then_some(100.0);
            let events = |set| {
                let setup = EngineSetup { set, ..set_up(p, engine) };
                let is_rough = p.boundary == Boundary::Periodic && size <= 30;
                let law = if is_rough { rough_law(p, (-3.0, 3.0), 1.0) } else { RateLaw::new(&p, None) };
                take(
                    &mut setup.sampler(&law, &Configuration::empty(p.lattice()), None),
                    &mut Random::new(5, 0, 0),
                    if size <= largest_size() { 10_000 } else { 1000 },
                )
            };
            let drawn: Vec<_> = InstructionSet::available().map(events).collect();
            assert!(drawn.iter().all(|events| *events == drawn[0]), "{engine:?} at L = {size}");
        }
    }
}

#[test]
fn sites_are_chosen_by_their_exact_weights() {
    const DRAWS: u32 = 20_000;
    for (engine, size) in [
        (Algorithm::Dense, 15),
        (Algorithm::Dense, 30),
        (Algorithm::Tree, 18),
        (Algorithm::Active, 15),
        (Algorithm::Active, 34),
    ] {
        let p = point(size, 1.5, Dynamics::Gillespie);
        let mut configuration = Configuration::empty(p.lattice());
        for site in (0..p.lattice().sites()).filter(|site| site * site % 37 < 2) {
            configuration.apply(Event::new(site, Kind::Create, Orientation::nearest(site as f64), 0.0));
        }
        let setup = set_up(p, engine);
        let weights = Plain::of(&RateLaw::new(&p, None), &configuration, None).weights().0;
        let total = weights.iter().sum::<f64>();
        let mut counts = vec![0.0; weights.len()];
        let mut time = 0.0;
        for draw in 0..DRAWS {
            let event = take(
                &mut setup.sampler(&RateLaw::new(&p, None), &configuration, None),
                &mut Random::new(6, draw, 0),
                1,
            )[0];
            counts[event.site()] += 1.0;
            time += event.wait();
        }
        let expected = weights.iter().map(|weight| weight / total * f64::from(DRAWS));
        let terms: Vec<f64> =
            expected.zip(counts).filter(|(e, _)| *e > 5.0).map(|(e, n)| (n - e).powi(2) / e).collect();
        assert!(ChiSquared::new(terms.len() as f64).unwrap().sf(terms.iter().sum()) > 1e-4, "{engine:?} at L = {size}");
        assert!((time * total / f64::from(DRAWS) - 1.0).abs() < 4.0 / f64::from(DRAWS).sqrt(), "{engine:?}'s clock");
    }
}

#[test]
fn the_next_event_under_a_ceiling_has_the_right_site_orientation_and_wait() {
    for (beta_j, dynamics, rate, energy) in [
        (0.0, Dynamics::Gillespie, 0.5, 0.0),
        (2.0, Dynamics::Fixed, 0.3, -1.0),
        (5.0, Dynamics::Gillespie, 100.0, 0.0),
        (8.0, Dynamics::Gillespie, 1e4, 2.0),
        (8.0, Dynamics::Published, 1.0, 0.0),
        (90.0, Dynamics::Gillespie, 1.0, 0.0),
    ] {
        let mut p = point(5, beta_j, dynamics);
        p.max_rate = Some(rate);
        let law = if energy == 0.0 { RateLaw::new(&p, None) } else { rough_law(p, (-2.0, 2.0), energy) };
        let state = crowded(&law);
        let exact = NextEvent::of(&p, &law, (&state, Plain::of(&law, &state, None).fields), None);
        for engine in [Algorithm::Plain, Algorithm::Dense, Algorithm::Active] {
            let setup = set_up(p, engine);
            let draw = |draw| take(&mut setup.sampler(&law, &state, None), &mut Random::new(6, draw, 0), 1)[0];
            exact.assert_drawn(&(0..20_000).map(draw).collect::<Vec<_>>(), &format!("{engine:?} at βJ = {beta_j}"));
        }
    }
}

/// Detailed balance gives each site the odds 2πA and a uniform ψ, whatever the coupling and the ceiling.
#[test]
fn the_gillespie_stationary_state_is_that_of_free_sites() {
    let cases = [(0.0, None), (1.0, None), (2.0, None), (2.0, Some(0.2))];
    for (engine, (beta_j, rate)) in ALL.iter().flat_map(|&engine| cases.map(|case| (engine, case))) {
        let mut p = point(2, beta_j, Dynamics::Gillespie);
        p.max_rate = rate.filter(|_| engine != Algorithm::Tree);
        let mut configuration = Configuration::empty(p.lattice());
        let mut time = 0.0;
        let mut occupied = [0.0; 4];
        let mut moment = Complex64::ZERO;
        let mut pair = Complex64::ZERO;
        for event in take(&mut start(p, engine), &mut Random::new(7, 0, 0), 1_000_000) {
            let m = |site| configuration.get(site).map_or(Complex64::ZERO, Orientation::moment);
            time += event.wait();
            occupied = std::array::from_fn(|site| occupied[site] + m(site).norm_sqr() * event.wait());
            moment += m(0) * event.wait();
            pair += m(0) * m(1) * event.wait();
            assert!(configuration.apply(event));
        }
        let share = p.creation_weight() / (1.0 + p.creation_weight());
        assert!(occupied.iter().all(|held| (held / time - share).abs() < 0.01), "{engine:?} at βJ = {beta_j}");
        assert!(moment.norm() / time < 0.03 && pair.norm() / time < 0.03, "{engine:?} at βJ = {beta_j}");
    }
}

#[test]
fn only_the_published_rule_keeps_a_new_excitation_for_one_event() {
    for engine in ALL {
        for (dynamics, reverts_at_once) in [(Dynamics::Published, false), (Dynamics::Fixed, true)] {
            let events = take(&mut start(point(4, 2.0, dynamics), engine), &mut Random::new(8, 0, 0), 5000);
            let at_once =
                events.windows(2).any(|pair| pair[0].kind() == Kind::Create && pair[1].site() == pair[0].site());
            assert_eq!(at_once, reverts_at_once, "{engine:?}, {dynamics}");
        }
    }
}

#[test]
fn without_reverting_the_lattice_fills_and_freezes() {
    for engine in ALL {
        let mut p = point(18, 4.0, Dynamics::Published);
        p.revert = false;
        let events = take(&mut start(p, engine), &mut Random::new(9, 0, 0), usize::MAX);
        assert_eq!(events.len(), p.lattice().sites());
    }
}
