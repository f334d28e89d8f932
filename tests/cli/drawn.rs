//! The numbers that a figure draws, read back from its SVG.

use crate::support::{Folder, close};

/// The points of each curve, on linear axes from 0 to the `ends`.
fn drawn(folder: &Folder, flags: &str, ends: (f64, f64)) -> Vec<Vec<(f64, f64)>> {
    let axes = format!("--x-scale linear --y-scale linear --x-range 0:{} --y-range 0:{}", ends.0, ends.1);
    let svg = folder.run(&format!("facil plot {flags} {axes} --title 'one line'"));
    let panel = svg.split_once("<g clip-path").unwrap().1.split_once("</g>").unwrap().0;
    let point = |text: &str| {
        let (x, y) = text.split_once(',').unwrap();
        ((x.parse::<f64>().unwrap() - 72.0) / 380.0 * ends.0, (324.0 - y.parse::<f64>().unwrap()) / 290.0 * ends.1)
    };
    let curves = panel.lines().filter(|line| line.starts_with("<polyline") && line.contains("stroke-width=\"1.6\""));
    curves.map(|line| line.split('"').nth(1).unwrap().split(' ').map(point).collect()).collect()
}

fn check(table: &str, flags: &str, expected: &[&[(f64, f64)]]) {
    let folder = Folder::new();
    folder.write("in.csv", table);
    let found = drawn(&folder, &format!("in.csv {flags}"), (10.0, 10.0));
    let same = |a: &(f64, f64), b: &(f64, f64)| (a.0 - b.0).abs() < 0.005 && (a.1 - b.1).abs() < 0.005;
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| a.len() == b.len() && a.iter().zip(*b).all(|(a, b)| same(a, b))),
        "{flags}: {found:?}"
    );
}

#[test]
fn t_is_the_temperature_beside_a_relaxation_time() {
    for (header, flags) in [("T,tau", "--x 1/T"), ("T,tau", ""), ("T,tau_alpha", "--x 1/T"), ("T,viscosity", "--x 1/T")]
    {
        check(&format!("{header}\n0.5,3\n0.25,9\n"), flags, &[&[(2.0, 3.0), (4.0, 9.0)]]);
    }
    check("T,t,cb\n0.5,7,3\n0.25,7,9\n", "--x 1/T --y cb", &[&[(2.0, 3.0), (4.0, 9.0)]]);
}

#[test]
fn phonons_change_the_unit_of_the_derived_quantities_too() {
    let folder = Folder::new();
    folder.write("in.csv", "size,beta_j,t,msd\n15,1,0.2,1\n15,1,0.4,2\n");
    folder.run("facil phonon in.csv --barrier 1 --nu0 0.1 -o total.csv");
    let [before, after] =
        ["in", "total"].map(|name| drawn(&folder, &format!("{name}.csv --x t/tau_arr --y '4*d_p*t'"), (4.0, 0.1)));
    assert_eq!(before, after);
    close(after[0][0].0, 0.2 / (0.0542 * 1f64.exp()), 0.01);
}

#[test]
fn replicas_are_averaged_before_a_formula_is_applied() {
    let table = "replica,t,cb,fs\n0,1,0.9,2\n1,1,0.1,4\n0,2,0.6,5\n1,2,-0.2,7\n";
    check(table, "--y '-ln(cb)'", &[&[(1.0, 2f64.ln()), (2.0, 5f64.ln())]]);
    check(table, "--x fs --y 1/cb", &[&[(3.0, 2.0), (6.0, 5.0)]]);
    check(table, "--y fs --by replica", &[&[(1.0, 2.0), (2.0, 5.0)], &[(1.0, 4.0), (2.0, 7.0)]]);
}

#[test]
fn what_a_column_or_a_file_tells_apart_is_not_averaged() {
    let low: &[_] = &[(1.0, 1.0), (2.0, 2.0), (3.0, 3.0)];
    let high: &[_] = &[(1.0, 5.0), (2.0, 6.0), (3.0, 7.0)];
    for name in ["q", "k", "sample"] {
        let table = format!("beta_j,{name},t,s4\n1,1,1,1\n1,2,1,5\n1,1,2,2\n1,2,2,6\n1,1,3,3\n1,2,3,7\n");
        check(&table, "--x t --y s4", &[low, high]);
    }
    check("t,cb\n1,1\n2,2\n3,3\nt,cb\n1,5\n2,6\n3,7\n", "", &[low, high]);
}

