//! The flags that give a state point, or a sweep over several. They follow from the model's list of settings.

use clap::builder::{BoolValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use facil_model::internal::{SETTINGS, Setting, Value, counted_where_it_applies};

use super::arguments::{count, number};
use crate::{Parameters, Result, Times};

const MAX_STATE_POINTS: usize = 10_000;

/// A grid that is written as for times, but may also fall.
fn grid(text: &str) -> Option<Vec<f64>> {
    let mut parts: Vec<&str> = text.split(':').collect();
    let first = usize::from(parts[0] == "linear");
    let falls = number(parts[first]).ok()? > number(parts.get(first + 1)?).ok()?;
    if falls {
        parts.swap(first, first + 1);
    }
    let mut values = parts.join(":").parse::<Times>().ok()?.as_slice().to_vec();
    if falls {
        values.reverse();
    }
    Some(values)
}

/// A list of single values and of grids.
fn list(text: &str, one: fn(&str) -> Result<Value, &'static str>) -> Result<Vec<Value>, String> {
    let mut values = Vec::new();
    for item in text.split(',') {
        if item.contains(':') {
            for value in grid(item).ok_or("a grid is linear:FIRST:LAST:COUNT, or FIRST:LAST:PER_DECADE")? {
                values.push(one(&value.to_string()).map_err(|cause| format!("it holds {value}, and {cause}"))?);
            }
        } else {
            values.push(one(item)?);
        }
    }
    Ok(values)
}

/// A setting's flag. Each of its values is parsed into a list.
fn flag(setting: &'static Setting) -> Arg {
    let is_swept = setting.rules.depth.is_some();
    let help = setting.help.trim();
    let default = setting.rules.written.map_or_else(|| setting.default().to_string(), String::from);
    let arg = Arg::new(setting.name).long(setting.name.replace('_', "-")).value_name(setting.name.to_uppercase());
    let arg = arg.help(format!("{help}{} [default: {default}]", if is_swept { ". Takes a list" } else { "" }));
    let numbers = |arg: Arg, one: fn(&str) -> Result<Value, &'static str>| {
        arg.value_parser(move |text: &str| if is_swept { list(text, one) } else { Ok(vec![one(text)?]) })
    };
    match setting.default() {
        Value::Whole(_) => numbers(arg, |text| count(text).map(Value::Whole)),
        Value::Real(_) => numbers(arg, |text| number(text).map(Value::Real)),
        Value::Unlimited => numbers(arg, |text| {
            if Value::means_unlimited(text) { Ok(Value::Unlimited) } else { number(text).map(Value::Real) }
        }),
        Value::Word(_) | Value::Label(_) => {
            let known = |word: String| setting.words.iter().filter(move |&&known| known == word).copied();
            let words = PossibleValuesParser::new(setting.words)
                .map(move |word| known(word).map(Value::Word).collect::<Vec<_>>());
            let arg = arg.value_parser(words);
            if is_swept { arg.value_delimiter(',').action(ArgAction::Append) } else { arg }
        }
        Value::Truth(is_on) => {
            switch(arg, true).help(format!("{help}{}", if is_on { ", which is the default" } else { "" }))
        }
    }
}

/// Makes a flag one that takes no value, and gives its setting this `truth`.
fn switch(arg: Arg, truth: bool) -> Arg {
    let values = move |is_given: bool| Vec::from_iter(is_given.then_some(Value::Truth(truth)));
    arg.value_name(None).action(ArgAction::SetTrue).value_parser(BoolValueParser::new().map(values))
}

fn negation(setting: &Setting) -> String {
    format!("no_{}", setting.name)
}

/// A setting's flags. A switch has one for each way, as a run that starts from a trace may have to undo the trace's.
fn flags(setting: &'static Setting) -> impl Iterator<Item = Arg> {
    let off = matches!(setting.default(), Value::Truth(_)).then(|| {
        let arg = Arg::new(negation(setting))
            .long(format!("no-{}", setting.name.replace('_', "-")))
            .conflicts_with(setting.name);
        let deed = setting.help.trim().split([',', '.']).next().unwrap_or_default();
        switch(arg, false).help(format!("Do not {}{}", deed[..1].to_lowercase(), &deed[1..]))
    });
    std::iter::once(flag(setting)).chain(off)
}

