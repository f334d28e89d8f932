//! At βJ = 0 under the Gillespie clock the sites are independent, and every observable is known.

use std::f64::consts::{PI, TAU};

use facil_model::{Amplitude, Parameters};
use num_complex::Complex64;

use crate::support::{Csv, Folder, close};

/// The rate of creation; that of deletion is 1.
pub const RATE: f64 = 3.224_532_203_083_054;

fn replay(size: u32, flags: &str) -> Csv {
    Folder::new().table(&format!(
        "facil simulate --size {size} --beta-j 0 --dynamics gillespie --replicas 4000 --until 3 --seed 1 | facil replay {flags}"
    ))
}

fn density(t: f64) -> f64 {
    RATE / (1.0 + RATE) * -(-(1.0 + RATE) * t).exp_m1()
}

fn persistence(t: f64) -> f64 {
    (-RATE * t).exp()
}

/// For each site, and each source: A, B and C of u = A·m + B·m̄ and θ = Im(C·m).
fn kernels(size: u32) -> Vec<Vec<[Complex64; 3]>> {
    let p = Parameters::new(size, 0.5, 0.0);
    let lattice = p.lattice();
    let f = p.amplitude(Amplitude::Eigenstrain);
    let between = |i, j| {
        let z = if i == j { 0.5.into() } else { lattice.position(i) - lattice.position(j) } * p.spacing;
        [f * (3.0 - p.poisson) / 2.0 / z, f * (1.0 + p.poisson) / 2.0 * z / (z * z).conj(), 2.0 * f / (z * z)]
    };
    (0..lattice.sites()).map(|i| (0..lattice.sites()).map(|j| between(i, j)).collect()).collect()
}

fn mean_over_sites(size: u32, of: impl Fn(&[[Complex64; 3]]) -> f64) -> f64 {
    let kernels = kernels(size);
    kernels.iter().map(|sources| of(sources)).sum::<f64>() / kernels.len() as f64
}

/// The mean of e^{if} over a source that is there with probability `n`, where f has this amplitude in ψ.
fn phase(n: f64, amplitude: f64) -> f64 {
    1.0 - n + n * libm::j0(amplitude)
}

fn square_displacement(sources: &[[Complex64; 3]], n: f64) -> f64 {
    sources.iter().map(|[a, b, _]| n * (a.norm_sqr() + b.norm_sqr())).sum()
}

#[test]
fn the_five_observables() {
    let table = replay(6, "--times 0.003,0.03,0.1,0.3,1");
    table.follows("density", density);
    table.follows("persistence", persistence);
    table.follows("msd", |t| mean_over_sites(6, |sources| square_displacement(sources, density(t))));
    table.follows("cb", |t| {
        mean_over_sites(6, |sources| sources.iter().map(|[.., c]| phase(density(t), 6.0 * c.norm())).product())
    });
    table.follows("fs", |t| {
        let along = |k: Complex64| {
            mean_over_sites(6, |sources| {
                sources.iter().map(|[a, b, _]| phase(density(t), (k.conj() * a + k * b.conj()).norm())).product()
            })
        };
        (0..32).map(|step| along(Complex64::from_polar(TAU, PI * f64::from(step) / 32.0))).sum::<f64>() / 32.0
    });
}

#[test]
fn chi4_and_s4_of_persistence_are_binomial() {
    let binomial = |t| persistence(t) * (1.0 - persistence(t));
    let chi4 = replay(6, "--times 0.03,0.2,1 --observables chi4_persistence");
    let s4 = replay(6, "--times 0.03,0.2,1 --observables s4");
    chi4.follows("chi4_persistence", binomial);
    s4.follows("s4", binomial);
    close(s4.column("s4")[0], chi4.column("chi4_persistence")[0], 1e-9);
}

#[test]
fn chi4_of_cb_on_one_site() {
    let c = kernels(1)[0][0][2].norm();
    let variance = |t| f64::midpoint(1.0, phase(density(t), 12.0 * c)) - phase(density(t), 6.0 * c).powi(2);
    replay(1, "--times 0.03,0.2,1 --observables chi4_cb").follows("chi4_cb", variance);
}

#[test]
fn the_non_gaussian_parameter() {
    replay(5, "--times 0.01,0.1,1 --observables alpha2").follows("alpha2", |t| {
        let n = density(t);
        let fourth = |sources: &[[Complex64; 3]]| {
            let own = |&[a, b, _]: &[Complex64; 3]| {
                let square = (a.norm_sqr() + b.norm_sqr()).powi(2);
                let cross = (a * b).norm_sqr();
                n * (square + 2.0 * cross) - n * n * (2.0 * square + 4.0 * cross)
            };
            let pairs = sources.iter().map(|[a, b, _]| 2.0 * n * a * b).sum::<Complex64>().norm_sqr();
            2.0 * square_displacement(sources, n).powi(2) + pairs + sources.iter().map(own).sum::<f64>()
        };
        mean_over_sites(5, fourth) / (2.0 * mean_over_sites(5, |sources| square_displacement(sources, n)).powi(2)) - 1.0
    });
}

