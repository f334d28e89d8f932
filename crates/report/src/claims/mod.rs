//! The paper's claims: its words, the test that follows from them, and the tables that it is judged on.

mod finding;
mod judges;
pub mod manual;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::Result;
use finding::Finding;

use crate::rows::Records;

pub struct Claim {
    pub says: &'static str,
    pub test: &'static str,
    /// Under the output folder, or else under `data`. The first names the claim's section.
    pub tables: &'static [&'static str],
    pub judge: fn(&[Records]) -> Finding,
}

impl Claim {
    /// The pipeline whose figure it is about.
    pub fn section(&self) -> &'static str {
        self.tables[0].split('/').next().unwrap_or_default()
    }

    /// What the tables in the folder `out` say of it.
    pub fn find(&self, out: &Path) -> Result<Finding> {
        let read = |name: &&str| {
            name.strip_prefix("published/").map_or_else(|| Records::read(&out.join(name)), Records::published)
        };
        Ok((self.judge)(&self.tables.iter().map(read).collect::<Result<Vec<_>>>()?))
    }
}

pub const HEADINGS: [&str; 5] = ["Claim", "Decided by the", "Measured", "Claim allows", "Verdict"];

pub const CLAIMS: [Claim; 17] = [
    Claim {
        says: "C_b “decays exponentially at high temperatures”",
        test: "its stretching exponent at βJ = 0 equals 1",
        tables: &["fig5/fits.csv"],
        judge: judges::hot_exponent,
    },
    Claim {
        says: "When cold, C_b has “the stretching exponent a ≈ 0.33 − 0.38”",
        test: "at βJ = 3.86, the paper's coldest, it rounds to a value in that range",
        tables: &["fig5/fits.csv"],
        judge: |tables| judges::cold_exponent(&tables[0], "stretch_b"),
    },
    Claim {
        says: "F_s has its exponent “in the same range”",
        test: "at βJ = 3.86, the exponent of F_s rounds to a value from 0.33 to 0.38",
        tables: &["fig5/fits.csv"],
        judge: |tables| judges::cold_exponent(&tables[0], "stretch_s"),
    },
    Claim {
        says: "τ_b crosses over “towards the low-temperature super-Arrhenius behavior”",
        test: "d ln τ_b/d βJ over the three coldest points exceeds both 1 and its value over the three hottest",
        tables: &["fig5/fits.csv"],
        judge: |tables| judges::super_arrhenius(&tables[0]),
    },
    Claim {
        says: "The super-Arrhenius growth follows from the master equation, Eq. 1",
        test: "under the gillespie dynamics, up to βJ = 3, d ln τ_b/d βJ over the three coldest points exceeds both 1 and \
               its value over the three hottest",
        tables: &["dynamics/times.csv"],
        judge: |tables| judges::super_arrhenius(&tables[0].keep(|row| row.says("dynamics", "gillespie"))),
    },
    Claim {
        says: "τ/τ_arr shows a “universal collapse” on κβJ",
        test: "at equal κβJ, τ/τ_arr of other κ equals that of κ = 1/2 on average. This is an identity of the model, whose \
               events depend on κβJ alone, so it tests the program and not the physics",
        tables: &["fig6/times.csv"],
        judge: judges::collapse,
    },
    Claim {
        says: "“τ_b is independent of system size”",
        test: "at each βJ, τ_b at L = 30, 60 and 100 equals that at L = 200",
        tables: &["fig7/times.csv"],
        judge: judges::size_independence,
    },
    Claim {
        says: "For βJ ≤ 2, there is “a scaling 1/τ_s ∼ ln L”",
        test: "at each such βJ the best straight line rises, and every point equals it",
        tables: &["fig7/times.csv"],
        judge: judges::logarithm,
    },
    Claim {
        says: "The probe's MSD has a subdiffusive regime, “with the exponent γ(T) < 1”",
        test: "at each βJ the lowest slope over a decade is below 1, and does not count as equal to it",
        tables: &["fig8/probe-slopes.csv"],
        judge: judges::subdiffusion,
    },
    Claim {
        says: "The probe's MSD crosses over “to diffusive behaviors around the relaxation times”",
        test: "at each βJ the slope over the last decade equals 1. A run whose last decade starts before τ_b is too short \
               to count against this",
        tables: &["fig8/probe-slopes.csv", "fig8/probe.csv", "fig8/times.csv"],
        judge: judges::diffusion,
    },
    Claim {
        says: "Without reverting, there is “Arrhenius behavior with energy barrier J … for all temperatures”",
        test: "d ln τ_b/d βJ equals 1 over the three hottest points and over the three coldest",
        tables: &["figS10/times.csv"],
        judge: judges::arrhenius,
    },
    Claim {
        says: "Fig. 5a: the curves of C_b",
        test: "at each βJ, facil's −ln C_b equals the published one where C_b is from 0.1 to 0.9",
        tables: &["fig5/curves.csv", "published/fig5a.csv"],
        judge: |tables| judges::curves(&tables[0], &tables[1], "cb"),
    },
    Claim {
        says: "Fig. 6: the relaxation times",
        test: "facil's τ_b and τ_s at κ = 1/2 equal the published ones",
        tables: &["fig6/times.csv", "published/fig6.csv"],
        judge: |tables| judges::times(&tables[0], &tables[1], &["tau_b", "tau_s"]),
    },
    Claim {
        says: "Fig. 7b: τ_s at four sizes, as read from the talk",
        test: "facil's τ_s equals the published one at each L. The factor between them is measured. That it is ln 10, from \
               converting between the thresholds 1/e and 0.1 once too often, is an inference",
        tables: &["fig7/times.csv", "published/fig7b.csv"],
        judge: |tables| judges::times(&tables[0], &tables[1], &["tau_s"]),
    },
    Claim {
        says: "Fig. 8b, as read from the talk, with the probe on the centre site",
        test: "at each βJ, facil's MSD equals the published one",
        tables: &["fig8/probe.csv", "published/fig8b.csv"],
        judge: |tables| judges::curves(&tables[0], &tables[1], "msd"),
    },
    Claim {
        says: "Fig. 8b, as read from the talk, with the probe on a random site",
        test: "at each βJ, facil's MSD equals the published one. The paper does not say where its probe sits, and the \
               program that made its figures is not public, so that it sits on a random site is an inference",
        tables: &["fig8/anywhere.csv", "published/fig8b.csv"],
        judge: |tables| judges::curves(&tables[0], &tables[1], "msd"),
    },
    Claim {
        says: "Fig. S.10: τ_b without reverting",
        test: "facil's τ_b equals the published one",
        tables: &["figS10/times.csv", "published/figS10.csv"],
        judge: |tables| judges::times(&tables[0].keep(|row| row.says("revert", "false")), &tables[1], &["tau_b"]),
    },
];
