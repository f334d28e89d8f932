//! Means for each site, runs that all start from one replica, and their pictures.

use std::collections::BTreeSet;

use base64::Engine;

use crate::strain::point;
use crate::support::{Folder, close};

#[test]
fn a_map_holds_each_sites_mean_and_error_over_replicas() {
    let folder = Folder::new();
    for boundary in ["open", "periodic"] {
        folder.run(&format!(
            "facil simulate --size 6 --boundary {boundary} --beta-j 1 --pin 0.1 --replicas 5 --until 1 --force -o run"
        ));
        let fields = folder.quietly("facil replay run --origin 0.2 --times 0.5 --fields --stress");
        let map = folder.quietly(
            "facil replay run --origin 0.2 --times 0.5 --groups site --observables cb,strain,activity,chi4_cb",
        );
        assert!(map.0.columns().join(",").contains(",group,x,y,t,replicas,cb,cb_err,"));
        let sites = map.0.len();
        assert!(map.column("x") == fields.column("x")[..sites] && map.column("y") == fields.column("y")[..sites]);
        let cb: Vec<f64> = fields.column("theta").iter().map(|theta| (6.0 * theta).cos()).collect();
        let events = folder.table("facil dump run | facil table --where 't>0.2' --where 't<=0.7'").column("site");
        for site in 0..sites {
            for (name, values) in [("cb", &cb), ("strain", &fields.column("strain"))] {
                let own = || values.iter().skip(site).step_by(sites);
                let mean = own().sum::<f64>() / 5.0;
                let variance = own().map(|value| (value - mean).powi(2)).sum::<f64>() / 4.0;
                close(map.column(name)[site], mean, 1e-9);
                close(map.errors(name)[site], (variance / 5.0).sqrt(), 1e-9);
            }
            close(map.column("chi4_cb")[site], 5.0 * map.errors("cb")[site].powi(2), 1e-9);
            close(
                map.column("activity")[site],
                events.iter().filter(|&&own| own == site as f64).count() as f64 / 5.0,
                1e-12,
            );
        }
    }
}

#[test]
fn all_replicas_can_start_from_one_and_count_as_independent() {
    let folder = Folder::new();
    let model = "--size 6 --beta-j 2 --boundary periodic --dynamics gillespie --disorder 0.1";
    folder.run(&format!(
        "for seed in 1 2; do facil simulate {model} --replicas 3 --until 2 --seed $seed -o parent$seed; done"
    ));
    let branch = "facil simulate --start-time 1 --start-replica 2 --until 1 --start";
    folder.quietly(&format!("{branch} parent1 --replicas 8 --seed 5 -o all; facil replay all"));
    let parent = folder.table("facil replay parent1 --fields --replica 2 --times 1");
    let starts = folder.table("facil replay all --fields --times 0");
    for name in ["occupied", "barrier"] {
        assert_eq!(starts.column(name), parent.column(name).repeat(8));
    }
    let rows = folder.quietly("facil replay all --times 1 --per-replica");
    assert_eq!(rows.column("family").iter().map(|family| family.to_bits()).collect::<BTreeSet<_>>().len(), 8);

    // Shards, a resumed run and a pipe give the same replicas. Another seed gives new ones, and another parent a new state point.
    folder.run(&format!(
        "{branch} - --replicas 5 --seed 5 -o a < parent1; {branch} parent1 --replicas 1 --first-replica 5 --seed 5 -o b
         {branch} parent1 --replicas 3 --first-replica 5 --seed 5 --resume -o b
         {branch} parent1 --replicas 8 --seed 6 -o more; {branch} parent2 --replicas 8 --seed 5 -o other"
    ));
    assert_eq!(folder.run("facil replay a b --times 1"), folder.run("facil replay all --times 1"));
    let pooled = folder.quietly("facil replay all more --times 1 --per-replica").column("family");
    assert_eq!(pooled.iter().map(|family| family.to_bits()).collect::<BTreeSet<_>>().len(), 16);
    assert_eq!(folder.quietly("facil replay all other --times 1").column("replicas"), [8.0, 8.0]);
    folder.refuses("facil simulate --start parent1 --start-replica 3 --until 1 -o no", 1, "there is no replica 3");
    folder.refuses("facil simulate --start equilibrium --beta-j 1 --start-replica 0 -o no", 2, "choose within a trace");
}

/// The colour of the first map in a `figure`, at these shares of its width and its height.
fn colour_at(figure: &str, [across, down]: [f64; 2]) -> [u8; 3] {
    let encoded = figure.split("base64,").nth(1).unwrap().split('"').next().unwrap();
    let image =
        resvg::tiny_skia::Pixmap::decode_png(&base64::prelude::BASE64_STANDARD.decode(encoded).unwrap()).unwrap();
    let pixel =
        image.pixel((across * f64::from(image.width())) as u32, (down * f64::from(image.height())) as u32).unwrap();
    [pixel.red(), pixel.green(), pixel.blue()]
}

#[test]
fn the_fourfold_pattern_shows_beside_the_central_peak() {
    let folder = Folder::new();
    let (figure, messages) = folder.both(
        "facil simulate --size 24 --boundary periodic --beta-j 0 --start equilibrium --events 1 --replicas 2000 \
         | facil replay --times 0 --observables g4xy_shear_stress | facil plot",
    );
    assert_eq!(messages, "");
    // Four spacings out, the correlation is a hundredth of the peak. It is negative along y, and positive along the diagonals.
    // Single sites are noisy, so each lobe is judged by nine places around its middle.
    let warmth = |[across, down]: [f64; 2]| {
        let shifts = [-0.035, 0.0, 0.035];
        let places = shifts.into_iter().flat_map(|right| shifts.map(|lower| [across + right, down + lower]));
        let colours = places.map(|place| colour_at(&figure, place));
        colours.map(|[red, _, blue]| i32::from(red) - i32::from(blue)).sum::<i32>() / 9
    };
    let lobes = [[0.5, 0.68], [0.5, 0.32], [0.65, 0.35], [0.35, 0.35]].map(warmth);
    assert!(lobes[..2].iter().all(|&axis| axis < -10) && lobes[2..].iter().all(|&between| between > 40), "{lobes:?}");
}

#[test]
fn means_and_fitted_times_of_sites_are_drawn_as_maps() {
    let folder = Folder::new();
    folder.run("facil simulate --size 5 --beta-j 1 --replicas 300 --until 5 -o run");
    let (figure, messages) =
        folder.both("facil replay run --groups site --times 0.1,1 --observables persistence,strain | facil plot");
    assert!(figure.matches("<image").count() == 4 && messages.is_empty(), "{messages}");
    let times = folder.table(
        "facil replay run --groups site --observables persistence | facil fit --decay persistence | tee times.csv",
    );
    assert_eq!(times.column("x").len(), point(5, "open").lattice().sites());
    assert_eq!(folder.run("facil plot times.csv --y tau").matches("<image").count(), 1);
}
