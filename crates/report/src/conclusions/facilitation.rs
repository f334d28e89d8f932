//! How strongly mobility begets mobility, and how the mobile regions grow.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::Records;
use crate::verdict::{EQUAL, Measured, Verdict};

/// The visited shares between which the chord is followed, and their geometric mean.
const SHARES: [f64; 3] = [0.05, 0.141_421_356, 0.4];
/// Replicas are left out in this many interleaved parts.
const PARTS: usize = 20;

/// The mobility transfer when a tenth of the sites are visited. Its error includes that of finding the moment.
pub fn transfer(rows: &Records) -> Measured {
    let rows = rows.sorted("t");
    let at = |share| rows.at_share("mobility_transfer", share);
    let blur = rows.at_share("persistence", 0.1).error;
    Measured { value: at(0.1).value, error: at(0.1).error.hypot((at(0.1 + blur).value - at(0.1 - blur).value) / 2.0) }
}

/// The slopes of ln chord against ln t, over the whole of [`SHARES`], and as that of its second half over its first.
/// `times` hold the rows of single replicas, of which those that `count` are pooled.
fn slopes(times: &[Records], counts: impl Fn(usize) -> bool) -> [f64; 2] {
    let pooled = |Records(rows): &Records| {
        let rows = || rows.iter().filter(|row| counts(row.get("replica") as usize));
        let visited: f64 = rows().map(|row| 1.0 - row.get("persistence")).sum();
        // The visited sites over the chord are in proportion to the runs.
        let runs: f64 =
            rows().map(|row| (1.0 - row.get("persistence")) / row.get("chord")).filter(|runs| runs.is_finite()).sum();
        [visited / rows().count() as f64, rows().next().map_or(f64::NAN, |row| row.get("t")), visited / runs]
            .map(f64::ln)
    };
    let curve: Vec<[f64; 3]> = times.iter().map(pooled).collect();
    let [first, middle, last] = SHARES.map(|share| {
        let pair = curve.windows(2).find(|pair| pair[0][0] <= share.ln() && share.ln() < pair[1][0]);
        let mix = |a: [f64; 3], b: [f64; 3]| [1, 2].map(|i| a[i] + (b[i] - a[i]) * (share.ln() - a[0]) / (b[0] - a[0]));
        pair.map_or([f64::NAN; 2], |pair| mix(pair[0], pair[1]))
    });
    let slope = |from: [f64; 2], to: [f64; 2]| (to[1] - from[1]) / (to[0] - from[0]);
    [slope(first, last), slope(middle, last) / slope(first, middle)]
}

/// The same with the jackknife's errors, as the points of a curve come from the same replicas.
fn growth(rows: &Records) -> [Measured; 2] {
    let mut rows = rows.sorted("t").0;
    rows.retain(|row| row.get("t") > 0.0);
    let times: Vec<_> = rows.chunk_by(|a, b| a.get("t") == b.get("t")).map(|rows| Records(rows.to_vec())).collect();
    let parts = PARTS.min(times.first().map_or(0, |first| first.0.len()));
    let left_out: Vec<_> = (0..parts).map(|part| slopes(&times, |replica| replica % parts != part)).collect();
    [0, 1].map(|which| {
        let count = parts as f64;
        let mean = left_out.iter().map(|slopes| slopes[which]).sum::<f64>() / count;
        let squares: f64 = left_out.iter().map(|slopes| (slopes[which] - mean).powi(2)).sum();
        Measured { value: slopes(&times, |_| true)[which], error: (squares * (count - 1.0) / count).sqrt() }
    })
}

/// How a quantity changes from the warmest of some runs to the coldest.
fn trend(rows: &Records, of: impl Fn(&Records) -> Measured) -> String {
    let points = rows.split("beta_j");
    let (Some(hot), Some(cold)) = (points.first(), points.last()) else { return "is not known".into() };
    let verb = match Verdict::of(&[of(cold).minus(of(hot))], 0.0..=f64::INFINITY) {
        Verdict::Holds => "rises",
        Verdict::Fails => "falls",
        Verdict::Undecided => "goes, with no clear change,",
    };
    let at = |point: &Records| format!("{} at βJ = {}", of(point), point.first("beta_j").value);
    format!("{verb} from {} to {}", at(hot), at(cold))
}

/// Whether the chord of the coldest of some runs is one power of time.
fn shape(rows: &Records) -> String {
    let bend = rows.split("beta_j").last().map_or(Measured::MISSING, |cold| growth(cold)[1]);
    let verdict = match Verdict::of(&[bend], EQUAL) {
        Verdict::Holds => "is one power",
        Verdict::Fails => "is not one power",
        Verdict::Undecided => "may be one power",
    };
    format!("{verdict} at the coldest, where the slope of its second half is {bend} times that of its first")
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let read = |name| {
        let rows = Records::read(&folder.join(name))?;
        anyhow::Ok(["published", "gillespie"].map(|dynamics| rows.keep(|row| row.says("dynamics", dynamics))))
    };
    let [published, steady] = read("transfer.csv")?.map(|rows| trend(&rows, transfer));
    let of_transfer = format!(
        "Under the published clock it {published}, where independent sites would give 1. In equilibrium under the master \
         equation it {steady}."
    );
    let [published, steady] = read("replicas.csv")?
        .map(|rows| format!("{}, and the curve {}", trend(&rows, |rows| growth(rows)[0]), shape(&rows)));
    let of_chord = format!(
        "Under the published clock the mean exponent {published}. In equilibrium under the master equation it {steady}."
    );
    Ok(vec![
        Conclusion {
            question: "How does the mobility transfer grow on cooling, when a tenth of the sites are visited?",
            text: of_transfer,
        },
        Conclusion {
            question: "Does the chord grow as a power of time while 5% to 40% of the sites are visited?",
            text: of_chord,
        },
    ])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    /// Replicas whose visited share is t, and whose chord is this function of it, give or take a percent.
    fn replicas(chord: fn(f64) -> f64) -> Records {
        let mut table = Table::new(["beta_j", "replica", "t", "persistence", "chord"]);
        for (replica, step) in
            (0..40).flat_map(|replica| (1..90).map(move |step| (f64::from(replica), f64::from(step))))
        {
            let t = step / 100.0;
            table.push([1.0, replica, t, 1.0 - t, chord(t) * (1.0 + 0.01 * (replica * step).sin())].map(Into::into));
        }
        Records::of(table)
    }

    #[test]
    fn a_power_is_told_from_the_chord_of_independent_sites() {
        let power = replicas(|t| t.powf(0.3));
        let exponent = growth(&power)[0];
        assert!((exponent.value - 0.3).abs() < 3.0 * exponent.error && exponent.error < 0.003);
        assert!(shape(&power).starts_with("is one power"));
        assert!(shape(&replicas(|p| 1.0 / (1.0 - p))).starts_with("is not one power"));
    }
}
