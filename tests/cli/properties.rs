//! What holds for any input, tried on seeded random ones.

use std::fmt::Write;
use std::io::Cursor;

use facil_model::{Event, Kind, Orientation, Parameters};
use facil_table::{Cell, Table};
use facil_trace::{Engine, Header, Reader, Writer};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::support::{Csv, Folder, effort, events};

#[test]
fn any_events_survive_a_write_and_a_read() {
    let folder = Folder::new();
    for seed in 0..100 {
        let mut random = Random::seed_from_u64(seed);
        let parameters = Parameters::new(random.random_range(1..=3800), random.random(), random.random());
        let first = random.random_range(0..u32::MAX - 5);
        let replicas = first..first + random.random_range(1..5);
        let engine = *Engine::ALL.choose(&mut random).unwrap();
        let header = Header::new(parameters, engine, random.random(), replicas.clone()).unwrap();
        let mut writer = Writer::create(&folder.path("run"), true).unwrap();
        writer.start(&header).unwrap();
        let mut written = vec![Vec::new(); replicas.len()];
        for block in 0..random.random_range(0..12) {
            let count = *[0, 1, 2, 77, 1000, 65_536].choose(&mut random).unwrap();
            let event = |_| {
                let site = random.random_range(0..parameters.lattice().sites());
                let kind = if random.random() { Kind::Create } else { Kind::Delete };
                let wait = 10_f64.powf(random.random_range(-50.0..50.0));
                Event::new(site, kind, Orientation::nearest(random.random_range(-9.0..9.0)), wait)
            };
            let drawn: Vec<Event> = (0..count).map(event).collect();
            let place = random.random_range(0..written.len());
            writer.append(first + place as u32, written[place].len() as u64, &drawn, block.into()).unwrap();
            written[place].extend(drawn);
        }
        writer.finish().unwrap();
        for reader in
            [Reader::open(&folder.path("run")).unwrap(), Reader::stream("run", Cursor::new(folder.read("run")))]
        {
            assert!(events(reader).unwrap() == written, "seed {seed}");
        }
    }
}

fn any_table(random: &mut Random) -> Table {
    let mut table = Table::new(["t", "cb", "sample", "msd"]);
    for row in 1..random.random_range(3..20) {
        let mut number = || match random.random_range(0..5) {
            0 => f64::from(random.random_range(-2000..2000)),
            1 => random.random::<f64>() * 10_f64.powi(random.random_range(-300..300)),
            _ => random.random_range(-1.0..1.0),
        };
        let cb = number();
        let msd = number();
        let label = *["a", "two words", "a, b", "semi;colon", "say \"so\"", "é", "x|y"].choose(random).unwrap();
        let msd = (row < 2 || random.random_bool(0.8)).then_some(msd);
        table.push([(f64::from(row) + 0.25).into(), cb.into(), label.into(), msd.into()]);
    }
    table
}

/// The table as a spreadsheet or another program might save it.
fn any_form(table: &Table, random: &mut Random) -> Vec<u8> {
    let delimiter = *[",", ";", "\t", "|", "  "].choose(random).unwrap();
    let point = if delimiter != "," && random.random() { "," } else { "." };
    let end = *["\n", "\r\n", "\r"].choose(random).unwrap();
    let missing = if delimiter == "  " { "NA" } else { *["", "NaN", "NA"].choose(random).unwrap() };
    let mut text = (*["", "# from the lab", "My run"].choose(random).unwrap()).to_owned();
    write!(text, "{end}{}", table.columns().join(delimiter)).unwrap();
    for row in 0..table.len() {
        let cell = |column| match table.cell(row, column) {
            Cell::Text(label) => format!("\"{}\"", label.replace('"', "\"\"")),
            cell => cell.as_number().map_or(missing.into(), |_| cell.to_string().replace('.', point)),
        };
        write!(text, "{end}{}", (0..4).map(cell).collect::<Vec<_>>().join(delimiter)).unwrap();
    }
    text += &end.repeat(random.random_range(0..3));
    let marked = format!("\u{feff}{text}");
    match random.random_range(0..5) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => text.chars().map(|letter| letter as u8).collect(),
        3 => marked.into(),
        _ => text.into(),
    }
}

