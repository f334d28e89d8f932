//! Frames as a GSD file in the HOOMD schema.

use std::io;
use std::path::Path;

use hoomd_gsd::file_layer::GsdFile;

use crate::frames::Frame;
use crate::{Error, Frames};

fn failed(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    io::Error::other(error).into()
}

/// The schema holds names as rows of bytes that end in zero.
const TYPES: [[u8; 9]; 2] = [*b"empty\0\0\0\0", *b"occupied\0"];

impl Frames {
    /// Writes the frames of one replica to `path`, with the fields where the authors' program puts
    /// them: type = occupied, diameter = visited, velocity = u, charge = θ.
    pub fn write_gsd(self, path: &Path) -> Result<(), Error> {
        if self.pools.len() > 1 || self.pools[0].places.len() > 1 {
            return Err(Error::Request(
                "a GSD file holds one replica; give a trace of one state point and one seed".into(),
            ));
        }
        let application = concat!("facil ", env!("CARGO_PKG_VERSION"));
        let (mut file, mut step) = (GsdFile::create(path, application, "hoomd", (1, 4)).map_err(failed)?, 0_u64);
        self.each(|frame| {
            write_frame(&mut file, step, &frame).map_err(failed)?;
            file.end_frame().map_err(failed)?;
            step += 1;
            Ok(())
        })?;
        file.sync_all().map_err(failed)
    }
}

fn write_frame(file: &mut GsdFile, step: u64, frame: &Frame) -> Result<(), hoomd_gsd::file_layer::WriteError> {
    let (p, state, fields) = (&frame.pool.parameters, frame.state, &frame.fields);
    let (lattice, sites) = (p.lattice(), 0..state.visited.len());
    let (width, height) = (lattice.columns() as f64 - 0.5, lattice.position(lattice.sites() - 1).im);
    file.write_scalars("configuration/step", [step])?;
    if step == 0 {
        let side = |extent: f64| ((extent + 1.0) * p.spacing) as f32;
        // The schema wants the box centred on the origin.
        let position = |site| {
            let z = lattice.position(site);
            [(z.re - width / 2.0) * p.spacing, (z.im - height / 2.0) * p.spacing, 0.0].map(|x| x as f32)
        };
        file.write_scalars("configuration/dimensions", [2_u8])?;
        file.write_scalars("configuration/box", [side(width), side(height), 0.0, 0.0, 0.0, 0.0])?;
        file.write_scalars("particles/N", [lattice.sites() as u32])?;
        file.write_arrays("particles/types", TYPES)?;
        file.write_arrays("particles/position", sites.clone().map(position))?;
    }
    let excitation = |site| state.configuration.get(site);
    file.write_scalars("particles/typeid", sites.clone().map(|site| u32::from(excitation(site).is_some())))?;
    file.write_scalars("particles/diameter", state.visited.iter().map(|&visited| f32::from(visited)))?;
    file.write_scalars("particles/charge", fields.theta.iter().map(|&theta| theta as f32))?;
    file.write_arrays(
        "particles/velocity",
        sites.clone().map(|site| [fields.ux[site] as f32, fields.uy[site] as f32, 0.0]),
    )?;
    let turn = |site| excitation(site).map_or(0.0, |orientation| orientation.psi() as f32 / 2.0);
    file.write_arrays("particles/orientation", sites.map(|site| [turn(site).cos(), 0.0, 0.0, turn(site).sin()]))?;
    file.write_scalars("log/t", [frame.t])
}
