//! Threshold times and stretched exponentials, as tables.

use facil_advice::flags::{BASELINE, DECAY, DISTRIBUTION, PLATEAU, THRESHOLD};
use facil_table::{Cell, Error, Group, Table};

use crate::curves::crossing::{Miss, Passage};
use crate::curves::curve::Curve;
use crate::curves::signs;
use crate::decay::overlay;
use crate::decay::stretched::{Form, Step, Stretched};
use crate::decay::verdict::{Attempt, Verdict};
use crate::numerics::noise::{scatter, three_digits};
use crate::{Doubt, Fit, Options};

/// A falling column, and the ending of the columns that are drawn from it.
type Decay<'a> = (&'a str, &'a str);

/// A value and its error.
type Estimate = [Option<f64>; 2];

#[derive(Clone, Copy, Default)]
struct Found {
    tau: Estimate,
    kww_tau: Option<f64>,
    stretch: Estimate,
    plateau: Estimate,
    baseline: Estimate,
    rms: Option<f64>,
}

/// Why the column `tau` is empty or in doubt. `baseline` is that of the form.
fn crossing_doubt(
    curve: &Curve,
    passage: &Passage,
    miss: Option<&Miss>,
    tau: &str,
    [level, baseline]: [f64; 2],
) -> Option<Doubt> {
    let Curve { times, values, .. } = curve;
    let last = times.len() - 1;
    let (cause, warning) = match (miss, signs::final_level(curve)) {
        (Some(Miss::StaysAbove), end) if baseline >= level || end.is_some() => {
            let floor = three_digits(end.unwrap_or(baseline));
            let (how, what) = if end.is_some() { ("levels off at", "level") } else { ("falls towards", "baseline") };
            let advice = format!("give a higher {THRESHOLD}, between that and {}", three_digits(curve.highest()));
            (
                "floor",
                format!("{how} {floor}, and the threshold {level} is below that {what}, so {tau} is empty; {advice}"),
            )
        }
        (Some(Miss::StaysAbove), _) => {
            let [end, t] = [values[last], times[last]].map(three_digits);
            let is_low = values[last] < level * curve.highest();
            let advice = if is_low { format!("give a {THRESHOLD} that suits its height") } else { "run longer".into() };
            let cause = if is_low { "high" } else { "above" };
            (cause, format!("is still {end} at t = {t}, above the threshold {level}, so {tau} is empty; {advice}"))
        }
        (Some(Miss::StartsBelow), _) => (
            "below",
            format!(
                "is below the threshold {level} from its first time, so {tau} is empty; add earlier times, or give a lower {THRESHOLD}"
            ),
        ),
        (Some(Miss::Gap(early, late)), _) => (
            "gap",
            format!(
                "passes {level} somewhere between t = {early} and {late}, so {tau} is empty; sample it at more times"
            ),
        ),
        (None, _) if passage.begin > 0 => {
            let first = times[values.iter().position(|&value| value <= level)?];
            let which = format!("{tau} is the time of its last lasting fall");
            ("crossed", format!("rings, and has crossed {level} earlier too, by t = {first}; {which}"))
        }
        (None, _) => {
            let again = times[passage.echo?];
            (
                "echo",
                format!("rings: it is well above {level} again at t = {again}; {tau} is the time of its first fall"),
            )
        }
    };
    Some(((cause, miss.is_some()), warning))
}

/// The numbers of one curve, and the warnings about them.
fn fit_curve(curve: &Curve, verdict: &Verdict, ending: &str, options: &Options) -> (Found, Vec<Doubt>) {
    let Curve { times, values, .. } = curve;
    let form = Form::of(options);
    let accepted = verdict.accepted();
    let fitted = accepted.map(|(_, fitted)| fitted);
    let step = fitted.map_or(Step { baseline: 0.0, plateau: 1.0 }, |fitted| fitted.step);
    let passage = Passage::new(curve, options.threshold, step.baseline);
    let step = Step { plateau: step.plateau.max(values[passage.begin] - step.baseline), ..step };
    let cross = |values: &[f64]| passage.time(times, values, step);
    let tau = cross(values);

    let column = |stem: &str| format!("{stem}{ending}");
    let levels = [("plateau", form.has_free_plateau()), ("baseline", form.has_free_baseline())];
    let levels = levels.into_iter().filter(|level| level.1).map(|level| column(level.0) + ", ");
    let numbers = format!("{}{} and {} are", levels.collect::<String>(), column("kww_tau"), column("stretch"));
    let baseline = verdict.attempt.as_ref().map_or(form.step(0.0, 0.0), |attempt| attempt.fitted.step).baseline;
    // Where one cause leaves both kinds of number empty, one warning says so.
    let is_cut_off = matches!(tau, Err(Miss::StaysAbove)) && verdict.is_unfinished() && baseline < options.threshold;
    let [crossing, mut doubt] = if is_cut_off || tau.is_err() && verdict.rises() {
        [None, verdict.warning(curve, &format!("{}, {numbers}", column("tau")))]
    } else {
        let levels = [options.threshold, baseline];
        [crossing_doubt(curve, &passage, tau.as_ref().err(), &column("tau"), levels), verdict.warning(curve, &numbers)]
    };

    let refit = |values: &[f64]| accepted.and_then(|(shape, _)| shape.fit(times, values).ok());
    let resamples = curve.resample(|values| (cross(values).ok(), refit(values)));
    let estimate = |of: fn(Stretched) -> f64, is_free: bool| {
        [fitted.map(of), scatter(resamples.iter().map(|again| again.1.map(of))).filter(|_| is_free)]
    };
    let tau = tau.ok();
    let mut found = Found {
        tau: [tau, tau.and(scatter(resamples.iter().map(|again| again.0)))],
        kww_tau: fitted.map(|fitted| fitted.tau),
        stretch: estimate(|fitted| fitted.stretch, true),
        plateau: estimate(|fitted| fitted.step.plateau, form.has_free_plateau()),
        baseline: estimate(|fitted| fitted.step.baseline, form.has_free_baseline()),
        rms: verdict.rms,
    };
    let is_loose = |[value, error]: Estimate, share: f64| error > value.map(|value| share * value);
    let mut unsteady = None;
    if is_loose(found.plateau, 0.5) || is_loose(found.stretch, 1.0) {
        let (what, advice) = match (is_loose(found.plateau, 0.5), form.has_free_baseline()) {
            (true, _) => ("plateau", format!("give it with {PLATEAU}")),
            (_, true) => ("exponent", format!("give the baseline with {BASELINE}, or add more precise points")),
            _ => ("exponent", "add more precise points".into()),
        };
        found = Found { tau: found.tau, rms: found.rms, ..Found::default() };
        doubt =
            Some(((what, true), format!("does not fix its {what} within its errors, so {numbers} empty; {advice}")));
    } else if !resamples.is_empty()
        && [found.tau, found.stretch].iter().any(|[value, error]| value.is_some() != error.is_some())
    {
        let warning =
            "cannot be fitted on many resamples, so errors are empty; add later times, more times or more replicas";
        unsteady = Some((("resamples", true), warning.into()));
    }
    (found, [crossing, doubt, unsteady].into_iter().flatten().collect())
}

