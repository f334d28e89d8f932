//! From SVG to PDF, in which text stays text.

use svg2pdf::{ConversionOptions, PageOptions};

use crate::Error;
use crate::raster::{failed, parse};

/// The page is as large as the SVG in a browser. The letters that it uses are embedded.
pub(crate) fn pdf(svg: &str) -> Result<Vec<u8>, Error> {
    svg2pdf::to_pdf(&parse(svg)?, ConversionOptions::default(), PageOptions { dpi: 96.0 }).map_err(failed)
}
