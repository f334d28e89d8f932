//! What a run's start and its table of barriers stand for, in its name.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use crc::{CRC_32_CKSUM, Crc};

use super::request::{Lineage, Request};
use crate::files::TRACE_MAGIC;
use crate::{Error, Result, Run, Traces};

/// The number that the command `cksum` gives for an `input`. Released names of traces hold it.
pub fn checksum_of(mut input: impl Read) -> io::Result<u32> {
    static CKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_CKSUM);
    let mut digest = CKSUM.digest();
    let mut length = 0_u64;
    let mut buffer = [0; 4096];
    loop {
        let count = input.read(&mut buffer)?;
        if count == 0 {
            break;
        }
        digest.update(&buffer[..count]);
        length += count as u64;
    }
    // The length follows the data, in as few bytes as hold it.
    digest.update(&length.to_le_bytes()[..8 - length.leading_zeros() as usize / 8]);
    Ok(digest.finalize())
}

pub fn checksum(text: &str) -> u32 {
    checksum_of(text.as_bytes()).expect("text in memory can be read")
}

/// One value of `--start` or `--barriers`.
pub struct Input {
    /// What stands for it in a name.
    pub identity: String,
    pub is_trace: bool,
    pub lineage: Lineage,
    /// The runs in the trace, if it comes from outside the rules.
    pub runs: Vec<Run>,
}

impl Input {
    /// An input that shares its state point with no other.
    fn unique(identity: String, is_trace: bool) -> Self {
        Self {
            lineage: Lineage { generation: 0, model: checksum(&identity), end: 0 },
            identity,
            is_trace,
            runs: Vec::new(),
        }
    }

    /// A run of the rules is known by its own name, as it may not exist yet. Another trace is known by its events, since its
    /// bytes depend on the order of threads. A table is known by its bytes.
    fn new(request: &Request, flag: &str, value: &str) -> Result<Self> {
        if flag == "start" && ["empty", "equilibrium"].contains(&value) {
            return Ok(Self::unique(value.into(), false));
        }
        if let Some(name) = value.strip_prefix(&request.folder) {
            let run = Self::unique(format!("run{}", checksum(name)), true);
            match request.known.get(value) {
                Some(&lineage) => return Ok(Self { lineage, ..run }),
                None if name.contains("seed@") => return Ok(run),
                None => {}
            }
        }
        ensure!(value != "-", "cannot read standard input; name a file");
        ensure!(Path::new(value).is_file(), "needs the file {value}, which is not there");
        let failed = |error: io::Error| Error::Request(format!("cannot read {value}: {error}"));
        let mut first = Vec::new();
        File::open(value)
            .and_then(|file| file.take(TRACE_MAGIC.len() as u64).read_to_end(&mut first))
            .map_err(failed)?;
        if first == TRACE_MAGIC {
            Self::of_trace(value)
        } else {
            Ok(Self::unique(format!("file{}", File::open(value).and_then(checksum_of).map_err(failed)?), false))
        }
    }

    fn of_trace(path: &str) -> Result<Self> {
        let runs =
            Traces::new([path]).skimmed_runs().map_err(|error| Error::Request(format!("cannot read {error}")))?;
        let of_all = |fact: fn(&Run) -> String| {
            let distinct: BTreeSet<String> = runs.iter().map(fact).collect();
            checksum(&Vec::from_iter(distinct).join("\n"))
        };
        let identity = format!("trace{}", of_all(|run| format!("{:016x}", run.fingerprint)));
        let model = of_all(|run| format!("{:?} {}", run.parameters, run.first_replica));
        Ok(Self { identity, is_trace: true, lineage: Lineage { generation: 0, model, end: 0 }, runs })
    }
}

/// Looks at each file once.
pub struct Inputs<'a> {
    request: &'a Request,
    seen: HashMap<(String, String), Rc<Input>>,
}

impl<'a> Inputs<'a> {
    pub fn new(request: &'a Request) -> Self {
        Self { request, seen: HashMap::new() }
    }

    /// What one `value` of a `flag` names.
    pub fn get(&mut self, flag: &str, value: &str) -> Result<Rc<Input>> {
        let key = (flag.to_owned(), value.to_owned());
        if !self.seen.contains_key(&key) {
            self.seen.insert(key.clone(), Rc::new(Input::new(self.request, flag, value)?));
        }
        Ok(Rc::clone(&self.seen[&key]))
    }
}
