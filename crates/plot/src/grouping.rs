//! Which rows make one curve, and which one point.

use facil_advice::flags::BY;
use facil_replay::internal::Axis;
use facil_table::internal::{Data, Formula, alike};
use facil_table::{Group, Table};

use crate::chain::LEG;
use crate::defaults::Choice;
use crate::{Error, Options, declared, distribution};

/// The columns that facil's curves run over.
fn axes(table: &Table) -> Vec<&'static str> {
    // Users' own correlation functions often depend on q or r too.
    let mut names = vec!["t", "q", "r", "omega"];
    for name in declared::axes(table).into_iter().flat_map(Axis::names) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// The setting that the curves run over, if they run over one.
pub(crate) fn swept_setting(data: &Data, x: &Formula) -> Option<&'static str> {
    let known = axes(data.table);
    let named =
        data.table.state_columns().iter().copied().find(|name| x.variables.iter().any(|variable| variable == name));
    let has_axis = known.iter().any(|axis| data.table.column(axis).is_some());
    let uses_axis = x.variables.iter().any(|variable| known.contains(&variable.as_str()));
    named.filter(|_| !uses_axis).or((!has_axis).then_some("beta_j"))
}

/// Whether each state point has rows at one time only, and those times differ, as they do if each is measured at its own τ_b.
/// A curve in time would then be a single point, so curves run over the temperature instead.
fn has_one_time_for_each_point(data: &Data, state: &[&str]) -> bool {
    let table = data.table;
    let count = |names: &[&str]| table.split(data.rows.iter().copied(), names).len();
    table.is_of_model()
        && table.column("chain_step").is_none()
        && count(&["t"]) > 1
        && count(&[state, &["t"]].concat()) == count(state)
}

/// One group for each curve: the state point, the other axes and `by`, less what the horizontal axis runs over. `y`
/// has the formulas that are drawn.
pub(crate) fn curves(data: &Data, x: &Formula, y: &[Formula], by: &[String]) -> Result<Vec<Group>, Error> {
    let table = data.table;
    let is_drawn = |name: &str| y.iter().any(|formula| formula.variables == [name]);
    let mut state = table.settings();
    state.retain(|name| table.is_facils() || !is_drawn(name));
    let known = axes(table);
    let uses = |name: &str| x.variables.iter().any(|variable| variable == name);
    let is_label = |name: &&str| state.contains(name) || known.contains(name) || ["kt", "temperature"].contains(name);
    let is_measured = !x.variables.iter().map(String::as_str).any(|name| is_label(&name));
    let axes: Vec<&str> = known.iter().copied().filter(|axis| table.column(axis).is_some()).collect();
    // One measured quantity against another is a curve in time, or failing that in temperature.
    let along = if is_measured && distribution::binned_column(table).is_some_and(uses) {
        None
    } else if is_measured {
        axes.last().copied().or(Some("beta_j"))
    } else {
        axes.iter().copied().rfind(|axis| uses(axis))
    };
    let is_axis =
        |name: &str| along.map_or_else(|| uses(name), |along| name == along || known.contains(&name) && uses(name));
    let mut asked = Vec::new();
    for name in by {
        asked.push(table.columns()[table.require(name)?].as_str());
    }
    // A user's own `q` or `r` may be a measured quantity.
    let others = if table.column("beta_j").is_some() { &known[..] } else { &known[..1] };
    // Along a chain, the step and the temperature change together, and its legs are curves of their own.
    let is_chain = state.contains(&"chain_step") && table.column("chain_step").is_some();
    let is_along_chain = is_chain && along.is_none() && (uses("beta_j") || uses("chain_step"));
    // The length of a step says when its rows were taken only if that was at its end.
    let is_at_end = |&row: &usize| {
        let [origin, t, end] =
            ["origin", "t", "chain_time"].map(|name| data.cell(name, row).as_number().unwrap_or(0.0));
        alike(&(origin + t).into(), &end.into())
    };
    let has_ends = is_along_chain && table.column(LEG).is_some() && data.rows.iter().all(is_at_end);
    let is_along_temperature = has_one_time_for_each_point(data, &state) && (along == Some("t") || uses("beta_j"));
    let is_axis = |name: &str| match name {
        "t" | "beta_j" if is_along_temperature => true,
        "beta_j" | "chain_step" if is_along_chain => true,
        "t" if has_ends => true,
        _ => is_axis(name),
    };
    let usual = state
        .iter()
        .chain(&["kt", "law", "peak_of", "xi_of"])
        .chain(others)
        .copied()
        .chain(is_along_chain.then_some(LEG));
    let mut names: Vec<&str> = usual.filter(|name| !is_axis(name) && !asked.contains(name)).collect();
    names.extend(asked);
    Ok(table.split(data.rows.iter().copied(), &names))
}

/// The columns of `--by`, and those that the data show to tell curves apart.
pub(crate) fn with_dividers(
    data: &Data,
    options: &Options,
    usual: &Choice,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>, Error> {
    let x = data.formula(options.x.as_ref().unwrap_or(&usual.x))?;
    let mut by = options.by.clone();
    by.extend(options.panels.clone().filter(|name| !by.contains(name)));
    let Some(y) = options.y.first().or(usual.y.first()) else { return Ok(by) };
    let column = |formula: &Formula| formula.variables.iter().find_map(|name| data.table.column(name));
    let drawn = [data.formula(y)?];
    let Some((along, y)) = column(&x).zip(column(&drawn[0])) else { return Ok(by) };
    loop {
        let table = data.table.labelled(&by);
        let mut labelled = Data::new(&table, None)?;
        labelled.rows.clone_from(&data.rows);
        let groups = curves(&labelled, &x, &drawn, &by)?;
        let replicas = groups.iter().flat_map(|group| table.split(group.rows.iter().copied(), &["seed", "replica"]));
        let dividers = replicas.take(100).filter_map(|replica| table.divider(&replica.rows, along, y, false));
        match dividers.filter(|divider| !x.variables.contains(&divider.name)).min_by_key(|divider| !divider.certain) {
            Some(divider) if divider.certain && !by.contains(&divider.name) => by.push(divider.name),
            Some(divider) => {
                let name = divider.name;
                warnings.push(format!(
                    "rows that differ in {name} are drawn as one curve; {} keeps them apart",
                    BY.says(&name)
                ));
                return Ok(by);
            }
            None => return Ok(by),
        }
    }
}

/// The rows of each point of a curve: the replicas at one place, or else one row.
pub(crate) fn across_replicas(data: &Data, rows: &[usize], x: &Formula) -> Vec<Vec<usize>> {
    if data.table.column("replica").or(data.table.column("seed")).is_none() {
        return rows.iter().map(|&row| vec![row]).collect();
    }
    let known = axes(data.table);
    let mut place: Vec<&str> =
        data.table.state_columns().iter().copied().chain(known.clone()).chain(["site"]).collect();
    let has_axis = known.iter().any(|axis| data.table.column(axis).is_some());
    place.extend(x.variables.iter().map(String::as_str).filter(|name| !has_axis || ["replica", "seed"].contains(name)));
    data.table.split(rows.iter().copied(), &place).into_iter().map(|group| group.rows).collect()
}
