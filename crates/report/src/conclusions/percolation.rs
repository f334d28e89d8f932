//! Where the mobile regions percolate.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::Records;
use crate::verdict::{Measured, Verdict};

/// At the threshold of percolation in two dimensions, the largest cluster's share falls as this power of L.
const EXPONENT: f64 = 5.0 / 48.0;
/// The threshold of independent sites on the triangular lattice.
const INDEPENDENT: f64 = 0.5;
/// The visited share at which clusters are compared below the threshold.
const BELOW: f64 = 0.45;
/// With fewer replicas, an error is itself too uncertain to decide anything.
const FEWEST: f64 = 10.0;

/// The visited share at which the scaled largest clusters of two lattices cross. Its error is a
/// quarter of the span over which they agree within two errors, and is missing if that span has an open end.
fn threshold(lattices: &[Records]) -> Measured {
    let [small, large] = lattices else { return Measured::MISSING };
    let scaled = |rows: &Records, p: f64| {
        rows.at_share("largest_cluster", p).times(Measured::exact(rows.first("size").value.powf(EXPONENT)))
    };
    let lead = |p: f64| {
        let difference = scaled(large, p).minus(scaled(small, p));
        (p, difference.value / difference.error)
    };
    let leads: Vec<_> =
        (0..5000).map(|step| lead(f64::from(step) / 5000.0)).filter(|lead| lead.1.is_finite()).collect();
    let reaches = |level: f64| {
        let index = leads.iter().position(|lead| lead.1 >= level).filter(|&index| index > 0);
        index.map_or(f64::NAN, |index| leads[index].0)
    };
    Measured { value: reaches(0.0), error: (reaches(2.0) - reaches(-2.0)) / 4.0 }
}

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let rows = Records::read(&folder.join("clusters.csv"))?.keep(|row| row.get("replicas") >= FEWEST).sorted("t");
    let [mobile, control] = [0.5, 0.0].map(|kappa| rows.at("kappa", kappa).split("size"));
    let found = threshold(&mobile);
    let verdict = match Verdict::of(&[found], 0.0..=INDEPENDENT) {
        Verdict::Holds => "Yes",
        Verdict::Fails => "No, later",
        Verdict::Undecided => "These statistics cannot tell them apart",
    };
    let size =
        |lattices: &[Records]| lattices.get(1).map_or(Measured::MISSING, |rows| rows.at_share("cluster_size", BELOW));
    let text = format!(
        "{verdict}: the visited share at the crossing is {found}, and for independent sites, whose exact threshold \
         is 1/2, it is {}. Below the threshold, at p = {BELOW} on the larger lattice, the ratio of the mean cluster \
         size to that of independent sites is {}.",
        threshold(&control),
        size(&mobile).over(size(&control)),
    );
    Ok(vec![Conclusion { question: "Do the mobile regions percolate earlier than independent sites?", text }])
}

#[cfg(test)]
mod tests {
    use facil_table::Table;

    use super::*;

    /// Two lattices whose scaled curves cross at `crossing`, with slopes 1 and 4.
    fn found(crossing: f64, error: f64) -> Measured {
        let mut table = Table::new(["size", "persistence", "largest_cluster", "largest_cluster_err"]);
        for (size, slope) in [(24.0, 1.0), (96.0, 4.0)] {
            let scale = f64::powf(size, -EXPONENT);
            for p in (40..=60).map(|step| f64::from(step) / 100.0) {
                table.push([size, 1.0 - p, scale * (0.6 + slope * (p - crossing)), scale * error].map(Into::into));
            }
        }
        threshold(&Records::of(table).split("size"))
    }

    #[test]
    fn the_threshold_is_where_the_curves_cross() {
        let clear = found(0.473, 0.01);
        assert!((clear.value - 0.473).abs() < 3e-4 && (clear.error - 0.01 * 2f64.sqrt() / 3.0).abs() < 1e-4);
        assert!(found(0.473, 0.2).error.is_nan());
        assert!(found(0.3, 0.01).value.is_nan() && found(0.7, 0.01).value.is_nan());
    }
}
