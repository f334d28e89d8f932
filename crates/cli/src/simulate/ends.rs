//! Where each run of a request ends.

use facil_advice::flags::{CHAIN, UNTIL};
use facil_model::internal::Lineage;
use facil_replay::internal::time_of_formula;
use facil_trace::Header;

use super::{Keep, Simulate};
use crate::experiment::link;
use crate::{Error, Parameters, Result, Until};

/// The time above 0 that a `formula` gives at a state `point`.
fn time_at(formula: &str, point: &Parameters) -> Result<f64> {
    let time = time_of_formula(formula, point)?;
    ensure!(time != 0.0, "{formula} is 0 at beta_j {}, but {UNTIL} must be a time above 0", point.beta_j);
    Ok(time)
}

impl Simulate {
    /// Whether the request leaves the end unsaid.
    pub(super) fn has_open_end(&self) -> bool {
        self.until.is_none() && self.until_formulas.is_empty()
    }

    /// The end that is given for a `run`, or else its usual one.
    pub(super) fn end(&self, run: &Header) -> Result<Until> {
        ensure!(
            self.until.is_none() || self.until_formulas.is_empty(),
            "give either an end or formulas for it, and not both"
        );
        let step_time = Lineage(&run.parameters).step_time();
        let last_kept = run.keep.as_ref().and_then(|keep| keep.list()?.last().copied());
        if let [formula] = &self.until_formulas[..] {
            return Ok(Until::Time(time_at(formula, &run.parameters)?));
        } else if self.until_formulas.len() > 1 && !(self.chain && step_time.is_some()) {
            return Err(Error::Usage(format!(
                "{UNTIL} takes a list only with {CHAIN}; otherwise run to the last time, and ask replay for the earlier ones"
            )));
        }
        // A list has already become the step times of its chains.
        Ok(match (self.until, step_time.or(last_kept)) {
            (Some(until), _) => until,
            (None, Some(time)) => Until::Time(time),
            (None, None) => Until::Relaxed,
        })
    }

    /// The `points` as the steps of chains: one chain for each time that a step is to last.
    pub(super) fn chains(&self, points: &[Parameters]) -> Result<Vec<Parameters>> {
        if self.until_formulas.is_empty() {
            let last_kept = if let Keep::At(times) = &self.keep { times.as_slice().last() } else { None };
            return match self.until.or(last_kept.copied().map(Until::Time)) {
                Some(Until::Time(time)) => link(points, |_| Ok(time)),
                _ => Err(Error::Usage(format!("{CHAIN} needs the time that each step lasts; give {}", UNTIL.is("T")))),
            };
        }
        let mut steps = Vec::new();
        for formula in &self.until_formulas {
            // A time that is given twice counts once.
            let mut own = link(points, |point| time_at(formula, point))?;
            own.retain(|step| !steps.contains(step));
            steps.extend(own);
        }
        Ok(steps)
    }
}
