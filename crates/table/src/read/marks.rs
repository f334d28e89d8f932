//! Decimal points and decimal commas, which one file must not mix.

use crate::cell::Spelling;

/// A line's number, and what is wrong there.
pub(crate) type Fault = (u64, String);

/// The first line of a file with a decimal point, a decimal comma, and a comma that may be either.
#[derive(Default)]
pub(crate) struct Marks([Option<(u64, String)>; 3]);

impl Marks {
    pub fn note(&mut self, spelling: Spelling, line: u64, text: &str) {
        let kind = match spelling {
            Spelling::Point(_) => 0,
            Spelling::Comma(_) => 1,
            Spelling::CommaOrThousands(_) => 2,
            _ => return,
        };
        self.0[kind].get_or_insert_with(|| (line, text.into()));
    }

    pub fn check(self, delimiter: char) -> Result<(), Fault> {
        let advice = "save the numbers with one decimal mark and no thousands separator";
        match self.0 {
            [Some((first, point)), Some((line, comma)), _] | [Some((first, point)), _, Some((line, comma))] => {
                Err((line, format!("{comma} has a comma, but {point} on line {first} has a point; {advice}")))
            }
            [None, None, Some((line, comma))] if delimiter != ';' => {
                Err((line, format!("the comma in {comma} may mark decimals or thousands; {advice}")))
            }
            _ => Ok(()),
        }
    }
}
