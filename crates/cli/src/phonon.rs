//! The phonon parts alone, as a table.

use facil_phonon::{Material, Solid};

use crate::{Parameters, Result, Table, Times};

/// The parts on each of the `lattices` at each kT. A list of several adds a column, `size` or `kt`.
pub(crate) fn parts(
    material: Material,
    lattices: &[Parameters],
    temperatures: &[f64],
    wavenumber: Option<f64>,
    times: &Times,
) -> Result<Table> {
    let mut table = Table::default();
    for parameters in lattices {
        parameters.validate()?;
        for &kt in temperatures {
            let mut solid = Solid::new(material, parameters, kt);
            solid.wavenumber = wavenumber.unwrap_or(solid.wavenumber);
            let size = (lattices.len() > 1).then_some(("size", parameters.size.into()));
            let key = [size, (temperatures.len() > 1).then_some(("kt", kt))];
            for &t in times.as_slice() {
                let parts = solid.at(t);
                let cells = [("t", t), ("cb_phonon", parts.cb), ("fs_phonon", parts.fs), ("msd_phonon", parts.msd)];
                table.push_named(key.into_iter().flatten().chain(cells).map(|(name, value)| (name, value.into())));
            }
        }
    }
    Ok(table)
}
