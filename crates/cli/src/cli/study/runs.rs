//! From the lines of a request to its runs.
//!
//! Branches are *siblings* if they have the same flags, and their parents differ only in their samples, as two seeds do. Siblings
//! are of one state point, so with one seed they would be the same replicas twice. The first of them keeps the seed that was asked
//! for, and each other gets a seed of its own, made from that seed and its parent's name.

use std::collections::HashMap;
use std::fmt::Write;

use facil_model::internal::Fingerprint;

use super::flags::{Flag, Parser, find};
use super::inputs::{Inputs, checksum};
use super::names::{Description, Part, Stored};
use super::request::{Lineage, Request};
use crate::cli::arguments::{count, number};
use crate::{Error, Parameters, Result, Traces};

/// These flags come first. If one is not given, a branch takes its parent's value, and any other run takes the default
/// here. A seed is never the parent's.
const LEADING: [(&str, Option<&str>); 5] =
    [("size", Some("15")), ("kappa", Some("1/2")), ("beta-j", None), ("replicas", Some("100")), ("seed", Some("99"))];
/// These flags choose a sample of a state point, or how it is computed.
const OF_THE_SAMPLE: [&str; 8] = ["replicas", "seed", "until", "events", "keep", "engine", "threads", "reuse"];
/// Fifteen digits survive a spreadsheet and JSON.
const SEEDS: u64 = 1_000_000_000_000_000;

/// A run that Make can ask for.
pub struct StudyRun {
    pub trace: String,
    /// Its flags for a shell.
    pub flags: String,
    pub lineage: Lineage,
    /// The runs of the rules that have to be simulated before it, unless it is finished.
    pub parents: Vec<String>,
}

/// The flags of one `line`. A flag takes the place of an earlier one of its name, unless that is the user's own.
fn flags_of(request: &Request, parser: &Parser, line: &str) -> Result<Vec<Flag>> {
    let mut flags: Vec<Flag> = Vec::new();
    for flag in
        parser.read(&format!("{} {line}", request.shared), false)?.into_iter().chain(parser.read(&request.own, true)?)
    {
        if let Some(earlier) = flags.iter().position(|earlier| earlier.name == flag.name && !earlier.is_own) {
            if let Some(study) = request.study.as_ref().filter(|_| flag.name == "start") {
                return Err(Error::Request(format!("has both {study}.start and --start; leave out one")));
            }
            flags.remove(earlier);
        }
        flags.push(flag);
    }
    Ok(flags)
}

/// So many `replicas` times STATS. A run of several replicas keeps at least two, so that it has error bars.
fn scaled(replicas: &str, stats: f64) -> Result<String> {
    let asked = count::<u32>(replicas).ok().filter(|&asked| asked > 0).map(f64::from);
    let asked =
        asked.ok_or_else(|| Error::Request(format!("has {replicas} replicas, which is no whole number from 1 up")))?;
    Ok((asked * stats + 0.5).floor().max(if asked > 1.0 { 2.0 } else { 1.0 }).to_string())
}

/// A key that is equal for parents whose branches are siblings, if those branches have these `flags`.
fn likeness(parent: Lineage, flags: &[Flag]) -> (u32, u32) {
    let leaves_at_end = find(flags, "start-time").is_none() && find(flags, "where").is_none();
    (parent.model, if leaves_at_end { parent.end } else { 0 })
}

/// Turns the lines of a request into runs.
struct Expansion<'a> {
    request: &'a Request,
    inputs: Inputs<'a>,
    stored: Stored,
}

