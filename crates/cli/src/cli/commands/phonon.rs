use facil_advice::flags::{BARRIER, KT, NU0};
use facil_phonon::{Material, Units, add_phonons};

use crate::cli::arguments::{Tables, count, inputs, positive};
use crate::cli::output::Output;
use crate::cli::state_points::Geometry;
use crate::cli::{Caller, Product};
use crate::{Error, Parameters, Result, Table, Times};

const TIMES: &str = "0.001:1000:20";

/// Add the effect of sound waves, or phonons, to curves from replay, or print that effect alone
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
    /// The barrier J of an excitation. The thermal energy is then kT = J/βJ
    #[arg(long, value_parser = positive, required_unless_present = "kt")]
    barrier: Option<f64>,
    /// The attempt frequency ν₀
    #[arg(long, value_parser = positive, required_unless_present = "kt")]
    nu0: Option<f64>,
    /// Read no table, and print the phonons' curves at this thermal energy kT. Takes a list
    #[arg(long, value_delimiter = ',', value_parser = positive)]
    kt: Vec<f64>,
    #[arg(help = format!("With --kt: the size L of the lattice. Takes a list [default: {}]", Parameters::default().size))]
    #[arg(long, value_delimiter = ',', value_parser = count::<u32>)]
    size: Vec<u32>,
    #[arg(help = format!("With --kt: the times, as for replay [default: {TIMES}]"))]
    #[arg(long)]
    times: Option<Times>,
    /// With --kt: the wavenumber of fs, in 1/σ [default: 2π]
    #[arg(long, value_name = "K", value_parser = positive)]
    wavenumber: Option<f64>,
    #[command(flatten)]
    geometry: Geometry,
    /// The particle diameter σ
    #[arg(long, alias = "sigma", default_value_t = Material::default().diameter, value_parser = positive)]
    diameter: f64,
    /// The shear modulus G
    #[arg(long, default_value_t = Material::default().shear_modulus, value_parser = positive)]
    shear_modulus: f64,
    /// The density ρ
    #[arg(long, default_value_t = Material::default().density, value_parser = positive)]
    density: f64,
    #[command(flatten)]
    output: Output,
}

impl Phonon {
    fn alone(&self, material: Material) -> Result<Table> {
        let times = self.times.clone().map_or_else(|| TIMES.parse(), Ok)?;
        let mut lattices = vec![Parameters::default(); self.size.len().max(1)];
        for (place, lattice) in lattices.iter_mut().enumerate() {
            lattice.size = self.size.get(place).copied().unwrap_or(lattice.size);
            self.geometry.apply(lattice);
        }
        crate::phonon::parts(material, &lattices, &self.kt, self.wavenumber, &times)
    }

    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(inputs(&self.tables.files))?;
        let mut material = Material::default();
        material.diameter = self.diameter;
        material.shear_modulus = self.shear_modulus;
        material.density = self.density;
        if !self.kt.is_empty() {
            return self.output.table(caller, self.alone(material)?, &[]);
        }
        let (barrier, nu0) = self
            .barrier
            .zip(self.nu0)
            .ok_or_else(|| Error::request(format!("give both {BARRIER} and {NU0}, or {KT}")))?;
        let mut table = self.tables.read(caller, &[])?;
        let warnings = add_phonons(&mut table, Units::new(barrier, nu0), material)?;
        self.output.table(caller, table, &warnings)
    }
}
