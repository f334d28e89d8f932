//! Files in the forms that other programs write. Unless a test says otherwise, the curve is
//! exp(−(t/20)^0.6), which falls to 0.1 at t = 80.3.

use std::fmt::Write;

use crate::cases::{cases, curve, lines};
use crate::support::{Csv, Folder, close};

fn all_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(&found, &expected)| close(found, expected, 0.02));
}

#[test]
fn each_form_gives_its_times() {
    let folder = cases();
    for (command, column, expected) in [
        ("facil fit c-program.log", "tau_b", &[80.3][..]),
        ("facil fit c-program.log", "tau_s", &[40.2]),
        ("cat c-program.log c-program.log | facil fit", "tau_b", &[80.3]),
        ("facil fit --by file c-program.log python-program.log", "tau_b", &[80.3, 80.3]),
        ("facil fit --by k atooms.fskt", "tau_s", &[321.0, 80.3]),
        ("facil fit --where k=7 atooms.fskt", "tau_s", &[80.3]),
        ("facil fit --columns 'fs=Fs(k,t)' comma-in-name.dat", "tau_s", &[80.3]),
        ("facil fit comma-in-name.dat", "tau_s", &[80.3]),
        ("facil fit --columns t=2,cb=4 lammps-blocks.dat", "tau_b", &[8030.0]),
        ("facil fit --columns t=2,cb=4 --by block lammps-blocks.dat", "tau_b", &[9235.0, 8030.0]),
        ("facil fit r-row-names.txt", "tau_s", &[80.3]),
        ("facil fit --columns t=2,cb=3 r-row-names.txt", "tau_b", &[80.3]),
        ("facil fit fortran-exponent.dat", "tau_b", &[80.3]),
        ("facil fit --by file warm.csv cold.csv", "tau_b", &[80.3, 20.1]),
        ("cat warm.csv cold.csv | facil fit --by block", "tau_b", &[20.1, 80.3]),
        ("facil fit --columns t=time --by T temperatures.csv", "tau_s", &[80.3, 20.1]),
        ("facil fit --plateau free two-step.csv", "plateau_s", &[0.75]),
        ("facil fit --plateau free two-step.csv", "kww_tau_s", &[100.0]),
        ("facil fit --plateau free two-step.csv", "stretch_s", &[0.7]),
        ("facil fit --plateau 2.5 unnormalised.csv", "kww_tau_b", &[20.0]),
        ("facil fit --plateau 2.5 unnormalised.csv", "stretch_b", &[0.6]),
        ("facil fit --plateau free --threshold 1.25 unnormalised.csv", "tau_b", &[10.86]),
        ("facil fit --threshold 1/e cold.csv", "tau_b", &[20.0]),
    ] {
        println!("{command}");
        all_close(&folder.table(command).column(column), expected);
    }
    assert_eq!(folder.table("facil table fortran-exponent.dat").column("cb").last(), Some(&4.2e-140));
    assert!(folder.run("facil fit --by file warm.csv").starts_with("file,tau_b,"));
}

#[test]
fn table_shows_what_was_understood() {
    let folder = cases();
    for (command, column, exact) in [
        ("c-program.log", "persistence", (|t| curve(t, 50.0)) as fn(f64) -> f64),
        ("python-program.log", "persistence", |t| curve(t, 50.0)),
        ("--columns t=1,msd=3 title-comment.dat", "msd", |t| 0.2 * t),
        ("--columns t=1,msd=3 title-comment.dat | facil table", "msd", |t| 0.2 * t),
        ("--columns t=1,msd=2 gromacs.xvg", "msd", |t| 0.005 * t),
    ] {
        let table = folder.table(&format!("facil table {command}"));
        assert!(table.0.len() >= 20);
        all_close(&table.column(column), &table.column("t").into_iter().map(exact).collect::<Vec<_>>());
    }
    let joined = folder.table("cat c-program.log python-program.log | facil table");
    assert_eq!(joined.column("replica"), [[0.0; 21], [1.0; 21]].concat());
}

#[test]
fn doubts_are_spoken() {
    let folder = cases();
    for (command, warning) in [
        ("fit --columns t=2,cb=4 lammps-blocks.dat", "only the last block"),
        ("fit two-step.csv", "--plateau"),
        ("fit --spectrum --columns cb=fs two-step.csv", "--plateau"),
        ("fit unnormalised.csv", "starts at 2.5"),
        ("fit --plateau 1 unnormalised.csv", "starts at 2.5"),
        ("fit sparse.log", "fewer than 3 points"),
        ("fit <(head -9 cold.csv) <(sed 2,9d cold.csv)", "--by file"),
        ("calibrate liquid-one-error-missing.csv", "tau_err is missing in 1 of 10"),
        ("calibrate liquid-cold-only.csv", "do not fix J"),
    ] {
        let warnings = folder.both(&format!("facil {command}")).1;
        assert!(warnings.contains(warning), "{command}\n{warnings}");
    }
    let sparse = folder.run("facil fit sparse.log | tail -n +2");
    assert!(sparse.starts_with(',') && !sparse.contains(char::is_numeric), "{sparse}");
    for command in ["fit cold.csv", "fit --plateau free two-step.csv", "fit --plateau 2.5 unnormalised.csv"] {
        assert!(!folder.both(&format!("facil {command}")).1.contains("plateau"), "{command}");
    }
}