impl Expansion<'_> {
    /// The values that one `flag` takes in turn. `--where` chooses among state points, so parents of different state points then share one
    /// run. The second parent of each state point goes into a second run, and so on.
    fn choices(&mut self, flag: &Flag, flags: &[Flag]) -> Result<Vec<Vec<String>>> {
        if flag.is_own || flag.values.is_empty() {
            return Ok(vec![flag.values.clone()]);
        } else if flag.name != "start" || find(flags, "where").is_none() {
            return Ok(flag.values.iter().map(|value| vec![value.clone()]).collect());
        }
        let mut groups: Vec<Vec<String>> = Vec::new();
        let mut seen: HashMap<_, usize> = HashMap::new();
        for value in &flag.values {
            let alike = seen.entry(likeness(self.inputs.get("start", value)?.lineage, flags)).or_default();
            groups.resize(groups.len().max(*alike + 1), Vec::new());
            groups[*alike].push(value.clone());
            *alike += 1;
        }
        Ok(groups)
    }

    /// Every combination of the values of some `flags`. The last flag varies fastest.
    fn combinations(&mut self, flags: &[Flag]) -> Result<Vec<Vec<Flag>>> {
        let mut combinations = vec![Vec::new()];
        for flag in flags {
            let choices = self.choices(flag, flags)?;
            let bare = Flag { values: Vec::new(), ..flag.clone() };
            for earlier in std::mem::take(&mut combinations) {
                for values in &choices {
                    combinations.push([&earlier[..], &[Flag { values: values.clone(), ..bare.clone() }]].concat());
                }
            }
        }
        Ok(combinations)
    }

    /// One `flag` with SEED or STATS applied, and with what its files hold.
    fn part(&mut self, mut flag: Flag) -> Result<Part> {
        let mut inputs = Vec::new();
        for value in &mut flag.values {
            match flag.name.as_str() {
                "seed" if !flag.is_own => {
                    value.insert_str(0, &self.request.seed);
                    count::<u64>(value).map_err(|_| {
                        Error::Request(format!("has the seed {value}, which is no whole number below 2⁶⁴"))
                    })?;
                }
                "replicas" if !flag.is_own => *value = scaled(value, self.request.stats)?,
                name if flag.names_input => inputs.push(self.inputs.get(name, value)?),
                _ => {}
            }
        }
        Ok(Part { flag, inputs })
    }

    /// One combination of `flags`, with the defaults and in the order of its name.
    fn describe(&mut self, flags: Vec<Flag>) -> Result<Description> {
        let parts = flags.into_iter().map(|flag| self.part(flag)).collect::<Result<_>>()?;
        let mut run = Description { parts, is_of_study: self.request.study.is_some() };
        let is_branch = run.parent().is_some();
        for (name, usual) in LEADING {
            if run.part(name).is_some() || is_branch && name != "seed" {
                continue;
            }
            let Some(usual) = usual else {
                let study = self.request.study.as_ref().map_or("--".into(), |study| format!("{study}."));
                return Err(Error::Request(format!("needs {study}{name}")));
            };
            run.parts.push(self.part(Flag::new(name, usual))?);
        }
        run.parts.sort_by_key(|part| match LEADING.iter().position(|(name, _)| part.is(name)) {
            Some(place) => place,
            None => LEADING.len() + usize::from(part.is("keep") && !part.flag.is_own),
        });
        Ok(run)
    }

    fn path(&self, name: &str) -> String {
        format!("{}{name}.trace", self.request.folder)
    }

    /// The state points of a finished `run`.
    fn stored_points(&self, run: &Description) -> Option<Vec<Parameters>> {
        let runs = Traces::new([self.path(&self.stored.name_of(run))]).skimmed_runs().ok()?;
        Some(runs.into_iter().map(|run| run.parameters).collect())
    }

    fn is_stored(&self, run: &Description) -> bool {
        self.stored.has(&self.stored.name_of(run))
    }

    /// Of some `siblings` among the `runs`, those that keep the seed that was asked for. That is the first alone, except in a folder
    /// of release 0.4 or earlier. There all kept it, which did no harm where their parents had ended at different times.
    fn seed_keepers(&self, runs: &[Description], siblings: &[usize]) -> Vec<usize> {
        let mut keepers = vec![siblings[0]];
        let is_of_earlier_release =
            |&run: &usize| self.is_stored(&runs[run]) && !self.is_stored(&with_own_seed(&runs[run]));
        let others: Vec<usize> = siblings[1..].iter().copied().filter(is_of_earlier_release).collect();
        if others.is_empty() {
            return keepers;
        }
        let Some(mut taken) = self.stored_points(&runs[siblings[0]]) else { return keepers };
        for run in others {
            if let Some(points) = self.stored_points(&runs[run])
                && points.iter().all(|point| !taken.contains(point))
            {
                taken.extend(points);
                keepers.push(run);
            }
        }
        keepers
    }

    /// Gives siblings among the `runs` seeds of their own.
    fn separate_siblings(&self, runs: &mut [Description]) {
        let mut families: HashMap<_, Vec<usize>> = HashMap::new();
        for (place, run) in runs.iter().enumerate() {
            let Some(parent) = run.parent() else { continue };
            let flags: Vec<Flag> =
                run.parts.iter().filter(|part| !part.is("start")).map(|part| part.flag.clone()).collect();
            let parents = find(&flags, "where").is_none().then(|| likeness(parent.lineage, &flags));
            families.entry((command(&flags), parents)).or_default().push(place);
        }
        for siblings in families.into_values() {
            let keepers = self.seed_keepers(runs, &siblings);
            // A parent that is named twice gives one run.
            let kept: Vec<String> = keepers.iter().map(|&run| parents_of(&runs[run])).collect();
            for run in siblings {
                if !kept.contains(&parents_of(&runs[run])) {
                    runs[run] = with_own_seed(&runs[run]);
                }
            }
        }
    }

    fn finish(&self, run: &Description) -> StudyRun {
        let trace = self.path(&self.stored.name_of(run));
        let mut parents = run.part("start").map_or(Vec::new(), |start| start.flag.values.clone());
        parents.retain(|parent| self.request.known.contains_key(parent));
        if !parents.is_empty() && std::path::Path::new(&trace).exists() {
            parents.clear();
        }
        StudyRun { trace, flags: command(run.parts.iter().map(|part| &part.flag)), lineage: lineage(run), parents }
    }
}

