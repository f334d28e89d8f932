//! Frames as a GSD file: version 2.0 of the file layer, with version 1.4 of the HOOMD schema.
//!
//! The `hoomd-gsd` crate would do this too, but its dependencies add a quarter to the build.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use facil_advice::flags::ORIGIN;
use facil_model::internal::has_own_barriers;
use num_complex::Complex64;

use crate::{Error, Frames, Snapshot};

const MAGIC: u64 = 0x65DF_65DF_65DF_65DF;
const HEADER_BYTES: usize = 256;
/// The header's names take this many bytes each, and the list of names a multiple of it.
const NAME_BYTES: usize = 64;

/// The file layer's codes for its types.
const U8: u8 = 1;
const U32: u8 = 3;
const U64: u8 = 4;
const I8: u8 = 5;
const F32: u8 = 9;
const F64: u8 = 10;

/// The diameter of a site that has had no event. OVITO takes 0 to mean its default, which is large.
const UNVISITED_DIAMETER: f64 = 0.3;

/// Where a GSD file holds what. In both, type = occupied, velocity = u and charge = θ.
///
/// ```
/// # use facil_replay::{internal::example_archive, *};
/// let path = std::env::temp_dir().join(format!("facil-example-{}.gsd", std::process::id()));
/// let frames = Frames::new(example_archive()?, &Options::default(), Some(0))?;
/// frames.write_gsd_to(&std::fs::File::create(&path)?, GsdLayout::Viewer)?;
/// assert!(String::from_utf8_lossy(&std::fs::read(&path)?).contains("log/particles/theta"));
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GsdLayout {
    /// Unvisited sites are small, and `log/particles` holds `visited`, `theta`, `displacement` and any `barrier` by name.
    #[default]
    Viewer,
    /// The diameter is 1 for a visited site and 0 for any other, as in the authors' program.
    Authors,
}

/// A header, the chunks of data, their index, and their names.
struct Gsd<'a> {
    file: BufWriter<&'a File>,
    layout: GsdLayout,
    /// The frame and the name of each chunk, and its entry in the index.
    index: Vec<((u64, usize), Vec<u8>)>,
    names: Vec<&'static str>,
    frame: u64,
}

impl<'a> Gsd<'a> {
    fn new(file: &'a File, layout: GsdLayout) -> io::Result<Self> {
        let mut file = BufWriter::new(file);
        file.write_all(&[0; HEADER_BYTES])?;
        Ok(Self { file, layout, index: Vec::new(), names: Vec::new(), frame: 0 })
    }