#[test]
fn curves_are_never_merged_in_silence() {
    let folder = cases();
    let two = |name: &str, labels: [&str; 2]| {
        let rows = |label, shift: f64, tau| lines(|_, t| format!("{label},{},{}", t * shift, curve(t * shift, tau)));
        format!("{name},t,cb\n{}{}", rows(labels[0], 1.0, 20.0), rows(labels[1], 1.2, 5.0))
    };
    folder.write("label.csv", two("sample", ["a", "b"]));
    folder.write("number.csv", two("x", ["3", "4"]));
    for (command, flag) in [
        ("facil fit atooms.fskt", "--by k"),
        ("facil fit temperatures.csv", "--by temperature"),
        ("facil fit warm.csv cold.csv", "--by file"),
        ("facil fit --spectrum warm.csv cold.csv", "--by file"),
        ("facil fit --columns msd=cb warm.csv cold.csv", "--by file"),
        ("cat warm.csv cold.csv | facil fit", "--by block"),
        ("facil fit label.csv", "--by sample"),
        ("(head -1 number.csv; sed 1d number.csv | sort -t, -gk2) | facil fit", "--by x"),
        ("facil calibrate liquid.csv <(sed 's/e-/e-1/' liquid-cold-only.csv)", "--by file"),
    ] {
        folder.refuses(command, 1, flag);
    }
}

#[test]
fn temperatures_and_times_are_read_on_their_scales() {
    let folder = cases();
    folder.run("awk -F, 'NR == 1 { print \"1/T,ln(tau)\" } NR > 1 { print 1 / $1 \",\" log($2) }' liquid.csv > ln.csv");
    folder.run("(echo T,log10 tau; echo °C,s; sed 1d liquid-celsius.csv) > unit-row.csv");
    for file in [
        "liquid.csv",
        "liquid-celsius.csv",
        "liquid-inverse.csv",
        "liquid-one-error-missing.csv",
        "ln.csv",
        "unit-row.csv",
        "--columns T=1,tau=2 liquid-celsius.csv",
        "--columns 1000/T=1,tau=2 <(sed 1d liquid-inverse.csv)",
    ] {
        let (table, warnings) = folder.both(&format!("facil calibrate {file}"));
        for (name, exact) in [("barrier", 1500.0), ("kappa", 0.4), ("nu0", 1e9)] {
            close(Csv::new(&table).one(name), exact, 0.05);
        }
        assert!(warnings.is_empty() || file.contains("missing"), "{file}: {warnings}");
    }
    assert_eq!(folder.table("facil calibrate --by file liquid.csv liquid-inverse.csv").0.len(), 2);
    folder.refuses("sed s/log10/log/ liquid-celsius.csv | facil calibrate", 1, "which logarithm");
    folder.refuses("sed 's/ (°C)//' liquid-celsius.csv | facil calibrate", 1, "name its unit");
}

