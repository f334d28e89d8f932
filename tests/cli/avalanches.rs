//! Avalanches, against a plain search over all pairs of events and against an exact result.

use std::collections::BTreeSet;

use facil::Lattice;

use crate::correlations::step;
use crate::exact::RATE;
use crate::strain::point;
use crate::support::{Folder, KNOWS_MEMORY, can_test, limit_memory};

/// The columns `t`, `site`, `duration`, `events`, `sites`, `extent` and `whole` of some `events`, which are sites with times.
fn plain_search(
    lattice: Lattice,
    events: &[(usize, f64)],
    [gap, reach]: [f64; 2],
    [origin, end]: [f64; 2],
) -> Vec<[f64; 7]> {
    let events: Vec<_> = events.iter().filter(|event| event.1 > origin).collect();
    let is_linked = |a: usize, b: usize| {
        (events[a].1 - events[b].1).abs() <= gap && step(lattice, events[a].0, events[b].0).norm() <= reach + 1e-9
    };
    let mut is_taken = vec![false; events.len()];
    let mut rows = Vec::new();
    for first in 0..events.len() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let mut members = vec![first];
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            for (other, is_taken) in is_taken.iter_mut().enumerate().filter(|(_, is_taken)| !**is_taken) {
                *is_taken = is_linked(member, other);
                members.extend(is_taken.then_some(other));
            }
            next += 1;
        }
        let &(site, start) = events[first];
        let last = members.iter().map(|&member| events[member].1).fold(start, f64::max);
        let sites: BTreeSet<usize> = members.iter().map(|&member| events[member].0).collect();
        let squares: f64 = sites.iter().map(|&other| step(lattice, site, other).norm_sqr()).sum();
        let extent = 4.0 / 3.0 * (squares / sites.len() as f64).sqrt();
        let is_whole = start - origin > gap && end - last > gap;
        rows.push([
            start - origin,
            site as f64,
            last - start,
            members.len() as f64,
            sites.len() as f64,
            extent,
            is_whole.into(),
        ]);
    }
    rows
}

#[test]
fn every_row_is_that_of_a_plain_search() {
    let folder = Folder::new();
    for (size, boundary) in [(11, "open"), (11, "periodic"), (3, "periodic")] {
        folder
            .run(&format!("facil simulate --size {size} --boundary {boundary} --beta-j 2.5 --until 25 --force -o run"));
        let dump = folder.table("facil dump run");
        let events: Vec<_> = dump.column("site").iter().map(|&site| site as usize).zip(dump.column("t")).collect();
        folder.run("cat run | facil replay --avalanches 0.03,0.2,1 --reach 0,1,1.8,2,30 --origin 0,4 -o all.csv");
        for (gap, reach, origin) in
            [(0.2, 2.0, 0.0), (1.0, 0.0, 4.0), (1.0, 1.0, 0.0), (0.2, 1.8, 4.0), (0.03, 30.0, 0.0)]
        {
            let found = folder.quietly(&format!(
                "facil table all.csv --where gap={gap} --where reach={reach} --where origin={origin}"
            ));
            let expected = plain_search(point(size, boundary).lattice(), &events, [gap, reach], [origin, 25.0]);
            assert_eq!(found.0.len(), expected.len(), "L = {size}, {boundary}, gap {gap}, reach {reach}");
            for (column, name) in
                ["t", "site", "duration", "events", "sites", "extent", "whole"].into_iter().enumerate()
            {
                let misses =
                    found.column(name).into_iter().zip(&expected).map(|(found, row)| (found - row[column]).abs());
                assert!(misses.fold(0.0, f64::max) < 1e-9, "{name}: L = {size}, {boundary}, gap {gap}, reach {reach}");
            }
        }
    }
}