fn as_csv(table: &Table) -> String {
    let mut bytes = Vec::new();
    table.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn any_table_survives_every_saved_form() {
    for seed in 0..effort(1000, 3000) {
        let mut random = Random::seed_from_u64(seed);
        let table = any_table(&mut random);
        let expected = as_csv(&table);
        assert_eq!(as_csv(&Csv::new(&expected).0), expected, "seed {seed}");
        let saved = any_form(&table, &mut random);
        let mut reader = facil_table::Reader::default();
        let read = reader.add("saved", saved.as_slice()).and_then(|()| reader.finish());
        let found = read.map_or_else(|error| error.to_string(), |(table, _)| as_csv(&table));
        assert_eq!(found, expected, "seed {seed}\n{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn any_way_of_splitting_resuming_or_pooling_a_run_gives_the_same_table() {
    for seed in 0..effort(12, 40) {
        let mut random = Random::seed_from_u64(seed);
        let folder = Folder::new();
        let simulate = format!(
            "facil simulate --size {} --beta-j 1.5 --seed {seed} --engine {} --dynamics {}",
            random.random_range(2..9),
            Engine::ALL.choose(&mut random).unwrap(),
            ["published", "fixed", "gillespie"].choose(&mut random).unwrap(),
        );
        let shortcuts = ["--range 2", "--range 3 --screening 2 --boundary periodic", "--max-rate 1 --count-slowed"];
        let is_taken =
            |flags: &&str| !simulate.contains("tree") && (flags.contains("range") || simulate.contains("fixed"));
        let simulate =
            format!("{simulate} {}", shortcuts.get(seed as usize % 4).copied().filter(is_taken).unwrap_or(""));
        let question = *["", "--per-replica", "--origin 2", "--probe", "--waiting-times"].choose(&mut random).unwrap();
        let mut shards = Vec::new();
        let mut first = 0;
        while first < 6 {
            let count = random.random_range(1..=6 - first);
            let name = format!("shard{first}");
            let threads = random.random_range(1..4);
            let part =
                format!("{simulate} --first-replica {first} --replicas {count} --threads {threads} --resume -o {name}");
            folder.run(&format!("{part} --until {}", random.random_range(0.1..12.0)));
            let bytes = folder.read(&name);
            folder.write(&name, &bytes[..random.random_range(0..2 * bytes.len()).min(bytes.len())]);
            folder.run(&format!("{part} --until 12"));
            shards.push(name);
            first += count;
        }
        shards.shuffle(&mut random);
        let expected = folder.run(&format!("{simulate} --replicas 6 --until 12 | facil replay {question}"));
        let names = shards.join(" ");
        let some = shards[..random.random_range(1..=shards.len())].join(" ");
        for script in [
            format!("facil replay {names} {question}"),
            format!("cat {names} | facil replay {question} --threads 1"),
            format!("{simulate} --replicas 6 --until 12 --reuse {some} | facil replay {question}"),
        ] {
            assert_eq!(folder.run(&script), expected, "{simulate}: {script}");
        }
    }
}

/// The sweep has a lattice of one site, which never relaxes.
#[test]
fn however_a_sweep_is_cut_and_extended_it_reaches_the_unbroken_one() {
    for seed in 0..effort(8, 24) {
        let mut random = Random::seed_from_u64(seed);
        let folder = Folder::new();
        let keep = *["", "--keep default"].choose(&mut random).unwrap();
        let point = format!(
            "--size 1,{} --beta-j 1.5 --dynamics {} {keep}",
            random.random_range(4..9),
            ["published", "fixed", "gillespie"].choose(&mut random).unwrap()
        );
        let origin = format!("--seed {seed} --engine {}", Engine::ALL.choose(&mut random).unwrap());
        let end = *["", "--until 0.5", "--until 30", "--events 200"].choose(&mut random).unwrap();
        folder.run(&format!("facil simulate {point} {origin} --replicas {} {end} -o run", random.random_range(1..5)));
        let ends = |name: &str, key: &str| -> Vec<f64> {
            let lines = folder.run(&format!("facil info --json {name}"));
            lines
                .lines()
                .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()[key].as_f64().unwrap())
                .collect()
        };
        let before = ends("run", "furthest_time");
        let first_part = folder.read("run").len();
        for cuts in (0..3).rev() {
            let flags = [format!("{point} {origin}"), point.clone(), String::new()];
            folder.run(&format!("facil simulate {} --replicas 8 --resume -o run", flags.choose(&mut random).unwrap()));
            let bytes = folder.read("run");
            folder.write(
                "run",
                &bytes[..if cuts > 0 { random.random_range(first_part..=bytes.len()) } else { bytes.len() }],
            );
        }
        folder.run(&format!("facil simulate {point} {origin} --replicas 8 -o unbroken"));
        let after = ends("run", "time_reached");
        for (place, unbroken) in ends("unbroken", "time_reached").into_iter().enumerate() {
            assert!(after[place] >= unbroken.max(before[place]), "seed {seed}");
        }
        // Beside its own end, every row of the unbroken run is there.
        let rows = folder.run("facil replay run --per-replica");
        let expected = folder.run("facil replay unbroken --per-replica");
        let lacking = expected.lines().filter(|row| !rows.contains(row)).count();
        assert!(lacking <= 2 * 8 && expected.lines().count() > 200, "seed {seed}: {lacking}");
    }
}