#[test]
fn an_empty_cell_of_the_state_point_is_its_default() {
    let table = "beta_j,wavenumber,t,fs\n1,3,1,8\n1,3,2,7\nbeta_j,t,fs\n1,1,5\n1,2,4\n";
    check(table, "--x wavenumber --y fs --where t=1", &[&[(3.0, 8.0), (std::f64::consts::TAU, 5.0)]]);
    check(table, "--where wavenumber=2pi", &[&[(1.0, 5.0), (2.0, 4.0)]]);
    check(table, "--where 'wavenumber>4' --y 'fs/wavenumber'", &[&[(1.0, 0.796), (2.0, 0.637)]]);
    let folder = Folder::new();
    folder.write("in.csv", "beta_j,t,fs\n1,1,5\n1,2,4\n");
    folder.write("fits.csv", "beta_j,wavenumber,tau_s\n1,3,10\n1,,2\n");
    close(drawn(&folder, "in.csv --join fits.csv --x t/tau_s --y fs", (2.0, 10.0))[0][0].0, 0.5, 0.01);
}

#[test]
fn the_diffusion_constant_of_any_probe_joins_the_relaxation_time() {
    let folder = Folder::new();
    folder.write("d.csv", "beta_j,probe_site,diffusion\n1,all,0.5\n2,all,0.25\n");
    folder.write("tau.csv", "beta_j,tau_b\n1,2\n2,12\n");
    for tables in ["d.csv --join tau.csv", "tau.csv --join d.csv"] {
        close(drawn(&folder, &format!("{tables} --x beta_j --y 'diffusion*tau_b'"), (4.0, 4.0))[0][1].1, 3.0, 0.01);
    }
}

#[test]
fn a_fit_is_drawn_beside_its_times_alone() {
    let folder = Folder::new();
    folder.write("in.csv", "beta_j,tau,tau_fit\n1,1,1.1\n2,2,1.9\n");
    assert_eq!(drawn(&folder, "in.csv --y tau", (10.0, 10.0)).len(), 1);
    close(drawn(&folder, "in.csv --y tau", (10.0, 10.0))[0][1].1, 1.9, 0.01);
    assert!(drawn(&folder, "in.csv --y tau/tau_fit", (10.0, 10.0)).is_empty());
}

#[test]
fn each_fit_has_the_colour_and_the_dashes_of_its_legend() {
    let folder = Folder::new();
    let rows = "for size in 10 20; do for b in 1 2 3 4 5; do echo $size,$b,$((size * b ** b)); done; done";
    let svg =
        folder.run(&format!("(echo size,beta_j,tau; {rows}) | facil fit --law arrhenius,vft --curve | facil plot"));
    let (panel, legend) = svg.split_once("</g>").unwrap();
    let pens = |part: &str| -> Vec<(String, String)> {
        let lines = part.lines().filter(|line| line.starts_with("<polyline") && line.contains("stroke-width=\"1.6\""));
        lines.map(|line| [5, 9].map(|place| line.split('"').nth(place).unwrap().to_owned()).into()).collect()
    };
    let [small, large, arrhenius, vft] = &pens(legend)[..] else { panic!("{legend}") };
    let expected =
        [small, large].into_iter().flat_map(|size| [arrhenius, vft].map(|law| (size.0.clone(), law.1.clone())));
    assert!(pens(panel) == expected.collect::<Vec<_>>() && arrhenius.1 != vft.1, "{:?}", pens(panel));
}

#[test]
fn conditions_choose_the_rows_they_name() {
    let table = "size,dynamics,t,cb\n3000,fixed,1,1\n3000,fixed,2,2\n3000,fixed,3,1\n3001,fixed,1,5\n3001,fixed,2,6\n";
    check(table, "--where size=3001", &[&[(1.0, 5.0), (2.0, 6.0)]]);
    check(table, "--where size=3000 --where 't<=cb'", &[&[(1.0, 1.0), (2.0, 2.0)]]);
    let folder = Folder::new();
    folder.write("in.csv", table);
    for (condition, cause) in [
        ("size>abc", "not a number"),
        ("size!=abc", "not a number"),
        ("dynamics<3", "holds words"),
        ("dynamics!=fxed", "not one of"),
    ] {
        folder.refuses(&format!("facil plot in.csv --where '{condition}'"), 1, cause);
    }
}

#[test]
fn labels_are_drawn_or_said_not_to_be() {
    let folder = Folder::new();
    folder.write("in.csv", "t,cb\n1,0.5\n2,0.4\n");
    let svg = folder.run("facil plot in.csv --y-label '-ln(cb)' --title -x");
    assert!(svg.contains(">-ln(cb)<") && !svg.contains("1/ν"), "a user's time has a unit of its own");
    assert!(folder.both("facil plot in.csv --title 'τ 時間' -o a.png").1.contains("lacks 時間"));
    assert_eq!(folder.both("facil plot in.csv --title 'τ Время' -o a.png").1, "");
}

#[test]
fn no_output_gets_a_name_of_another_format() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 0 --replicas 2 --seed 1 -o run");
    for command in [
        "replay run -o a.npy",
        "dump run -o a.NPZ",
        "export run -o a.npz",
        "simulate --beta-j 0 -o a.csv",
        "info run -o a.json",
    ] {
        folder.refuses(&format!("facil {command}"), 1, "does not write");
    }
    assert_eq!(folder.run("ls"), "run\n");
}
