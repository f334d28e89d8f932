//! The commands that messages suggest do work.

use facil_advice::flags::{FIT, INFO, REPAIR, REPLAY, SIMULATE, TABLE};

use crate::support::{Folder, project};

/// A name that a shell would take apart.
const ODD: &str = r"'-my run; it'\''s $x'";

fn traces() -> Folder {
    let folder = Folder::new();
    folder.run(&format!(
        "flags='--size 5 --beta-j 1,2 --boundary periodic --replicas 3 --seed 1 --until 9 --threads 1'
         facil simulate $flags -o run; facil simulate $flags --keep 1,9 -o thin; facil simulate $flags --first-replica 3 -o more
         head -c 3000 run > cut; cp cut ./{ODD}; cat more cut > joined
         facil replay run -o curves.csv; gzip < curves.csv > curves.gz; printf '1,0.5\\n2,0.3\\n' > bare.csv"
    ));
    let mut bytes = folder.read("run");
    bytes[3000] ^= 1;
    folder.write("damaged", bytes);
    folder
}

/// Each failing command, the file that its advice takes as input, and a command that works afterwards.
const CASES: [(&str, &str, &str); 17] = [
    ("facil replay cut", "", "facil replay cut"),
    ("facil dump -- ODD", "", "facil dump -- ODD"),
    ("facil replay damaged", "", "facil replay sound.trace"),
    ("cat damaged | facil replay", "damaged", ""),
    ("facil repair damaged -o 'a copy'", "", "facil replay 'a copy'"),
    ("facil replay run --times 20", "", "facil replay run --times 20"),
    ("facil replay run more --probe --times 20", "", "facil replay run more --probe --times 20"),
    (
        "facil export run --where beta_j=1 --times 20 -o a.gsd",
        "",
        "facil export run --where beta_j=1 --times 20 -o a.gsd",
    ),
    ("facil replay thin --times 2", "", "facil replay full.trace --times 2"),
    ("facil replay thin --times 20", "", "facil replay full.trace --times 20"),
    ("facil dump thin", "", "facil dump full.trace"),
    ("facil replay run --replica 7", "run", ""),
    ("facil fit run", "run", ""),
    ("facil simulate --beta-j 1 --start bare.csv", "bare.csv", ""),
    ("facil plot curves.csv --points bare.csv", "bare.csv", ""),
    ("facil fit curves.gz", "curves.gz", ""),
    ("facil fit --law vft curves.csv", "curves.csv", ""),
];

/// The texts between backquotes.
fn quoted(message: &str) -> impl Iterator<Item = &str> {
    message.split('`').skip(1).step_by(2)
}

#[test]
fn each_suggested_command_succeeds() {
    let mut tried = Vec::new();
    for (command, input, afterwards) in CASES {
        let folder = traces();
        let (_, message) = folder.both(&format!("{} > /dev/null || true", command.replace("ODD", ODD)));
        assert!(quoted(&message).count() > 0, "{command}: {message}");
        for advice in quoted(&message) {
            folder.run(&if input.is_empty() { advice.into() } else { format!("{advice} < {input}") });
            tried.push(advice.to_owned());
        }
        folder.run(&afterwards.replace("ODD", ODD));
    }
    for command in [FIT, INFO, REPAIR, REPLAY, SIMULATE, TABLE] {
        assert!(tried.iter().any(|tried| tried.starts_with(&command.in_shell())), "{command:?}");
    }
}

#[test]
fn below_the_command_line_no_message_spells_a_flag_or_a_command() {
    let search = "find crates/{cli,engine,fit,model,phonon,plot,replay,simulate,table,trace}/src -name '*.rs' \
                  ! -path 'crates/cli/src/cli/*' | xargs grep -v '^ *//' | grep -E '\".*( --[a-z]|`facil )' || true";
    assert_eq!(Folder::new().run(&format!("cd '{}'; {search}", project("").display())), "");
}

#[test]
fn no_command_is_suggested_for_what_cannot_be_resumed() {
    let folder = traces();
    for command in ["facil replay joined", "cat cut | facil replay", "cat run | facil replay --times 20"] {
        let (_, message) = folder.both(&format!("! {{ {command}; }}"));
        assert!(message.starts_with("facil: error") && !message.contains('`'), "{message}");
    }
    folder.run("facil replay joined --allow-partial");
}

#[test]
fn the_flags_that_choose_a_state_point_do_so() {
    let folder = Folder::new();
    folder.run("facil simulate --size 4 --kappa 2/3,1 --beta-j 1 --boundary open,periodic --until 1 -o run");
    let (_, message) = folder.both("! facil export run -o a.gsd");
    assert!(message.contains("differ in kappa and boundary"), "{message}");
    folder.run(&format!("facil export run -o a.gsd {}", message.split_once("as with ").unwrap().1));
}

#[test]
fn a_refusal_gives_the_number_that_is_past_its_limit() {
    let folder = Folder::new();
    folder.refuses("facil simulate --beta-j 1 --until 1e100", 1, "events, but the limit is 1e15");
    folder.refuses("facil simulate --beta-j 1 --until 1e101", 2, "to 1e100");
    folder.refuses(
        "facil simulate --spacing 2 --radius 1 --kappa 1 --beta-j 20.005 --engine tree",
        1,
        "at most 20, but this one is 20.005",
    );
}

#[test]
fn advice_fits_the_run_that_it_is_about() {
    let folder = Folder::new();
    folder.write("fast", "site,barrier\n7,-19\n");
    folder.run(
        "facil simulate --size 4 --chain --beta-j 1,2 --until 1 --seed 1 -o chain
         facil simulate --size 4 --beta-j 1 --pin 1 --events 100 -o pinned",
    );
    let fast = "facil simulate --size 4 --beta-j 3 --barriers fast --keep 1 --force -o run --dynamics";
    for (command, advice, never) in [
        ("facil replay chain --times 2", "each step of the chain lasts 1", "--resume"),
        ("facil replay pinned", "with simulate's --until T", "--resume"),
        (&format!("{fast} fixed --until 1"), "choose an earlier end", "give it an end"),
        (&format!("{fast} gillespie --until 1"), "choose an earlier --until", "give it an end"),
    ] {
        let (_, message) = folder.both(&format!("! {command}"));
        assert!(message.contains(advice) && !message.contains(never), "{command}: {message}");
    }
    folder.run("facil simulate --resume --until 1 -o pinned");
    assert_eq!(folder.table("facil replay pinned --times 1").one("persistence"), 1.0);
    let two =
        "facil simulate --beta-j 1 --replicas 2 --until 1 --seed 1 | facil replay --observables chi4_cb --times 1";
    folder.warns(two, "needs at least three");
    folder.quietly(&two.replace("--replicas 2", "--replicas 3"));
}
