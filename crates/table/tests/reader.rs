//! Tables as spreadsheets and other programs save them.

use facil_table::{Error, Reader, Table};

const CLEAN: &str = "size,dynamics,revert,t,cb\n15,published,true,0.5,0.875\n15,published,true,1250,0.001\n";

fn read(bytes: &[u8], renames: &[(&str, &str)]) -> Result<Table, Error> {
    let mut reader = Reader::default();
    for (ours, theirs) in renames {
        reader.rename(ours, theirs);
    }
    reader.add("in.csv", bytes)?;
    Ok(reader.finish()?.0)
}

fn rewritten(bytes: &[u8], renames: &[(&str, &str)]) -> Result<String, Error> {
    let mut out = Vec::new();
    read(bytes, renames)?.write(&mut out).expect("memory takes any write");
    Ok(String::from_utf8_lossy(&out).into())
}

#[test]
fn every_way_of_saving_gives_the_clean_table() {
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    let (first, second) = rows.split_once('\n').unwrap();
    let contents = [
        CLEAN.to_owned(),
        CLEAN.to_uppercase(),
        format!("# {CLEAN}"),
        format!("#{header}\n# made on Monday, t in seconds\n{rows}# the end\n"),
        format!("Decay of cb with t\n\n{CLEAN}"),
        format!("Run 3 of 2026,,,,\n,,,,\n{header}\n\n{first}\n,,,,\n{second}\n\n"),
        format!("{header}\n{first}\n\u{feff}{header}\n{second}"),
        format!("{header}\n{first}\ncb,t,size,dynamics,revert\n1e-3,1250,15,published,WAHR\n"),
        CLEAN.trim_end().to_owned(),
    ];
    for content in contents {
        let dialects = [
            content.clone(),
            content.replace(',', ", "),
            content.replace(',', "\t"),
            content.replace(',', "   "),
            content.replace(',', ";").replace('.', ","),
            content.replace(',', "\t").replace('.', ","),
            content.replace(',', " ").replace('.', ","),
        ];
        for text in dialects.iter().flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end))) {
            let marked = format!("\u{feff}{text}");
            let encodings: [Vec<u8>; 5] = [
                text.clone().into(),
                marked.clone().into(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            ];
            for bytes in encodings {
                assert_eq!(rewritten(&bytes, &[]).map_err(|error| error.to_string()).as_deref(), Ok(CLEAN), "{text:?}");
            }
        }
    }
}

#[test]
fn what_is_ambiguous_or_broken_names_its_cause() {
    let cases: [(&[u8], &str); 16] = [
        (b"", "is empty"),
        (b"t,cb\n", "no rows"),
        (b"Dear reader\n", "holds no table"),
        (b"1,0.5\n2,0.3\n", "no header"),
        (b"1,0.5\nt,cb\n2,0.3\n", "no header"),
        (b"t,cb\n1,0.5\n\n2\n", "line 4: this row has 1 cells"),
        (b"t,cb\n1,0,5\n2,0,3\n", "decimal comma"),
        (b"t;cb\n1.000;0,5\n", "has a point"),
        (b"t\tcb\n1,000\t1\n", "decimals or thousands"),
        (b"kappa,t\n#DIV/0!,1\n", "kappa is \"#DIV/0!\""),
        (b"t,dynamics,cb\n1,publihsed,1\n", "not one of published"),
        (b"t,revert,cb\n1,maybe,1\n", "true or false"),
        (b"t,cb,CB\n1,2,3\n", "two columns"),
        (b"t;cb\n1;2\nt,cb\n3,4,5\n", "one delimiter"),
        (b"t,cb\n1,\"0.5\n2,0.4\n3,0.3\n", "a quote opens"),
        (b"\x89FACIL\r\n....", "is a trace"),
    ];
    for (bytes, cause) in cases {
        let message = rewritten(bytes, &[]).unwrap_err().to_string();
        assert!(message.starts_with("in.csv") && message.contains(cause), "{message}");
    }
}

#[test]
fn columns_can_be_renamed_or_named_by_position() {
    let expected = "t,cb\n1,0.5\n";
    assert_eq!(rewritten(b"Time (s),C\n1,0.5\n", &[("t", "time (s)"), ("cb", "C")]).unwrap(), expected);
    assert_eq!(rewritten(b"1 0.5\n", &[("t", "1"), ("cb", "2")]).unwrap(), expected);
    assert_eq!(rewritten(b"t,cb,mine\n1,9,0.5\n", &[("cb", "mine")]).unwrap(), expected);
    assert_eq!(rewritten(b"Beta J,t,Cb err\n1,2,3\n", &[]).unwrap(), "beta_j,t,cb_err\n1,2,3\n");
    assert_eq!(rewritten(b"T,t\n1,2\n", &[]).unwrap(), "temperature,t\n1,2\n");
}

#[test]
fn numbers_read_back_exactly_and_text_stays_text() {
    let text = "t,seed,note\n0.30000000000000004,18446744073709551615,\"a, \"\"b\"\" c\"\n1e-300,7,=1+1\n";
    assert_eq!(rewritten(text.as_bytes(), &[]).unwrap(), text.replace("=1", "'=1"));
}

#[test]
fn the_authors_logs_become_replicas_at_times_that_all_have_sampled() {
    let log = |times: &[f64]| {
        let rows = times.iter().map(|t| format!("\n1 {t} {} 1 {t} {} 0 False", (-t / 9.0).exp(), t / 1000.0));
        format!("timestep tmarkov Cb Fsk MSD Pt N threshold{}", rows.collect::<String>())
    };
    let logs = log(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 100.0]) + &log(&[0.0, 1.5, 3.1, 5.5, 40.0]);
    let table = read(logs.as_bytes(), &[]).unwrap();
    assert_eq!(table.columns(), ["replica", "t", "cb", "fs", "msd", "persistence"]);
    let times: Vec<f64> = (0..table.len()).map(|row| table.value(row, 1).unwrap()).collect();
    assert_eq!(times, [0.0, 1.5, 3.1, 5.5].repeat(2));
    for (row, t) in times.into_iter().enumerate() {
        assert!((table.value(row, 2).unwrap() - (-t / 9.0).exp()).abs() < 1e-12);
        assert!((table.value(row, 4).unwrap() - t).abs() < 1e-12);
    }
}