#[test]
fn the_events_of_a_site_that_flips_at_one_rate_are_geometric() {
    let folder = Folder::new();
    let model = format!("--kappa 0 --beta-j 1 --excitation-energy {} --dynamics gillespie", RATE.ln());
    folder.run(&format!(
        "facil simulate --size 6 {model} --replicas 20 --until 300 | facil replay --avalanches 1 --reach 0 -o found.csv"
    ));
    let mean = (RATE / std::f64::consts::E).exp();
    let whole = folder.table("facil table found.csv --where whole=1");
    let events = whole.column("events");
    let count = events.len() as f64;
    assert!(whole.column("sites").iter().all(|&sites| sites == 1.0));
    // Long avalanches are the likelier to reach an end of the run, which lowers the mean of the rest by about 0.5%.
    assert!((events.iter().sum::<f64>() / count / mean - 1.0).abs() < 0.005 + 4.0 / count.sqrt());
    let fit = folder.quietly("facil fit found.csv --distribution events");
    assert!(fit.one("count") == count && fit.one("exponent").abs() < 4.0 * fit.errors("exponent")[0]);
    assert!((fit.one("cutoff") + 1.0 / (1.0 - 1.0 / mean).ln()).abs() < 4.0 * fit.errors("cutoff")[0]);
}

#[test]
fn shards_branches_and_bad_requests() {
    let folder = Folder::new();
    let run = "facil simulate --size 8 --beta-j 3 --until 30 --seed 1";
    folder.run(&format!(
        "{run} --replicas 4 -o all; {run} -o a; {run} --replicas 3 --first-replica 1 -o b; {run} --keep 30 -o thin"
    ));
    let whole = folder.run("facil replay all --avalanches 1");
    assert!(whole.starts_with(
        "size,kappa,beta_j,dynamics,revert,gap,reach,replica,t,site,duration,events,sites,extent,whole\n"
    ));
    assert_eq!(folder.run("facil replay b a --avalanches 1"), whole);
    assert_eq!(folder.run("facil replay all --avalanches 1 --replica 0"), folder.run("facil replay a --avalanches 1"));
    let of_branches = folder.run("facil simulate --start all --until 5 --seed 2 | facil replay --avalanches 1");
    assert!(of_branches.lines().next().unwrap().ends_with("whole,seed,family"));
    folder.refuses("facil replay thin --avalanches 1", 1, "thinned");
    folder.refuses("facil replay all --avalanches 1 --origin 31", 1, "is past 30");
    for bad in ["0", "-1", "1,x", "1 --reach -1", "1 --reach inf"] {
        folder.refuses(&format!("facil replay missing --avalanches {bad}"), 2, "invalid value");
    }
    let (figure, messages) = folder.both("facil replay all --avalanches 0.03,0.1 | facil plot --y duration");
    assert!(
        figure.contains("probability density") && figure.contains("gap = 0.03") && messages.is_empty(),
        "{messages}"
    );
    folder.warns(
        "facil replay all --avalanches 8 --reach 3 | facil fit --distribution events",
        "in rows that are cut short",
    );
}

#[test]
fn the_memory_does_not_follow_the_events() {
    if can_test(KNOWS_MEMORY, "avalanches within a limit on memory") {
        // The events alone would take 240 MB.
        let rows = Folder::new().table(&format!(
            "facil simulate --size 6 --beta-j 4 --events 3e7 | ({}; facil replay --threads 1 --avalanches 30)",
            limit_memory(200_000)
        ));
        assert_eq!(rows.column("events").iter().sum::<f64>(), 3e7);
    }
}

#[test]
fn figures_show_means_and_say_what_is_left_out() {
    let folder = Folder::new();
    folder.run("facil simulate --size 12 --seed 1 --beta-j 2 --until 20 --replicas 6 -o run");
    folder.run("facil replay run --avalanches 0.02 -o short.csv");
    let (figure, messages) = folder.both("facil plot short.csv --x sites --y duration");
    assert!(figure.contains("duration") && !figure.contains("extent") && messages.is_empty(), "{messages}");
    for command in ["--avalanches 0.3 | facil plot", "--avalanches 5 | facil fit --distribution sites"] {
        assert!(folder.both(&format!("facil replay run {command}")).1.contains("cut short"), "{command}");
    }
    folder.refuses("facil fit short.csv short.csv --distribution sites", 1, "give each replica once");
    folder.refuses("facil fit short.csv", 1, "--distribution");
}