#[test]
fn the_van_hove_function_on_one_site() {
    let table = replay(1, "--times 0.3 --observables van_hove");
    let [a, b, _] = kernels(1)[0][0];
    // |u|² = A² + B² + 2AB·cos 4ψ.
    let within =
        |r: f64| 1.0 - ((r * r - a.norm_sqr() - b.norm_sqr()) / (2.0 * (a * b).norm())).clamp(-1.0, 1.0).acos() / PI;
    for ((r, value), error) in table.column("r").into_iter().zip(table.column("van_hove")).zip(table.errors("van_hove"))
    {
        let inner = r / 10f64.powf(0.05);
        let outer = r * 10f64.powf(0.05);
        let exact = density(0.3) * (within(outer) - within(inner)) / (PI * (outer * outer - inner * inner));
        assert!((value - exact).abs() <= 4.5 * error, "r = {r}: {value} ± {error}, not {exact}");
    }
}

#[test]
fn persistence_and_exchange_times_are_both_exponential() {
    let table = replay(6, "--waiting-times --times 0.001:1.6:5");
    let half = 10f64.powf(0.1);
    for name in ["p_persistence", "p_exchange"] {
        table.follows(name, |t| (persistence(t / half) - persistence(t * half)) / (2.0 * half.ln()));
    }
}

#[test]
fn from_a_later_origin() {
    let table = replay(6, "--origin 0.5 --times 0.01,0.1,1");
    let n = density(0.5);
    table.follows("density", |t| density(0.5 + t));
    table.follows("persistence", |t| (1.0 - n) * persistence(t) + n * (-t).exp());
    // An excitation that has not reverted since the origin is in both states, and cancels.
    table.follows("msd", |t| {
        mean_over_sites(6, |sources| square_displacement(sources, n + density(0.5 + t) - 2.0 * n * (-t).exp()))
    });
}

#[test]
fn a_probe_on_one_site_makes_a_poisson_walk() {
    let step = square_displacement(&kernels(1)[0], 1.0);
    let run = "facil simulate --size 1 --beta-j 0 --dynamics gillespie --replicas 4000 --until 300 --seed 1";
    Folder::new()
        .table(&format!("{run} | facil replay --probe --times 0.01,0.3,10,300"))
        .follows("msd", |t| RATE * t * step);

    let path = Folder::new().table(&format!("{run} | facil replay --probe-path"));
    let squares = |name| path.column(name).windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>();
    close((squares("probe_x") + squares("probe_y")) / 4000.0, step, 0.04);
    close(path.column("t")[4000], 4000.0 / RATE, 0.07);
}

/// Each replica visits every other band of three columns, at one of six shifts.
#[test]
fn stripes_give_s4_a_peak_at_their_wavenumber() {
    use facil_model::{Event, Kind, Orientation};
    let folder = Folder::new();
    let p = Parameters::new(24, 0.5, 0.0);
    let mut writer = facil_trace::Writer::create(&folder.path("run"), false).unwrap();
    writer.start(&facil_trace::Header::new(p, facil_trace::Engine::Plain, 1, 0..6).unwrap()).unwrap();
    for shift in 0..6 {
        let sites = (0..p.lattice().sites()).filter(|site| (site + shift) % 6 < 3);
        let events: Vec<_> =
            sites.map(|site| Event::new(site, Kind::Create, Orientation::nearest(0.0), 1e-3)).collect();
        writer.append(shift as u32, 0, &events, 1.0).unwrap();
    }
    writer.finish().unwrap();
    let table = folder.table("facil replay run --observables s4 --times 1");
    // A band of three has the amplitude 2 at this wavenumber, and odd rows lag by a twelfth of a wave.
    let sites = p.lattice().sites() as f64;
    let amplitude = sites / 6.0 * 2.0 * (PI / 12.0).cos();
    let peak = 6.0 / 5.0 * amplitude * amplitude / sites / 2.0;
    for (q, s4) in table.column("q").into_iter().zip(table.column("s4")) {
        let waves = (q * 24.0 * p.spacing / TAU).round();
        assert!(waves == 12.0 || (s4 - if waves == 4.0 { peak } else { 0.0 }).abs() < 1e-9, "{waves} waves: {s4}");
    }
    assert!(table.column("s4")[4] > 40.0);
}
