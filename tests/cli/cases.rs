//! Made-up inputs, in the forms that other programs write.

use crate::support::Folder;

/// T in kelvin and τ in seconds of a liquid with J = 1500, κ = 0.4 and ν₀ = 1e9.
const LIQUID: [(f64, f64); 10] = [
    (1200.0, 6.451e-10),
    (900.0, 1.174e-9),
    (700.0, 2.655e-9),
    (560.0, 8.783e-9),
    (480.0, 2.838e-8),
    (420.0, 1.075e-7),
    (370.0, 5.125e-7),
    (330.0, 2.794e-6),
    (300.0, 1.363e-5),
    (270.0, 1.077e-4),
];

pub fn curve(t: f64, tau: f64) -> f64 {
    (-(t / tau).powf(0.6)).exp()
}

/// Twenty lines, five in a decade, made from a row's number and its time.
pub fn lines(line: impl Fn(u32, f64) -> String) -> String {
    (1..=20).fold(String::new(), |text, row| text + &line(row, 10f64.powf(f64::from(row) / 5.0 - 1.2)) + "\n")
}

fn joined(lines: impl Iterator<Item = String>) -> String {
    lines.collect::<Vec<_>>().join("\n")
}

/// A log of the authors' programs, which has no final newline. `share` turns the persistence into `Pt`.
fn log(times: impl Iterator<Item = f64>, share: fn(f64) -> f64) -> String {
    let rows = [0.0].into_iter().chain(times).enumerate().map(|(step, t)| {
        let values = [t, curve(t, 20.0), curve(t, 10.0), t.sqrt() / 30.0, share(curve(t, 50.0))];
        format!("{} {} {} False", 50 * step, values.map(|value| format!("{value:.6}")).join(" "), step / 2)
    });
    format!("timestep tmarkov Cb Fsk MSD Pt N threshold\n{}", joined(rows))
}

fn write_logs(folder: &Folder) {
    let times = || (0..20).map(|step| 0.11 * 10f64.powf(f64::from(step) / 5.0));
    folder.write("c-program.log", log(times(), |persistence| 1.0 - persistence));
    folder.write("python-program.log", log(times(), |persistence| persistence) + "\n");
    let sparse = [0.02].into_iter().chain((1..9).map(|step| 280.0 * f64::from(step)));
    folder.write("sparse.log", log(sparse, |persistence| 1.0 - persistence));
}

fn write_curves(folder: &Folder) {
    let write = |name: &str, header: &str, rows: &[String]| folder.write(name, format!("{header}\n{}", rows.concat()));
    let pairs = |before: &str, between: &str, tau: f64| lines(|_, t| format!("{before}{t}{between}{}", curve(t, tau)));
    write("warm.csv", "t,cb", &[pairs("", ",", 5.0)]);
    write("cold.csv", "t,cb", &[lines(|_, t| format!("{},{}", 1.3 * t, curve(1.3 * t, 20.0)))]);
    write("comma-in-name.dat", "t Fs(k,t)", &[pairs("", " ", 20.0)]);
    write("temperatures.csv", "T,time,fs", &[pairs("0.6,", ",", 5.0), pairs("0.5,", ",", 20.0)]);
    let header = "# title: two wavenumbers\n# columns: k, t, F_s(k,t)";
    write("atooms.fskt", header, &[pairs("7.0 ", " ", 20.0), pairs("3.5 ", " ", 80.0)]);
    write("r-row-names.txt", "\"t\" \"fs\"", &[lines(|row, t| format!("\"{row}\" {t} {}", curve(t, 20.0)))]);
    let rows = lines(|_, t| format!("{t:.4E} {:.4E}", curve(t, 20.0)));
    write("fortran-exponent.dat", "t cb", &[rows, "3.0000E+05 4.2000-140\n".into()]);
    write("unnormalised.csv", "t,cb\n0,2.5", &[lines(|_, t| format!("{t},{}", 2.5 * curve(t, 20.0)))]);
    write("title-comment.dat", "# msd vs t", &[lines(|_, t| format!("{t} 0.003 {}", 0.2 * t))]);
    let header = "# a test curve\n@    title \"MSD\"\n@    xaxis  label \"Time (ps)\"\n@TYPE xy\n@ s0 legend \"D = 1.25 (+/- 0.02)\"";
    write("gromacs.xvg", header, &[lines(|_, t| format!("{t:12.5} {:12.7}", 0.005 * t))]);

    let block = |step: u32, tau: f64| {
        format!("{step} 20\n{}", lines(|row, t| format!("{row} {:.0} {} {:.6}", 100.0 * t, step / 5, curve(t, tau))))
    };
    let header =
        "# Time-correlated data for fix 2\n# Timestep Number-of-time-windows\n# Index TimeDelta Ncount v_a*v_a";
    write("lammps-blocks.dat", header, &[block(80_000, 23.0), block(160_000, 20.0)]);
    let steps = |t: f64| 0.75 * (-(t / 100.0).powf(0.7)).exp() + 0.25 * (-(t / 0.06).powi(2)).exp();
    let times = (-18..=20).map(|step| 10f64.powf(f64::from(step) / 6.0));
    write("two-step.csv", "t,fs", &[joined(times.map(|t| format!("{t},{}", steps(t))))]);
}