#[test]
fn further_forms_of_real_programs() {
    let value = |t| curve(t, 20.0);
    let mut vector = "# Time-averaged data for fix 1\n# TimeStep Number-of-rows\n# Row c_all\n".to_owned();
    for t in (0..30).map(|step| step * 10) {
        writeln!(vector, "{t} 2\n1 0.5\n2 {}", value(f64::from(t))).unwrap();
    }
    let correlate =
        "# Time-correlated data for fix c\n# Timestep Number-of-time-windows\n# Index TimeDelta Ncount v*v\n";
    let sampled = |row, t| format!("{row} {t} 7 {}", value(t));
    for (flags, text) in [
        // C's padded columns, NumPy's savetxt, and tabs with further columns.
        ("--columns t=1,cb=2", lines(|_, t| format!("{t:9.4},{:.5}", value(t)))),
        ("--columns t=1,cb=2", lines(|_, t| format!("{t:.18e} {:.18e}", value(t)))),
        ("--columns t=1,cb=3", lines(|row, t| format!("{t}\t7e-05\t{}\t{}", value(t), 4000 - row))),
        // Names that repeat, and names that do not match the cells.
        ("--columns cb=4", "time\tnx\tpy\tnx\n".to_owned() + &lines(|_, t| format!("{t}\t0\t0\t{}", value(t)))),
        ("--columns t=1,cb=2", "lag time  cb  std dev\n".to_owned() + &lines(|_, t| format!("{t} {} 0.1", value(t)))),
        ("--columns t=1,cb=2", "cb t extra\n".to_owned() + &lines(|_, t| format!("{t} {}", value(t)))),
        ("--columns t=1,cb=2", "time 3.5 7.0\n".to_owned() + &lines(|_, t| format!("{t} {} 0", value(t)))),
        // Units, numbered names, PLUMED's fields, pandas' index and a remark after a row.
        ("", "# Time (ps)  C_b(t)\n".to_owned() + &lines(|_, t| format!("{t} {}", value(t)))),
        ("", "# 1:t 2:cb\n".to_owned() + &lines(|_, t| format!("{t} {} # fine", value(t)))),
        ("", "#! FIELDS time cb\n#! SET min 0\n".to_owned() + &lines(|_, t| format!(" {t} {}", value(t)))),
        ("", ",t,cb\n".to_owned() + &lines(|row, t| format!("{row},{t},{}", value(t)))),
        // GROMACS on Windows, with Grace's mark after the set.
        (
            "--columns t=1,cb=2",
            "# Dir: C:\\gmx\n@ view 0.15, 0.15\n".to_owned() + &lines(|_, t| format!(" {t} {}", value(t))) + "&\n",
        ),
        // LAMMPS: scalars; a vector at each step; lags with no sample; a block still being written.
        (
            "--columns 't=TimeStep,cb=c_c[2]'",
            "# Time-averaged data for fix 1\n# TimeStep c_c[1] c_c[2]\n".to_owned()
                + &lines(|_, t| format!("{t} 1 {}", value(t))),
        ),
        ("--columns t=timestep,cb=2 --where row=2", vector),
        ("--columns t=2,cb=4", format!("{correlate}0 21\n{}21 50 0 0.0\n", lines(sampled))),
        ("--columns t=2,cb=4", format!("{correlate}0 20\n{}10 20\n1 0.1 9 1\n", lines(sampled))),
    ] {
        let folder = Folder::new();
        folder.write("in", &text);
        println!("{flags}\n{text}");
        close(folder.table(&format!("facil fit in {flags}")).one("tau_b"), 80.3, 0.02);
    }
}

#[test]
fn a_scale_in_a_header_is_applied_or_refused() {
    let folder = cases();
    for file in ["inverse-T-scaled.csv", "log-in-brackets.csv"] {
        let fit = folder.quietly(&format!("facil table {file} | facil fit --law vft"));
        all_close(&[fit.one("energy"), fit.one("temperature0")], &[2000.0, 180.0]);
    }
    close(
        folder.table("awk '1; NR == 1 { print \"-,s\" }' inverse-T-scaled.csv | facil fit --law vft").one("energy"),
        2000.0,
        0.02,
    );
    close(folder.table("facil fit --law arrhenius log-in-brackets.csv").one("energy"), 9961.0, 0.02);
    close(folder.quietly("facil fit --dimensions 2 msd-slash-units.csv").one("diffusion"), 100.0, 1e-6);
    for (header, column, expected) in [
        ("cb,t (10^-3 s)", "t", 0.002),
        ("cb,Time [10⁻³ s]", "t", 0.002),
        ("cb,t (1e3 steps)", "t", 2000.0),
        ("cb,t (100 fs)", "t", 200.0),
        ("cb,t / 10^{-3} s", "t", 0.002),
        ("cb,t (5×10^-3 τ)", "t", 0.01),
        ("cb,t (log10 s)", "t", 100.0),
        ("cb,t/ps", "t", 2.0),
        ("cb,t (1/ν₀)", "t", 2.0),
        ("t,cb (%)", "cb", 0.02),
        ("t,cb (300 K)", "cb", 2.0),
        ("t,Fs(k=10^-1,t)", "fs", 2.0),
        ("t,msd (Å²)", "msd", 2.0),
        ("t,msd/t", "msd/t", 2.0),
        ("tau,T / K", "temperature", 2.0),
        ("tau,T/°C", "temperature", 275.15),
        ("tau,T/Tg", "t/tg", 2.0),
        ("tau,1000/T (K^-1)", "temperature", 500.0),
        ("tau,1000 K/T", "temperature", 500.0),
        ("tau,1/T / 10^-3 K^-1", "temperature", 500.0),
        ("T,tau [ln s]", "tau", 2f64.exp()),
        ("T,-log10 tau", "tau", 0.01),
        ("tau (10^-9 s),tau_err", "tau_err", 2e-9),
    ] {
        for text in [format!("{header}\n1,2\n"), format!("# {}\n1 2\n", header.replacen(',', "  ", 1))] {
            folder.write("in", &text);
            println!("{text}");
            close(folder.table("facil table in").one(column), expected, 1e-12);
        }
    }
    for header in [
        "tau,1/T (1000/K)",
        "tau,1000/T (10^-3 K^-1)",
        "tau,1/T (10-3 K-1)",
        "tau,T (1/K)",
        "tau,1/T x 1000",
        "T,tau (×10^3)",
        "T,tau (log s)",
    ] {
        folder.write("in", format!("{header}\n1,2\n"));
        folder.refuses("facil table in", 1, "is not understood");
        let advice = folder.both("facil table in 2>&1 || true").0;
        folder.quietly(&format!("facil table in {}", advice.rsplit_once(" or ").unwrap().1));
    }
}

