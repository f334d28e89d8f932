//! Several time origins, and the average over them.

use crate::exact::RATE;
use crate::support::{Folder, close};

#[test]
fn each_origin_of_a_list_has_the_rows_that_it_has_alone() {
    for flags in ["", "--start equilibrium --pin 0.1 --keep linear:0:6:13"] {
        let folder = Folder::new();
        folder.run(&format!("facil simulate --size 6 --beta-j 1,2 {flags} --until 6 --replicas 3 --seed 1 -o run"));
        for question in [
            "--times 0,0.5,1,3",
            "",
            "--per-replica --times 1,2.5",
            "--fields --times 0.5,2",
            "--observables s4 --times 2",
        ] {
            let rows = |script: String| {
                let mut rows: Vec<String> =
                    folder.run(&format!("{script} | facil table")).lines().map(Into::into).collect();
                rows.sort();
                rows
            };
            let apart = format!("for origin in 0 0.5 1 3; do facil replay run --origin $origin {question}; done");
            assert_eq!(
                rows(format!("facil replay run --origin linear:0:1:3,3 {question}")),
                rows(apart),
                "{flags} {question}"
            );
        }
    }
}

#[test]
fn an_average_is_taken_within_each_replica_first() {
    let folder = Folder::new();
    folder.run("facil simulate --size 6 --beta-j 1 --start equilibrium --until 6 --replicas 4 --seed 1 -o run");
    let question = "facil replay run --origin 0,1,4 --times 1";
    let each = folder.quietly(&format!("{question} --per-replica")).column("cb");
    let means: Vec<f64> = (0..4).map(|replica| each.iter().skip(replica).step_by(4).sum::<f64>() / 3.0).collect();
    for (found, mean) in
        folder.quietly(&format!("{question} --per-replica --average-origins")).column("cb").into_iter().zip(&means)
    {
        close(found, *mean, 1e-12);
    }
    let pooled = folder.quietly(&format!("{question} --average-origins"));
    let mean = means.iter().sum::<f64>() / 4.0;
    close(pooled.one("cb"), mean, 1e-12);
    close(pooled.one("cb_err"), (means.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 12.0).sqrt(), 1e-9);

    // Its rows are not pooled with those of one origin, and its default times end where the last origin's do.
    let both = folder.table("(facil replay run; facil replay run --origin 0,1,4 --average-origins) | facil fit");
    assert_eq!(both.0.len(), 2);
    assert!(folder.quietly("facil replay run --origin 0,1,4 --average-origins").column("t").iter().all(|&t| t <= 2.0));
    folder.refuses("facil replay run --origin 0,5.5 --times 1", 1, "t = 6.5 is past 6");
    folder.refuses("facil replay run --origin 0,6 --average-origins", 1, "the origins share no time");
    folder.refuses("facil export run --origin 0,1 --times 1 -o run.gsd", 1, "one --origin");
    folder.warns("facil replay run --average-origins", "has no effect without a list");
}

/// Independent sites have χ₄ = p·(1 − p). Three replicas would give 1.5 times that if their origins took Bessel's factor.
#[test]
fn one_long_run_gives_the_fluctuations_of_many() {
    let table = Folder::new().quietly(
        "facil simulate --size 6 --beta-j 0 --dynamics gillespie --start equilibrium --until 2001 --replicas 3 --seed 1 \
         | facil replay --origin linear:0:2000:2001 --average-origins --times 0.3,1 --observables persistence,chi4_persistence",
    );
    for (row, t) in table.column("t").into_iter().enumerate() {
        let exact = (RATE * (-t).exp() + (-RATE * t).exp()) / (1.0 + RATE);
        close(table.column("persistence")[row], exact, 0.02);
        close(table.column("chi4_persistence")[row], exact * (1.0 - exact), 0.08);
    }
}
