//! Warnings about tables that give another experiment than their user is likely to have in mind.

use facil_advice::flags::{BARRIERS, DYNAMICS};
use facil_advice::together;
use facil_model::internal::{SETTINGS, Setting};
use facil_table::internal::{SiteQuantity, SiteValues};

use super::Barriers;
use crate::{Dynamics, Parameters};

/// The settings that a start need not share with its run. A table holds disorder and pins as barriers.
const FREE: [&str; 3] = ["beta_j", "disorder", "pin"];

/// Whether the `start` has a column of barriers, and the run's `barriers` are others.
fn loses_barriers(start: &SiteValues, barriers: Option<&SiteValues>) -> bool {
    let Some(own) =
        start.table().column("barrier").map(|_| SiteValues::new(start.table().clone(), SiteQuantity::Barrier))
    else {
        return false;
    };
    match (own, barriers) {
        (Ok(own), Some(barriers)) => own.label(Some(1.0)) != barriers.label(Some(1.0)),
        (Ok(own), None) => own.values().flatten().any(|barrier| barrier != 1.0),
        (Err(_), _) => barriers.is_none(),
    }
}

/// A warning if the table of a `start` gives settings that none of the `points` has, or other `barriers`.
pub(super) fn lost_model(start: &SiteValues, barriers: Option<&SiteValues>, points: &[Parameters]) -> Option<String> {
    let table = start.table();
    let lost = |setting: &Setting| {
        let is_given = !table.is_empty() && table.state_columns().contains(&setting.name);
        let written = is_given.then(|| table.setting(0, setting).ok())??;
        let value = written.or(start.has_state_point().then(|| setting.default()))?;
        points.iter().all(|point| (setting.get)(point) != value).then(|| setting.as_flag(value))
    };
    let settings =
        SETTINGS.iter().filter(|setting| setting.rules.derived_from.is_none() && !FREE.contains(&setting.name));
    let flags = together(&settings.filter_map(lost).collect::<Vec<_>>());
    match (flags.is_empty(), loses_barriers(start, barriers)) {
        (true, false) => None,
        (true, true) => Some(format!(
            "the start's column barrier is not used; to keep those barriers, give the same table to {BARRIERS}"
        )),
        (false, false) => {
            Some(format!("the start's table is of another model than this run; to keep that, give {flags}"))
        }
        (false, true) => Some(format!(
            "the start's table is of another model than this run, and its column barrier is not used; to keep both, give \
             {flags} and the same table to {BARRIERS}"
        )),
    }
}

/// Sites whose rates are within this factor of each other take nearly equal shares of the events, so none holds up the rest.
const HARMLESS_RATIO: f64 = 2.0;

/// The highest finite barrier less the lowest, given those that a table has `listed` for a lattice of so many `sites`.
fn spread_of_barriers(listed: &[f64], sites: usize) -> f64 {
    let unlisted = (listed.len() < sites).then_some(1.0);
    let finite = || listed.iter().copied().chain(unlisted).filter(|barrier| barrier.is_finite());
    finite().fold(f64::MIN, f64::max) - finite().fold(f64::MAX, f64::min)
}

impl Barriers {
    /// A warning if these barriers give the sites very different rates at one of the `points`, under the default clock.
    pub(crate) fn doubt_about_clock(&self, points: &[Parameters]) -> Option<String> {
        let table = self.0.as_deref()?;
        let counting = || points.iter().filter(|point| point.dynamics == Dynamics::default());
        let sites = counting().map(|point| point.lattice().sites()).max()?;
        let coldest = counting().map(|point| point.beta_j).fold(0.0, f64::max);
        let is_uneven = |listed: Vec<f64>| coldest * spread_of_barriers(&listed, sites) > HARMLESS_RATIO.ln();
        table.values().map(Iterator::collect).any(is_uneven).then(|| {
            format!(
                "these barriers differ from site to site, and the default clock counts events, so that fast sites hold up \
                 all others; give {} for sites that keep their own rates, or {} for this clock",
                DYNAMICS.says("gillespie"),
                DYNAMICS.says("published").or_in_rust("clock_is_chosen", true)
            )
        })
    }
}
