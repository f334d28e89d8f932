use crate::support::{Folder, close};

#[test]
fn alone_it_prints_the_three_parts() {
    let folder = Folder::new();
    let command = "facil phonon --kt 1.33 --size 15 --times 0.2";
    assert!(folder.run(command).starts_with("t,cb_phonon,fs_phonon,msd_phonon\n"));
    close(folder.table(command).one("cb_phonon"), 0.579_666_19, 1e-7);
}

#[test]
fn displacements_add_and_correlations_multiply() {
    let folder = Folder::new();
    folder.write("in.csv", "size,beta_j,t,cb,cb_err,fs,msd,msd_err\n15,2,0.02,0.5,0.1,0.25,3,0.2\n");
    let table = folder.table("facil phonon --barrier 2.66 --nu0 0.1 in.csv");
    for (name, expected) in [
        ("t", 0.2),
        ("cb", 0.5 * 0.579_666_19),
        ("cb_err", 0.1 * 0.579_666_19),
        ("cb_excitation", 0.5),
        ("fs", 0.25 * 0.764_406_86),
        ("msd", 3.027_220_452),
        ("msd_err", 0.2),
    ] {
        close(table.one(name), expected, 1e-7);
    }
    folder.refuses("facil phonon --barrier 1 --nu0 1 in.csv | facil phonon --barrier 1 --nu0 1", 1, "already has");
    assert!(folder.both("sed s/^15,2/15,0/ in.csv | facil phonon --barrier 1 --nu0 1").1.contains("infinite"));
}