    /// Adds an array of this type and number of columns to the current frame.
    fn chunk<const BYTES: usize>(
        &mut self,
        name: &'static str,
        kind: u8,
        columns: u32,
        values: impl IntoIterator<Item = [u8; BYTES]>,
    ) -> io::Result<()> {
        let id = self.names.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.names.push(name);
            self.names.len() - 1
        });
        let bytes: Vec<u8> = values.into_iter().flatten().collect();
        let place = [self.frame, (bytes.len() / BYTES) as u64 / u64::from(columns), self.file.stream_position()?];
        let entry = [
            place.map(u64::to_le_bytes).as_flattened(),
            &columns.to_le_bytes(),
            &(id as u16).to_le_bytes(),
            &[kind, 0],
        ]
        .concat();
        self.index.push(((self.frame, id), entry));
        self.file.write_all(&bytes)
    }

    fn reals(&mut self, name: &'static str, columns: u32, values: impl IntoIterator<Item = f64>) -> io::Result<()> {
        self.chunk(name, F32, columns, values.into_iter().map(|value| (value as f32).to_le_bytes()))
    }

    fn finish(mut self) -> io::Result<()> {
        let padded = |text: &str| {
            let mut bytes = text.as_bytes().to_vec();
            bytes.resize((bytes.len() + 2).next_multiple_of(NAME_BYTES), 0);
            bytes
        };
        self.index.sort();
        let index_at = self.file.stream_position()?;
        for (_, entry) in &self.index {
            self.file.write_all(entry)?;
        }
        let names_at = self.file.stream_position()?;
        let names = padded(&self.names.join("\0"));
        self.file.write_all(&names)?;
        let places = [MAGIC, index_at, self.index.len() as u64, names_at, (names.len() / NAME_BYTES) as u64];
        let versions = [0x0001_0004, 0x0002_0000].map(u32::to_le_bytes);
        let application = padded(concat!("facil ", env!("CARGO_PKG_VERSION")));
        self.file.rewind()?;
        self.file.write_all(
            &[places.map(u64::to_le_bytes).as_flattened(), versions.as_flattened(), &application, &padded("hoomd")]
                .concat(),
        )?;
        self.file.flush()
    }

    fn add(&mut self, snapshot: &Snapshot, has_stress: bool) -> io::Result<()> {
        let p = snapshot.parameters();
        let fields = snapshot.fields();
        let lattice = p.lattice();
        let sites = 0..snapshot.visited().len();
        self.chunk("configuration/step", U64, 1, [self.frame.to_le_bytes()])?;
        // Later frames inherit what only the first one gives.
        if self.frame == 0 {
            let width = lattice.columns() as f64 - 0.5;
            let height = lattice.position(lattice.sites() - 1).im;
            // The schema wants the box centred on the origin.
            let centred =
                |site| [lattice.position(site).re - width / 2.0, lattice.position(site).im - height / 2.0, 0.0];
            self.chunk("configuration/dimensions", U8, 1, [[2]])?;
            // Viewers take every box as periodic. In one of twice the size, no copy of a site is nearer than the site.
            let room = if self.layout == GsdLayout::Viewer { 2.0 } else { 1.0 };
            let open = Complex64::new(width + 1.0, height + 1.0) * room;
            let sides = if lattice.is_periodic() { lattice.sides() } else { open };
            self.reals("configuration/box", 1, [sides.re, sides.im, 0.0, 0.0, 0.0, 0.0].map(|side| side * p.spacing))?;
            self.chunk("particles/N", U32, 1, [(lattice.sites() as u32).to_le_bytes()])?;
            self.chunk("particles/types", I8, 9, b"empty\0\0\0\0occupied\0".map(|byte| [byte]))?;
            self.reals("particles/position", 3, sites.clone().flat_map(centred).map(|x| x * p.spacing))?;
        }
        let excitation = |site| snapshot.configuration().get(site);
        let turn = |site| excitation(site).map_or(0.0, |orientation| orientation.psi() / 2.0);
        self.chunk(
            "particles/typeid",
            U32,
            1,
            sites.clone().map(|site| u32::from(excitation(site).is_some()).to_le_bytes()),
        )?;
        let small = if self.layout == GsdLayout::Viewer { UNVISITED_DIAMETER } else { 0.0 };
        let displacements = || (0..lattice.sites()).flat_map(|site| [fields.ux[site], fields.uy[site], 0.0]);
        self.reals(
            "particles/diameter",
            1,
            snapshot.visited().iter().map(|&visited| if visited { 1.0 } else { small }),
        )?;
        self.reals("particles/charge", 1, fields.theta.iter().copied())?;
        self.reals("particles/velocity", 3, displacements())?;
        self.reals("particles/orientation", 4, sites.flat_map(|site| [turn(site).cos(), 0.0, 0.0, turn(site).sin()]))?;
        self.chunk("log/t", F64, 1, [snapshot.time().to_le_bytes()])?;
        if self.layout == GsdLayout::Viewer {
            self.reals("log/particles/visited", 1, snapshot.visited().iter().map(|&visited| visited.into()))?;
            self.reals("log/particles/theta", 1, fields.theta.iter().copied())?;
            self.reals("log/particles/displacement", 3, displacements())?;
            if has_own_barriers(p) {
                let barrier = |site| snapshot.barrier(site);
                self.reals("log/particles/barrier", 1, (0..lattice.sites()).map(barrier))?;
            }
        }
        if has_stress {
            self.reals("log/particles/stress", 3, snapshot.stress().iter().flat_map(|h| [h.re, h.im, 0.0]))?;
            self.reals("log/particles/activation", 1, (0..lattice.sites()).map(|site| snapshot.activation(site)))?;
            self.reals("log/particles/strain", 1, snapshot.strain().iter().copied())?;
            self.reals("log/particles/plastic_strain", 1, snapshot.plastic_strain().iter().copied())?;
            self.reals("log/particles/shear_stress", 1, snapshot.shear_stress().iter().copied())?;
        }
        self.frame += 1;
        Ok(())
    }
}

impl Frames {
    fn require_one_replica(&self) -> Result<(), Error> {
        if self.ensembles.len() > 1 || self.ensembles[0].places.len() > 1 {
            return Err(Error::Request(format!(
                "a GSD file holds one replica; give a trace of one seed and one state point, and one {ORIGIN}"
            )));
        }
        Ok(())
    }

    /// Writes the frames of one replica to `path`, in the layout [`GsdLayout::Authors`].
    pub fn write_gsd(self, path: &Path) -> Result<(), Error> {
        self.require_one_replica()?;
        self.write_gsd_to(&File::create(path)?, GsdLayout::Authors)
    }

    /// Writes the frames of one replica to an empty regular file.
    pub fn write_gsd_to(self, file: &File, layout: GsdLayout) -> Result<(), Error> {
        self.require_one_replica()?;
        let mut gsd = Gsd::new(file, layout)?;
        let has_stress = self.has_stress;
        self.each(|frame| Ok(gsd.add(&frame.snapshot, has_stress)?))?;
        Ok(gsd.finish()?)
    }
}
