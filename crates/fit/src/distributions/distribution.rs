//! From a table of samples to the rows of their fits, and to the warnings about those.

use facil_advice::flags::{CURVE, LEAST};
use facil_table::internal::{Samples, sample_groups};
use facil_table::{Cell, Error, Group, Table};

use super::fitted::{Fitted, Numbers};
use crate::numerics::noise::three_digits;
use crate::{Fit, Options};

const COLUMNS: [&str; 5] = ["count", "exponent", "exponent_err", "cutoff", "cutoff_err"];
/// A form that misses the density by this share gives no numbers at all.
const WRONG_MISS: f64 = 0.5;
/// A larger least value is advised only if it leaves so many samples. With fewer, any form would pass the test.
const FEWEST_FOR_ADVICE: usize = 300;

/// The smallest least value from which the form describes the `samples`, among the `edges` of their bins.
fn better_least(samples: &Samples, edges: &[f64]) -> Option<f64> {
    for &edge in &edges[1..] {
        let least = if samples.are_counts { edge } else { three_digits(edge).as_number()? };
        let tail = samples.clone().starting_at(least);
        if tail.count() < FEWEST_FOR_ADVICE {
            break;
        } else if Fitted::new(&tail).is_ok_and(|fitted| fitted.miss().is_none()) {
            return Some(least);
        }
    }
    None
}

/// One group's fit. It gathers its warnings under the column's `name`.
struct GroupFit<'a> {
    fit: &'a mut Fit,
    group: &'a Group,
    name: &'a str,
}

impl GroupFit<'_> {
    /// `cause` is a word that is the same for all groups that have this warning.
    fn warn(&mut self, cause: &'static str, is_empty: bool, warning: String) {
        self.fit.warn_of(self.group, self.name, ((cause, is_empty), warning));
    }

    /// The fit of the `samples`, or a warning if they allow none.
    fn attempt<'s>(&mut self, samples: &'s Samples) -> Option<Fitted<'s>> {
        let warn =
            |cause: &String| self.warn("no fit", true, format!("{cause}, so its exponent and its cutoff are empty"));
        Fitted::new(samples).inspect_err(warn).ok()
    }

    /// Whether the form is near enough to the `samples` to give numbers. If it misses them at all, there is a warning.
    fn accepts(&mut self, samples: &Samples, fitted: &Fitted) -> bool {
        let Some(miss) = fitted.miss() else { return true };
        let is_wrong = miss > WRONG_MISS;
        let advice = match better_least(samples, &fitted.edges) {
            Some(least) => format!("fit its tail with {}", LEAST.is(least)),
            None => format!("see it with {CURVE}"),
        };
        let warning = format!(
            "is no power law with a cutoff: that form misses its density by {:.0}% rms, so the exponent and the cutoff are {}; {advice}",
            100.0 * miss,
            if is_wrong { "empty" } else { "in doubt" }
        );
        self.warn("misses", is_wrong, warning);
        !is_wrong
    }

    /// Adds the row of [`COLUMNS`].
    fn add_numbers(&mut self, samples: &Samples, fitted: Option<&Fitted>) {
        let mut cells = [Some(samples.count() as f64), None, None, None, None];
        if let Some(Numbers { exponent, exponent_error, cutoff, cutoff_error }) = fitted.map(Fitted::numbers) {
            cells[1..].copy_from_slice(&[Some(exponent), exponent_error, cutoff, cutoff_error]);
            if exponent_error.is_none() {
                self.warn(
                    "no errors",
                    true,
                    "has no errors, as they need two independent replicas that have values".into(),
                );
            }
            if exponent_error.is_some() && cutoff.is_some() && cutoff_error.is_none() {
                let warning =
                    "has no error for its cutoff, as its resamples allow any larger one; more replicas may give one";
                self.warn("unbounded cutoff", true, warning.into());
            }
            if cutoff.is_none() {
                let warning =
                    "shows no cutoff, so that is empty: a plain power law is as likely; more samples may show one";
                self.warn("no cutoff", true, warning.into());
            }
        }
        if let Some(doubt) = samples.doubt_about_unfinished() {
            self.warn("unfinished", false, doubt);
        }
        self.fit.push(self.group, COLUMNS.into_iter().zip(cells));
    }

    /// Adds a row for each bin, with the density beside that of the form.
    fn add_curve(&mut self, samples: &Samples, fitted: Option<&Fitted>) {
        for (index, bin) in samples.bins(&samples.edges()).iter().enumerate() {
            let density = fitted.map(|fitted| fitted.shares[index] / (bin.high - bin.low));
            let cells = bin.cells(self.name).into_iter().chain([("density_fit".into(), Cell::from(density))]);
            self.fit.table.push_named(self.group.key.iter().cloned().chain(cells));
        }
    }
}

/// For each state point, the exponent and the cutoff of the distribution of the column `name`.
pub(crate) fn distribution(table: &Table, name: &str, options: &Options) -> Result<Fit, Error> {
    let table = &*table.labelled(&options.by);
    let name = table.columns()[table.require(name)?].as_str();
    let mut fit = Fit::default();
    for (group, doubt) in sample_groups(table, name, &options.by)? {
        let samples = Samples::read(table, &group.rows, name, options.least)?;
        for warning in doubt.iter().chain(&samples.warnings) {
            fit.warn(&group, "", warning);
        }
        let mut own = GroupFit { fit: &mut fit, group: &group, name };
        let fitted = own.attempt(&samples);
        let accepted = fitted.as_ref().filter(|fitted| own.accepts(&samples, fitted));
        if options.curve {
            own.add_curve(&samples, fitted.as_ref());
        } else {
            own.add_numbers(&samples, accepted);
        }
    }
    if fit.table.is_empty() {
        return Err(table.error(&format!("has no value of {name} to fit")));
    }
    Ok(fit)
}