fn write_liquids(folder: &Folder) {
    let write = |name: &str, header: &str, row: &dyn Fn(f64, f64) -> String| {
        let rows = joined(LIQUID.into_iter().map(|(temperature, tau)| row(temperature, tau)));
        folder.write(name, format!("{header}\n{rows}\n"));
    };
    write("liquid.csv", "T,tau", &|temperature, tau| format!("{temperature},{tau:e}"));
    write("liquid-inverse.csv", "1000/T,tau", &|temperature, tau| format!("{},{tau:e}", 1000.0 / temperature));
    write("liquid-celsius.csv", "T (°C),log10 tau (s)", &|kelvin, tau| format!("{},{}", kelvin - 273.15, tau.log10()));
    write("liquid-one-error-missing.csv", "T,tau,tau_err", &|temperature, tau| match temperature {
        900.0 => format!("{temperature},{tau:e},"),
        420.0 => format!("{temperature},{:e},{:e}", 25.0 * tau, 300.0 * tau),
        _ => format!("{temperature},{tau:e},{:e}", 0.03 * tau),
    });
    // The three coldest points, and those half way between them in 1/T and ln τ.
    let between = LIQUID[7..].windows(2).map(|p| (2.0 / (1.0 / p[0].0 + 1.0 / p[1].0), (p[0].1 * p[1].1).sqrt()));
    let rows = LIQUID[7..].iter().copied().chain(between).map(|(temperature, tau)| format!("{temperature},{tau:e}"));
    folder.write("liquid-cold-only.csv", format!("T,tau\n{}\n", joined(rows)));
}

/// A header, and a row of `t` and its `value` at so many times a decade, over these decades.
fn sampled(header: &str, decades: [i32; 2], per_decade: i32, value: impl Fn(f64) -> f64) -> String {
    let times =
        (decades[0] * per_decade..=decades[1] * per_decade).map(|k| 10f64.powf(f64::from(k) / f64::from(per_decade)));
    format!("{header}\n{}\n", joined(times.map(|t| format!("{t:.5e},{:.5e}", value(t)))))
}

