use crate::support::{Folder, close};

const STATE: &str = "size,kappa,beta_j,dynamics,revert";

fn with_run() -> Folder {
    let folder = Folder::new();
    folder.run("facil simulate --size 9 --beta-j 1 --replicas 3 --until 2 --seed 1 -o run");
    folder
}

#[test]
fn the_columns_are_those_that_scripts_rely_on() {
    let folder = with_run();
    for (command, columns) in [
        ("replay run", "t,replicas,cb,cb_err,fs,fs_err,msd,msd_err,persistence,persistence_err,density,density_err"),
        ("replay run --per-replica", "replica,t,cb,fs,msd,persistence,density"),
        ("replay run --probe", "t,msd,msd_err"),
        ("replay run --fields", "replica,t,site,x,y,occupied,visited,psi,ux,uy,theta"),
        ("replay run --probe --amplitude displacement", "amplitude,t,msd,msd_err"),
        (
            "replay run | facil fit",
            "tau_b,tau_b_err,tau_s,tau_s_err,kww_tau_b,stretch_b,stretch_b_err,kww_tau_s,stretch_s,stretch_s_err,rms_b,rms_s",
        ),
    ] {
        assert_eq!(folder.run(&format!("facil {command}")).lines().next().unwrap(), format!("{STATE},{columns}"));
    }
}

#[test]
fn fields_follow_from_the_events_and_observables_from_the_fields() {
    let folder = with_run();
    let fields = folder.table("facil replay run --fields --replica 1 --times 1.5");
    let events = folder.table("facil dump run --replica 1");
    let mut state = vec![(0.0, f64::NAN); 90];
    for ((_, site), psi) in events
        .column("t")
        .into_iter()
        .zip(events.column("site"))
        .zip(events.column("psi"))
        .filter(|((t, _), _)| *t <= 1.5)
    {
        state[site as usize] = (1.0, if state[site as usize].1.is_nan() { psi } else { f64::NAN });
    }
    assert_eq!(
        format!("{state:?}"),
        format!("{:?}", fields.column("visited").into_iter().zip(fields.column("psi")).collect::<Vec<_>>())
    );

    let row = folder.table("facil replay run --per-replica --replica 1 --times 1.5 --wavenumber 3");
    let lengths: Vec<f64> = fields.column("ux").into_iter().zip(fields.column("uy")).map(|(x, y)| x.hypot(y)).collect();
    close(fields.column("theta").iter().map(|theta| (6.0 * theta).cos()).sum::<f64>() / 90.0, row.one("cb"), 1e-9);
    close(lengths.iter().map(|u| libm::j0(3.0 * u)).sum::<f64>() / 90.0, row.one("fs"), 1e-9);
    close(lengths.iter().map(|u| u * u).sum::<f64>() / 90.0, row.one("msd"), 1e-12);
}

#[test]
fn state_points_get_their_own_rows_and_seeds_pool() {
    let folder = with_run();
    folder.run("facil simulate --size 9 --beta-j 1 --replicas 2 --until 1 --seed 2 -o more");
    folder.run("facil simulate --size 9 --beta-j 1 --poisson 0.2 --replicas 2 --until 1 --seed 1 -o other");
    let table = folder.table("facil replay run other more --times 1");
    assert_eq!((table.column("replicas"), table.column("poisson")[1]), (vec![5.0, 2.0], 0.2));
    assert_eq!(folder.table("facil replay run more").column("t").last(), Some(&1.0));
    assert_eq!(folder.table("facil replay run more --per-replica --times 1").column("seed"), [1.0, 1.0, 1.0, 2.0, 2.0]);
}

#[test]
fn the_probe_path_follows_the_centre_site() {
    let folder = with_run();
    let t = folder.table("facil replay run --probe-path").column("t")[1] * 0.99;
    let path = folder.table(&format!("facil replay run --probe-path --times {t}"));
    let fields = folder.table(&format!("facil replay run --fields --times {t}"));
    close(path.one("probe_x"), fields.column("ux")[49], 1e-9);
}

#[test]
fn bad_input_gets_one_line_and_no_output() {
    let folder = with_run();
    folder.run("echo 't,cb' > text; head -c 1000 run > cut");
    for (command, status, cause) in [
        ("facil replay missing", 1, "missing: No such file"),
        ("facil replay text", 1, "text: is not a facil trace"),
        ("facil replay .", 1, "directory"),
        ("true | facil replay", 1, "is empty"),
        ("cat cut | facil replay", 1, "cut short"),
        ("facil replay run run", 1, "appears twice"),
        ("facil replay run --times 3 -o table", 1, "t = 3 is past 2"),
        ("facil replay run --fields --times 3", 1, "t = 3 is past 2"),
        ("facil replay run --origin 1.5 --times 1", 1, "t = 2.5 is past 2"),
        ("facil simulate --beta-j 0 --events 1 --replicas 50 --seed 1 | facil replay", 1, "give --times"),
        ("facil replay run --times -1", 2, "from 0 up"),
        ("facil replay run --fields --replica 9", 1, "no replica 9"),
        ("facil replay run --observables cb,s4", 1, "different rows"),
        ("facil replay run --observables alpha2 --per-replica", 1, "one replica"),
        ("facil replay run --per-replica -o nowhere/table", 1, "no folder nowhere"),
    ] {
        folder.refuses(command, status, cause);
    }
    assert_eq!(folder.run("ls -A"), "cut\nrun\ntext\n");
}

#[test]
fn rounding_does_not_put_a_time_past_the_end() {
    let table =
        Folder::new().table("facil simulate --beta-j 0 --until 0.3 --seed 1 | facil replay --origin 0.1 --times 0.2");
    assert_eq!(table.one("t"), 0.2);
}

#[test]
fn densities_integrate_to_one_or_say_what_is_missing() {
    let folder = Folder::new();
    folder.run("facil simulate --size 30 --beta-j 3 --replicas 4 --until 300 --seed 1 -o run");
    let integral = |flags: &str| {
        let (table, warnings) = folder.both(&format!("facil replay run --waiting-times {flags}"));
        let densities = crate::support::Csv::new(&table).column("p_exchange");
        (densities.iter().filter(|p| !p.is_nan()).sum::<f64>() * 10f64.ln() / 10.0, warnings)
    };
    close(integral("").0, 1.0, 0.01);
    let (part, warnings) = integral("--times 0.1:100:10");
    assert!(part < 0.9 && warnings.contains(&format!("p_exchange integrates to {part:.2}")), "{part} {warnings}");
    assert!(folder.both("facil replay run --observables van_hove --times 0.001").1.contains("van_hove integrates"));
    assert_eq!(folder.both("facil replay run --observables van_hove --times 100").1, "");
}
