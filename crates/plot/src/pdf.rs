//! From SVG to PDF, in which text stays text.

use std::sync::Arc;

use svg2pdf::usvg::{Options, Tree, fontdb};
use svg2pdf::{ConversionOptions, PageOptions};

use crate::Error;
use crate::raster::failed;

/// The page is as large as the SVG in a browser. The letters that it uses are embedded.
pub(crate) fn pdf(svg: &str) -> Result<Vec<u8>, Error> {
    let mut options = Options::default();
    options.fontdb_mut().load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    let tree = Tree::from_str(svg, &options).map_err(failed)?;
    svg2pdf::to_pdf(&tree, ConversionOptions::default(), PageOptions { dpi: 96.0 }).map_err(failed)
}