/// The columns of one row. A released column keeps its place, so they are not in order of their curves.
fn columns(decays: &[Decay], found: &[Found], options: &Options) -> Vec<(String, Option<f64>)> {
    let mut columns = Vec::new();
    let mut add = |stems: &[&str], cells: fn(&Found) -> Vec<Option<f64>>| {
        for ((_, ending), found) in decays.iter().zip(found) {
            columns.extend(stems.iter().map(|stem| stem.replace('*', ending)).zip(cells(found)));
        }
    };
    add(&["tau*", "tau*_err"], |found| found.tau.into());
    add(&["kww_tau*", "stretch*", "stretch*_err"], |found| vec![found.kww_tau, found.stretch[0], found.stretch[1]]);
    if options.plateau.is_some() {
        add(&["plateau*", "plateau*_err"], |found| found.plateau.into());
    }
    if options.baseline.is_some() {
        add(&["baseline*", "baseline*_err"], |found| found.baseline.into());
    }
    add(&["rms*"], |found| vec![found.rms]);
    columns
}

fn fit_group(table: &Table, group: &Group, decays: &[Decay], options: &Options, fit: &mut Fit) -> Result<(), Error> {
    let form = Form::of(options);
    let mut found = vec![Found::default(); decays.len()];
    let mut overlays = Vec::new();
    // A table may hold `cb` for some state points, and only `fs` for others.
    let has_values = |name: &str| {
        table.column(name).is_some_and(|column| group.rows.iter().any(|&row| *table.cell(row, column) != Cell::Empty))
    };
    for (&(name, ending), found) in decays.iter().zip(&mut found) {
        if !has_values(name) {
            continue;
        }
        let Some(curve) = fit.read_curve(table, group, name, options)?.map(Curve::falling) else { continue };
        let top = (!form.has_free_plateau() && !form.has_free_baseline()).then(|| form.step(0.0, 0.0).top());
        if !curve.is_of_model && signs::falls_on_a_late_clock(&curve, top) {
            fit.warn(group, name, &format!("{name} {}", signs::late_clock(&curve)));
            overlays.push(overlay::Overlay { name, curve, fitted: None });
            continue;
        }
        let verdict = Verdict::new(&curve, form, options.window);
        let (numbers, doubts) = fit_curve(&curve, &verdict, ending, options);
        *found = numbers;
        for doubt in doubts {
            fit.warn_of(group, name, doubt);
        }
        let fitted = verdict
            .attempt
            .map(|Attempt { points, fitted, .. }| (points, curve.times.iter().map(|&t| fitted.at(t)).collect()));
        overlays.push(overlay::Overlay { name, curve, fitted });
    }
    if !decays.iter().any(|decay| has_values(decay.0)) {
        let names: Vec<&str> = decays.iter().map(|decay| decay.0).collect();
        fit.warn(group, "", &format!("there is no value of {}, so the results are empty", names.join(" or ")));
    }
    if options.curve {
        overlay::tabulate(&overlays, group, fit);
    } else {
        fit.push(group, columns(decays, &found, options));
    }
    Ok(())
}

fn fit_decays(table: &Table, decays: &[Decay], options: &Options) -> Result<Fit, Error> {
    table.require("t")?;
    let mut fit = Fit::default();
    let table = &*table.labelled(&options.by);
    let names: Vec<&str> = decays.iter().map(|decay| decay.0).collect();
    for group in fit.groups(table, &options.by, &names)? {
        fit_group(table, &group, decays, options, &mut fit)?;
    }
    Ok(fit)
}

/// τ_b and τ_s, and the stretched exponentials of `cb` and `fs`, for each state point.
pub fn relaxation(table: &Table, options: &Options) -> Result<Fit, Error> {
    table.require("t")?;
    table.require("fs").or_else(|_| table.require("cb")).map_err(|mut error| {
        error.cause = format!(
            "{}, or fit any falling column with {}, or samples with {}",
            error.cause,
            DECAY.is("NAME"),
            DISTRIBUTION.is("NAME")
        );
        error
    })?;
    fit_decays(table, &[("cb", "_b"), ("fs", "_s")], options)
}

/// The same for any falling column.
pub(crate) fn decay(table: &Table, name: &str, options: &Options) -> Result<Fit, Error> {
    fit_decays(table, &[(&table.columns()[table.require(name)?], "")], options)
}