#[test]
fn sections_padding_and_totals_are_no_part_of_the_curve() {
    let folder = cases();
    let (fit, _) = folder.warns("facil fit --columns t=1,fs=2 --plateau free correlator.asc", "only the first section");
    all_close(&["plateau_s", "kww_tau_s", "stretch_s"].map(|name| fit.one(name)), &[0.9, 2.0, 1.0]);
    let sections = "facil fit --columns t=1,fs=2 sections.dat";
    assert!(folder.both(&format!("{sections} || true")).1.contains("--by block"));
    all_close(&folder.table(&format!("{sections} --by block")).column("tau_s"), &[80.3, 20.1]);
    folder.warns("(cat warm.csv; echo Loop time of 3.2 s) | facil fit", "no row of numbers");
    let [bare, with_errors] =
        ["", ",fs_err=3"].map(|more| folder.quietly(&format!("facil fit --columns t=1,fs=2{more} zero-padded.dat")));
    assert_eq!(bare.one("stretch_s"), with_errors.one("stretch_s"));
    close(bare.one("tau_s"), 80.3, 0.05);
    let padded = "(head -12 cold.csv; echo 90,0; echo 100,0; echo 110,0) | facil fit";
    assert!(folder.warns(padded, "jumps to 0 at t = 90").0.one("tau_b").is_nan());
    for table in
        ["cat cold.csv; echo Total,9.3", "sed '1s/^/run,/; 2,$s/^/a,/' cold.csv; echo Total,2e3,9; echo Mean,99,0.5"]
    {
        close(folder.warns(&format!("({table}) | facil fit"), "sums up").0.one("tau_b"), 80.3, 0.02);
    }
    folder.write("species.csv", "species,T,tau\nA,1,2\ntotal,1,3\nA,2,1\ntotal,2,2\n");
    assert_eq!(folder.quietly("facil table species.csv").0.len(), 4);
}

#[test]
fn rows_at_a_default_say_so_where_others_differ() {
    let folder = Folder::new();
    folder.run("facil simulate --size 4 --beta-j 1 --boundary open,periodic --replicas 3 --until 2 --seed 1 -o run");
    for command in ["replay run --times 1", "replay run --probe --times 1", "replay run --fields --times 1", "dump run"]
    {
        assert!(folder.run(&format!("facil {command}")).lines().nth(1).unwrap().contains(",open,"), "{command}");
    }
    folder.run("facil replay run --times 1 --origin 1 --wavenumber 3 --amplitude displacement -o other.csv");
    let joined = folder.run("facil replay run --times 1 | facil table - other.csv");
    assert!(joined.contains(",eigenstrain,6.283185307179586,0,open,") && !joined.contains(",,"), "{joined}");
    folder.write("own.csv", "origin,t,cb\n,1,0.5\n2,1,0.4\n");
    assert!(folder.table("facil table own.csv").column("origin")[0].is_nan());
}

#[test]
fn an_error_names_the_true_cause() {
    let folder = Folder::new();
    for (text, cause) in [
        ("6.2E-003\n6.3E-003\n", "single column"),
        ("t cb\n1 0.5\n2.0E+00-1.0E-02\n3 0.1\n", "run together"),
        ("t cb fs\n1 0.5 0.4\n2 0.4\n3 0.1 0.1\n", "write NaN"),
        ("t cb\n1 0.5\n2", "cut short"),
        ("t,cb\n1,0.5\n2,0.4,0.3\n", "remove the extra cells"),
        ("t,cb\n1,0.5,7\n2,0.4,7\n", "mend the header"),
        ("t cb\n1 0.5\n2 ******\n", "cb is \"******\""),
        ("# msd vs t\n1 0.5 3\n", "by position"),
    ] {
        folder.write("in", text);
        folder.refuses("facil fit in", 1, cause);
    }
    folder.refuses("facil fit in --columns t=1,cb=4", 1, "run from 1 to 3");
}