/// The values that flags give for some settings.
#[derive(Default)]
struct Given(Vec<(&'static Setting, Vec<Value>)>);

impl Given {
    fn of(matches: &ArgMatches) -> Self {
        let values = |setting: &'static Setting| {
            // Another flag of the same name, such as phonon's --size, holds another type.
            let lists =
                [setting.name, &negation(setting)].map(|id| matches.try_get_many::<Vec<Value>>(id).ok().flatten());
            let values: Vec<Value> = lists.into_iter().flatten().flatten().flatten().copied().collect();
            (!values.is_empty()).then_some((setting, values))
        };
        let mut given: Vec<(_, Vec<_>)> = SETTINGS.iter().filter_map(values).collect();
        given.sort_by_key(|(setting, _)| setting.rules.depth);
        Self(given)
    }

    /// `base` with every combination of the values. One that is repeated counts once, unless it is a chain's βJ.
    fn combinations(&self, base: Parameters, is_chain: bool) -> Result<Vec<Parameters>> {
        let mut points = vec![base];
        for (setting, values) in &self.0 {
            ensure!(
                points.len() * values.len() <= MAX_STATE_POINTS,
                "a sweep has at most {MAX_STATE_POINTS} state points"
            );
            let may_repeat = is_chain && setting.name == "beta_j";
            let distinct: Vec<Value> = (0..values.len())
                .filter(|&i| may_repeat || !values[..i].contains(&values[i]))
                .map(|i| values[i])
                .collect();
            for mut point in std::mem::take(&mut points) {
                for &value in &distinct {
                    setting.set(&mut point, value);
                    points.push(point);
                }
            }
        }
        Ok(points)
    }
}

/// Lets a struct of [`Given`] values stand among a command's flags, which `augment` adds.
macro_rules! flags_from {
    ($name:ident, $augment:expr) => {
        impl FromArgMatches for $name {
            fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
                Ok(Self(Given::of(matches)))
            }

            fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
                Self::from_arg_matches(matches).map(|new| *self = new)
            }
        }

        impl Args for $name {
            fn augment_args(command: Command) -> Command {
                $augment(command)
            }

            fn augment_args_for_update(command: Command) -> Command {
                $augment(command)
            }
        }
    };
}

/// The flags of every setting.
pub struct StatePoints(Given);

flags_from!(StatePoints, |command: Command| {
    let temperature = |arg: Arg| {
        arg.required_unless_present_any(["resume", "start"]).help(
            "The inverse temperature βJ; a larger value is colder. Takes a list, such as 1,2,3 or linear:0:4:9. If several flags \
             have lists, every combination is run. With --resume you can leave this flag out, and the trace's own settings are used",
        )
    };
    let flags = SETTINGS.iter().filter(|setting| setting.rules.derived_from.is_none()).flat_map(flags);
    command.args(flags.map(|arg| if arg.get_id() == "beta_j" { temperature(arg) } else { arg }))
});

impl StatePoints {
    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    /// Whether a flag gives the setting of this name.
    pub fn has(&self, name: &str) -> bool {
        self.0.0.iter().any(|(setting, _)| setting.name == name)
    }

    /// Every combination. What no flag gives is as in `base`.
    pub fn over(&self, base: Parameters, is_chain: bool) -> Result<Vec<Parameters>> {
        Ok(self.0.combinations(base, is_chain)?.into_iter().map(counted_where_it_applies).collect())
    }
}

/// The flags of the constants that both the lattice and the phonons depend on.
pub struct Geometry(Given);

flags_from!(Geometry, |command: Command| {
    command.args(SETTINGS.iter().filter(|setting| ["spacing", "poisson"].contains(&setting.name)).map(flag))
});

impl Geometry {
    pub fn apply(&self, parameters: &mut Parameters) {
        for (setting, values) in &self.0.0 {
            setting.set(parameters, values[0]);
        }
    }
}
