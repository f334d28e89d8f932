//! Keeping the part of a trace that comes before its first damage.

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use crate::lock::Claim;
use crate::{Error, Ledger, Problem, Reader, sync};

impl Reader {
    /// Reads on to the end, or to the first damage, which it returns.
    fn find_damage(&mut self) -> Result<Option<Problem>, Problem> {
        let mut ledger = Ledger::default();
        loop {
            match self.advance(&mut ledger) {
                Ok(Some(_)) => {}
                Ok(None) if self.sound == 0 => return Err(Problem::CutShort(self.taken)),
                Ok(None) => return Ok(None),
                Err(damage @ Problem::Damaged { sound: 1.., .. }) => return Ok(Some(damage)),
                Err(problem) => return Err(problem),
            }
        }
    }

    /// Copies all that a fresh reader holds before the first damage or cut. Returns the number of
    /// bytes copied, and the damage if there is any.
    pub fn copy_sound_part(self, output: &mut impl Write) -> Result<(u64, Option<Problem>), Error> {
        let mut reader = self.allow_partial(true);
        let mut copy = || {
            let mut file = reader.source.retain()?;
            let damage = reader.find_damage()?;
            file.rewind()?;
            Ok((io::copy(&mut file.take(reader.sound), output)?, damage))
        };
        copy().map_err(|problem: Problem| problem.of(reader.name()))
    }

    /// As [`copy_sound_part`](Self::copy_sound_part), but cuts the file itself short, which takes no room.
    #[doc(hidden)]
    pub fn cut_to_sound_part(path: &Path) -> Result<(u64, Option<Problem>), Error> {
        let mut reader = Self::open(path)?.allow_partial(true);
        let mut cut = || {
            let claim = Claim::new(path)?;
            let damage = reader.find_damage()?;
            if damage.is_some() {
                let file = claim.file()?;
                file.set_len(reader.sound)?;
                sync(&file)?;
            }
            Ok((reader.sound, damage))
        };
        cut().map_err(|problem: Problem| problem.of(reader.name()))
    }
}
