//! Figures in files.

use std::path::Path;

use facil_advice::flags::OUTPUT;
use facil_plot::Format;

use crate::files::Output;
use crate::{Error, PlotOptions, Result, Table};

pub(crate) const ENDINGS: [&str; 4] = ["svg", "pdf", "png", "gif"];

/// The format that a file's name asks for. Standard output gets SVG.
pub(crate) fn format_of(output: Output) -> Result<Format> {
    let ending = output.0.map(|path| path.extension().unwrap_or_default().to_ascii_lowercase());
    match ending.as_ref().map(|ending| ending.to_str()) {
        None | Some(Some("svg")) => Ok(Format::Svg),
        Some(Some("pdf")) => Ok(Format::Pdf),
        Some(Some("png")) => Ok(Format::Png),
        Some(Some("gif")) => Ok(Format::Gif),
        _ => Err(Error::request(format!(
            "the name after {OUTPUT} chooses the format, so it must end in .svg, .pdf, .png or .gif"
        ))),
    }
}

/// Draws a table as `facil plot` does, and returns the warnings. `path` ends in `.svg`, `.pdf`, `.png` or `.gif`.
pub fn save_figure(table: &Table, options: &PlotOptions, path: impl AsRef<Path>) -> Result<Vec<String>> {
    let output = Output(Some(path.as_ref()));
    output.protect([])?;
    let picture = facil_plot::draw(table, options, format_of(output)?)?;
    output.write(&ENDINGS, |file| Ok(file.write_all(&picture.bytes)?))?;
    Ok(picture.warnings)
}
