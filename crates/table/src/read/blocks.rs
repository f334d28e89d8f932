//! LAMMPS's `fix ave/…` files: blocks of rows, each under a line with its timestep and its number of rows.

use crate::read::line::Line;

pub(crate) struct Block<'a> {
    pub timestep: u64,
    pub rows: Vec<Line<'a>>,
    /// Whether it has all the rows that it announces.
    pub whole: bool,
}

fn announcement(line: Line) -> Option<(u64, usize)> {
    let mut cells = line.text.split_whitespace();
    Some((cells.next()?.parse().ok()?, cells.next()?.parse().ok()?))
}

/// The comments at the top and the blocks, if the lines have this form.
pub(crate) fn find<'a>(lines: &[Line<'a>]) -> Option<(Vec<Line<'a>>, Vec<Block<'a>>)> {
    let (comments, body) = lines.split_at(lines.iter().position(|line| line.comment().is_none())?);
    let is_notice = |line: &Line| line.text.to_lowercase().contains("timestep number-of-");
    let width = |line: &Line| line.text.split_whitespace().count();
    announcement(body[0])?;
    if !comments.iter().any(is_notice) && width(&body[0]) >= width(body.get(1)?) {
        return None;
    }
    let mut body = body.iter().copied().filter(|line| line.comment().is_none());
    let mut blocks = Vec::new();
    while let Some(line) = body.next() {
        let (timestep, count) = announcement(line)?;
        let rows: Vec<Line> = body.by_ref().take(count).collect();
        let is_numbered = |(place, row): (usize, &Line)| {
            row.text.split_whitespace().next().and_then(|cell| cell.parse().ok()) == Some(place + 1)
        };
        if !rows.iter().enumerate().all(is_numbered) {
            return None;
        }
        let whole = rows.len() == count && rows.first().map(width) == rows.last().map(width);
        blocks.push(Block { timestep, rows, whole });
    }
    Some((comments.iter().copied().filter(|line| !is_notice(line)).collect(), blocks))
}