fn command<'a>(flags: impl IntoIterator<Item = &'a Flag>) -> String {
    let words: Vec<String> = flags.into_iter().map(|flag| format!("--{}{}", flag.name, flag.quoted_values())).collect();
    words.join(" ")
}

fn parents_of(run: &Description) -> String {
    run.part("start").map(Part::spelt_values).unwrap_or_default()
}

/// A branch with a seed that none of its siblings has.
fn with_own_seed(run: &Description) -> Description {
    let parents = parents_of(run);
    let mut run = run.clone();
    for part in run.parts.iter_mut().filter(|part| part.is("seed")) {
        let seed = Fingerprint::of(part.spelt_values().bytes().chain(parents.bytes())).0 % SEEDS;
        part.flag.values = vec![seed.to_string()];
    }
    run
}

fn lineage(run: &Description) -> Lineage {
    let mut generation = 1;
    let mut model = Vec::new();
    for part in run.parts.iter().filter(|part| !OF_THE_SAMPLE.contains(&part.flag.name.as_str()) && !run.is_usual(part))
    {
        let mut text = part.flag.name.clone();
        for (place, value) in part.flag.values.iter().enumerate() {
            let _ = match (part.inputs.get(place), number(value)) {
                (Some(input), _) => {
                    generation = generation.max(input.lineage.generation + 1);
                    write!(text, " {} {}", input.lineage.model, input.lineage.end)
                }
                (None, Ok(number)) => write!(text, " {number}"),
                (None, Err(_)) => write!(text, " {value}"),
            };
        }
        model.push(text);
    }
    model.sort();
    Lineage { generation, model: checksum(&model.join("\n")), end: checksum(&end_of(run)) }
}

/// Text that is equal for runs that end in the same way.
fn end_of(run: &Description) -> String {
    let Some(part) = ["until", "events", "keep"].into_iter().find_map(|name| run.part(name)) else {
        return "relaxed".into();
    };
    let value = part.flag.values.join(" ");
    match number(&value) {
        Ok(events) if part.is("events") => format!("{events} events"),
        Ok(time) => time.to_string(),
        Err(_) if value == "default" => "relaxed".into(),
        Err(_) => value,
    }
}

fn expand(request: &Request) -> Result<Vec<StudyRun>> {
    let mut parser = Parser::new();
    let mut expansion = Expansion { request, inputs: Inputs::new(request), stored: Stored::list(&request.folder) };
    let mut runs = Vec::new();
    for line in &request.lines {
        let first = runs.len();
        for flags in expansion.combinations(&flags_of(request, &parser, line)?)? {
            runs.push(expansion.describe(flags)?);
        }
        // The others differ only in their values, which `simulate` checks when their turn comes.
        parser.check(runs[first].parts.iter().map(|part| &part.flag))?;
    }
    expansion.separate_siblings(&mut runs);
    Ok(runs.iter().map(|run| expansion.finish(run)).collect())
}

/// The runs of a `request`, in order.
pub fn runs(request: &Request) -> Result<Vec<StudyRun>> {
    let asker = request.study.as_ref().map_or("a run".into(), |study| format!("the study {study}"));
    expand(request).map_err(|cause| Error::Request(format!("{asker} {cause}")))
}
