//! Joining the phonon parts to a table of excitation parts.

use facil_advice::flags::{COLUMNS, REPLAY};
use facil_table::{Error, Table};

use crate::{Material, Solid};

/// The model's units in Lennard-Jones units.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Units {
    /// The barrier J, which sets kT = J/βJ.
    pub barrier: f64,
    /// The attempt frequency ν₀.
    pub nu0: f64,
}

impl Units {
    /// Both must be positive.
    pub fn new(barrier: f64, nu0: f64) -> Self {
        Self { barrier, nu0 }
    }
}

/// Turns `t` into Lennard-Jones time and `cb`, `fs` and `msd` into totals, and adds the two parts of
/// each as `_phonon` and `_excitation` columns. Returns warnings about cells left empty.
pub fn add_phonons(table: &mut Table, units: Units, material: Material) -> Result<Vec<String>, Error> {
    let time = table.require("t")?;
    table.require("size")?;
    if table.columns().iter().any(|name| name.ends_with("_phonon")) {
        return Err(table.error(&format!("already has phonon parts; give the table that {REPLAY} wrote")));
    }
    let mut columns = Vec::new();
    for (which, name) in ["cb", "fs", "msd"].into_iter().enumerate() {
        if let Some(total) = table.column(name) {
            let parts = ["phonon", "excitation"].map(|part| table.add_column(&format!("{name}_{part}")));
            columns.push((which, total, table.column(&format!("{name}_err")), parts));
        }
    }
    if columns.is_empty() {
        return Err(
            table.error(&format!("has none of the columns cb, fs and msd; map one with {}", COLUMNS.says("cb=NAME")))
        );
    }
    let recorded = [("phonon_barrier", units.barrier), ("phonon_nu0", units.nu0)]
        .map(|(name, value)| (table.add_column(name), value));
    let mut warnings = Vec::new();
    for row in 0..table.len() {
        let parameters = table.parameters(row)?;
        let t = table.value(row, time)? / units.nu0;
        if !(0.0..f64::INFINITY).contains(&t) {
            return Err(table.error_at(row, "t must be finite and not negative"));
        }
        let mut solid = Solid::new(material, &parameters, units.barrier / parameters.beta_j);
        if let Some(column) = table.column("wavenumber") {
            solid.wavenumber = table.number(row, column)?.unwrap_or(solid.wavenumber);
        }
        let parts = (parameters.beta_j > 0.0).then(|| solid.at(t));
        if parts.is_none() && warnings.is_empty() {
            warnings.push(
                "at beta_j = 0 the temperature is infinite, so those rows have no phonon parts and no totals".into(),
            );
        }
        table.set(row, time, t.into());
        for (column, value) in recorded {
            table.set(row, column, value.into());
        }
        for &(which, total, error, [phonon_column, excitation_column]) in &columns {
            let phonon = parts.map(|p| [p.cb, p.fs, p.msd][which]);
            let excitation = table.number(row, total)?;
            let adds = which == 2;
            table.set(row, total, phonon.zip(excitation).map(|(p, e)| if adds { p + e } else { p * e }).into());
            table.set(row, phonon_column, phonon.into());
            table.set(row, excitation_column, excitation.into());
            if let Some(error) = error {
                let scaled = phonon.zip(table.number(row, error)?).map(|(p, e)| if adds { e } else { p * e });
                table.set(row, error, scaled.into());
            }
        }
    }
    Ok(warnings)
}
