use anyhow::{Context, Result};
use facil_model::Parameters;
use facil_phonon::{Material, Solid, Units, add_phonons};
use facil_replay::Times;
use facil_table::Table;

use crate::arguments::{Geometry, Tables, count, inputs, positive};
use crate::output::Output;

/// Add the analytic phonon parts to a table, or print them alone
///
/// Times, energies and material constants are in Lennard-Jones units.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil replay run.trace | facil phonon --barrier 1.71 --nu0 0.1\n  facil phonon --kt 1.33 --size 15 --times 0.001:100:10"
)]
#[command(group = clap::ArgGroup::new("alone").multiple(true).args(["kt", "size", "times", "wavenumber", "spacing", "poisson"]).conflicts_with_all(["barrier", "nu0", "files", "columns"]))]
pub struct Phonon {
    #[command(flatten)]
    tables: Tables,
    /// The barrier J, which sets kT = J/βJ
    #[arg(long, value_parser = positive, required_unless_present = "kt")]
    barrier: Option<f64>,
    /// The attempt frequency ν₀
    #[arg(long, value_parser = positive, required_unless_present = "kt")]
    nu0: Option<f64>,
    /// Read nothing, and print the parts at this kT; a list adds a kt column
    #[arg(long, value_delimiter = ',', value_parser = positive)]
    kt: Vec<f64>,
    /// With --kt: columns of the lattice; a list adds a size column [default: 15]
    #[arg(long, value_delimiter = ',', value_parser = count::<u32>)]
    size: Vec<u32>,
    /// With --kt: the times, as for replay [default: 0.001:1000:20]
    #[arg(long)]
    times: Option<Times>,
    /// With --kt: the wavenumber of fs, in 1/σ [default: 2π]
    #[arg(long, value_name = "K", value_parser = positive)]
    wavenumber: Option<f64>,
    #[command(flatten)]
    geometry: Geometry,
    /// The particle diameter σ [default: 1.1]
    #[arg(long, alias = "sigma", value_parser = positive)]
    diameter: Option<f64>,
    /// The shear modulus G [default: 11]
    #[arg(long, value_parser = positive)]
    shear_modulus: Option<f64>,
    /// The density ρ [default: 1.01]
    #[arg(long, value_parser = positive)]
    density: Option<f64>,
    #[command(flatten)]
    output: Output,
}

impl Phonon {
    fn alone(&self, material: Material) -> Result<Table> {
        let times = self.times.clone().map_or_else(|| "0.001:1000:20".parse(), Ok)?;
        let mut parameters = Parameters::default();
        self.geometry.apply(&mut parameters);
        let sizes = if self.size.is_empty() { vec![parameters.size] } else { self.size.clone() };
        let mut table = Table::default();
        for (&size, &kt) in sizes.iter().flat_map(|size| self.kt.iter().map(move |kt| (size, kt))) {
            parameters.size = size;
            parameters.validate()?;
            let mut solid = Solid::new(material, &parameters, kt);
            solid.wavenumber = self.wavenumber.unwrap_or(solid.wavenumber);
            let key = [(sizes.len() > 1).then_some(("size", size.into())), (self.kt.len() > 1).then_some(("kt", kt))];
            for &t in times.as_slice() {
                let parts = solid.at(t);
                let cells = [("t", t), ("cb_phonon", parts.cb), ("fs_phonon", parts.fs), ("msd_phonon", parts.msd)];
                table.push_named(key.into_iter().flatten().chain(cells).map(|(name, value)| (name, value.into())));
            }
        }
        Ok(table)
    }

    pub fn run(self) -> Result<()> {
        self.output.protect(inputs(&self.tables.files))?;
        let mut material = Material::default();
        material.diameter = self.diameter.unwrap_or(material.diameter);
        material.shear_modulus = self.shear_modulus.unwrap_or(material.shear_modulus);
        material.density = self.density.unwrap_or(material.density);
        if !self.kt.is_empty() {
            return self.output.table(&self.alone(material)?, &[]);
        }
        let (barrier, nu0) = self.barrier.zip(self.nu0).context("give both --barrier and --nu0, or --kt")?;
        let mut table = self.tables.read(&[])?;
        let warnings = add_phonons(&mut table, Units::new(barrier, nu0), material)?;
        self.output.table(&table, &warnings)
    }
}