/// Curves that one stretched exponential from 1 to 0 does not describe.
fn write_other_shapes(folder: &Folder) {
    let two_steps = |plateau: f64, tau: f64, fast: f64| {
        move |t: f64| plateau * curve(t, tau) + (1.0 - plateau) * (-(t / fast).powi(2)).exp()
    };
    folder.write("low-plateau.csv", sampled("t,fs", [-3, 4], 6, two_steps(0.3, 100.0, 0.15)));
    folder.write("shoulder.csv", sampled("t,fs", [-2, 3], 7, two_steps(0.7, 10.0, 0.15)));
    folder.write("unfinished.csv", sampled("t,fs", [-1, 2], 8, two_steps(0.9, 80.0, 0.07)));
    folder.write("g2-baseline.csv", sampled("t,fs", [-1, 3], 7, |t| 1.0 + 0.2 * (-(t / 20.0).powf(1.5)).exp()));
    let modulus = |t: f64| 1e6 * curve(t, 20.0) + 2e7 * (-t / 0.02).exp() * (150.0 * t).cos();
    folder.write("ringing-modulus.dat", sampled("t,G", [-3, 3], 16, modulus).replace(',', " "));
    let clocked = |header: &str, start: u32, step: u32, value: fn(f64) -> f64| {
        let rows = (0..100).map(|row| format!("{},{:.6}", start + step * row, value(f64::from(step * row))));
        format!("{header}\n{}\n", joined(rows))
    };
    folder.write("time-offset.csv", clocked("t,fs", 1000, 4, |t| curve(t, 20.0)));
    folder.write("msd-time-offset.csv", clocked("t,msd", 10_000, 100, |t| 0.04 * t));
    folder.write("msd-slash-units.csv", clocked("time / ps,msd / pm^2", 0, 2, |t| 400.0 * t).replace(',', ";"));
    let msd = clocked("@ title \"three dimensions\"", 0, 4, |t| 0.012 * t + 0.05 * (1.0 - (-t * t).exp()));
    folder.write("msd-3d.xvg", msd.replace(',', "   "));
}

/// Files with more in them than a table.
fn write_other_layouts(folder: &Folder) {
    let noisy = |row: u32| {
        let t = f64::from(10 * row);
        let error = 0.001 + 1e-7 * t * t;
        if row < 40 {
            format!("{t} {:.5} {error:.5}", curve(t, 20.0) + error * (7.0 * t).sin())
        } else {
            format!("{t} 0 0")
        }
    };
    folder.write("zero-padded.dat", joined((0..400).map(noisy)));
    let rows = lines(|_, t| format!("  {:.5E}\t{1:.5E}\t{1:.5E}", t / 10.0, 0.9 * (-t / 20.0).exp()));
    let rates = joined((1..7).map(|row| format!("  {row}.000\t30{row}.000\t300.000")));
    let text = format!(
        "A correlator\nAngle [deg] :\t90.0\n\n\"Correlation\"\n{rows}\n\"Count Rate\"\n{rates}\n\nMonitor\t98.6\n"
    );
    folder.write("correlator.asc", text);
    let section =
        |q: f64| format!("@name one\nq {q}\nvolume 38.1\n{}\n", lines(|_, t| format!("{t} {}", curve(t, 20.0 / q))));
    folder.write("sections.dat", section(1.0) + &section(4.0));
    let vft = |header: &str, row: fn(f64, f64) -> String| {
        let points = [290.0, 300.0, 310.0, 320.0, 330.0, 345.0, 360.0, 380.0].into_iter();
        format!(
            "{header}\n{}\n",
            joined(points.map(|kelvin: f64| row(kelvin, 1e-4 * (2000.0 / (kelvin - 180.0)).exp())))
        )
    };
    folder.write(
        "inverse-T-scaled.csv",
        vft("1/T (10^-3 K^-1),tau (s)", |kelvin, tau| format!("{},{tau}", 1000.0 / kelvin)),
    );
    folder.write("log-in-brackets.csv", vft("T (K),tau (log10 s)", |kelvin, tau| format!("{kelvin},{}", tau.log10())));
}

/// A folder that holds them all.
pub fn cases() -> Folder {
    let folder = Folder::new();
    write_logs(&folder);
    write_curves(&folder);
    write_liquids(&folder);
    write_other_shapes(&folder);
    write_other_layouts(&folder);
    folder
}
