//! A replica's start, from its preparation or from the traces that hold it.

use facil_advice::flags::START;
use facil_model::internal::{Initial, has_own_initial};
use facil_trace::{Header, Track};

use crate::Error;
use crate::limits::check_barriers;
use crate::preparation::Preparation;

pub(crate) struct Start {
    pub initial: Initial,
    /// Whether the output has to hold it, and did not when it was opened.
    pub is_unstored: bool,
}

impl Start {
    /// All that give one have to agree, as stored events go on from it.
    pub fn of(
        header: &Header,
        preparation: &Preparation,
        index: u32,
        own: Option<&Track>,
        borrowed: Option<&Track>,
    ) -> Result<Self, Error> {
        let stored = own.map(Track::initial).transpose()?.flatten();
        let is_unstored = stored.is_none() && has_own_initial(&header.parameters);
        let lent = borrowed.map(Track::initial).transpose()?.flatten();
        let mut all = [preparation.initial(header, index), stored, lent].into_iter().flatten();
        let initial = all.next().ok_or_else(|| {
            Error::Limit(format!(
                "the trace holds no start for replica {index}; repeat the flags that the run was started with, with their files"
            ))
        })?;
        if all.any(|other| other != initial) {
            return Err(Error::Limit(format!(
                "replica {index} is stored with another start than it is given now; give the {START} that it had, or choose another file"
            )));
        }
        check_barriers(&initial, &header.parameters)?;
        Ok(Self { initial, is_unstored })
    }
}
