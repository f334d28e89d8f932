//! From SVG to pixels.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};
use ttf_parser::Face;

use crate::Error;

const MAX_SIDE: f32 = 16_000.0;

pub(crate) fn failed(error: impl std::fmt::Display) -> Error {
    Error::Render(error.to_string())
}

/// The figure, with its text set in the built-in font.
pub(crate) fn parse(svg: &str) -> Result<Tree, Error> {
    let mut options = Options::default();
    options.fontdb_mut().load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    Tree::from_str(svg, &options).map_err(failed)
}

fn render(svg: &str, zoom: f32) -> Result<Pixmap, Error> {
    let tree = parse(svg)?;
    let width = tree.size().width() * zoom;
    let height = tree.size().height() * zoom;
    // The pixels are copied once on their way to the encoder.
    facil_memory::require((8.0 * width * height) as usize).map_err(|shortage| failed(format!("it {shortage}")))?;
    let pixmap = (width.max(height) <= MAX_SIDE).then(|| Pixmap::new(width as u32, height as u32)).flatten();
    let mut pixmap = pixmap.ok_or_else(|| failed("it is too large; draw fewer panels"))?;
    resvg::render(&tree, Transform::from_scale(zoom, zoom), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// A warning about the letters in a figure that its font lacks.
pub(crate) fn missing_letters(svg: &str) -> Option<String> {
    let font = Face::parse(dejavu::sans::regular(), 0).ok()?;
    let missing: BTreeSet<char> = svg.chars().filter(|&c| !c.is_ascii() && font.glyph_index(c).is_none()).collect();
    let missing: String = missing.into_iter().take(20).collect();
    (!missing.is_empty()).then(|| {
        format!(
            "the built-in font lacks {missing}, which will show as boxes; write .svg, which uses the viewer's fonts"
        )
    })
}

/// A figure for the screen gets twice the pixels of its SVG, and one for print 600 in an inch.
pub(crate) fn png(svg: &str, is_for_print: bool) -> Result<Vec<u8>, Error> {
    render(svg, if is_for_print { 600.0 / 96.0 } else { 2.0 })?.encode_png().map_err(failed)
}

/// Frames of one size, as a loop that rests on the last.
pub(crate) fn gif(svgs: &[String]) -> Result<Vec<u8>, Error> {
    let encode = |(index, svg): (usize, &String)| {
        let mut pixmap = render(svg, 1.0)?;
        let width = pixmap.width() as u16;
        let height = pixmap.height() as u16;
        let mut frame = gif::Frame::from_rgba_speed(width, height, pixmap.data_mut(), 10);
        frame.delay = if index + 1 == svgs.len() { 150 } else { 15 };
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    let frames = svgs.par_iter().enumerate().map(encode).collect::<Result<Vec<_>, Error>>()?;
    let mut encoder = gif::Encoder::new(Vec::new(), frames[0].width, frames[0].height, &[]).map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    for frame in &frames {
        encoder.write_lzw_pre_encoded_frame(frame).map_err(failed)?;
    }
    encoder.into_inner().map_err(failed)
}
