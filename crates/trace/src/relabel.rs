//! Copying a trace under another label for its chain, which has gained steps.

use std::io::{self, Write};

use facil_model::Label;

use crate::block::Frame;
use crate::error::changed_while_read;
use crate::{Error, Header, Problem, Reader, fields};

impl Reader {
    /// Copies every whole block of a fresh reader, whose trace has been checked. Each run gets the label `chain`. The
    /// copy lacks the new steps, so it is not marked as whole.
    #[doc(hidden)]
    pub fn copy_with_chain(mut self, chain: Label, output: &mut impl Write) -> Result<(), Error> {
        let mut copy = || {
            let mut put = |frame: Frame, payload: &[u8]| -> io::Result<()> {
                output.write_all(&frame.encode(payload)).and_then(|()| output.write_all(payload))
            };
            let mut announced = None;
            while let Some(frame) = self.next_block()? {
                let payload = self.source.last();
                match (frame, announced.take()) {
                    (Frame::Start { .. }, _) => announced = Header::decode(payload).ok().map(|start| (frame, start)),
                    (Frame::Fields, Some((start, (mut header, continues)))) => {
                        let joins = fields::decode(payload, &mut header).map_err(|_| changed_while_read())?;
                        header.parameters.chain = chain;
                        put(start, &header.encode(continues))?;
                        put(frame, &fields::encode(&header, joins))?;
                    }
                    (Frame::End, _) => {}
                    _ => put(frame, payload)?,
                }
            }
            Ok(())
        };
        copy().map_err(|problem: Problem| problem.of(self.name()))
    }
}
