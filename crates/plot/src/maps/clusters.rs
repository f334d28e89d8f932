//! A colour for each cluster of visited sites.

use colorous::Color;
use facil_advice::flags::ZOOM;
use facil_model::Clusters;
use facil_table::internal::Data;

use super::snapshot::Snapshot;
use crate::Error;
use crate::colours::UNTOUCHED;

const LARGEST: Color = Color { r: 0xd5, g: 0x5e, b: 0x00 };
/// The rest of Okabe and Ito's set, less the orange that is near the largest's.
const OTHERS: [Color; 5] = [
    Color { r: 0x00, g: 0x72, b: 0xb2 },
    Color { r: 0x00, g: 0x9e, b: 0x73 },
    Color { r: 0x56, g: 0xb4, b: 0xe9 },
    Color { r: 0xcc, g: 0x79, b: 0xa7 },
    Color { r: 0xf0, g: 0xe4, b: 0x42 },
];

pub(super) const KEY: [(&str, &[Color]); 3] =
    [(UNTOUCHED.0, &[UNTOUCHED.1]), ("largest cluster", &[LARGEST]), ("other clusters", &OTHERS)];

/// The colour of each of a snapshot's sites. It follows a cluster's lowest site, so that it seldom
/// changes from frame to frame.
pub(super) fn colours(data: &Data, snapshot: &Snapshot) -> Result<Vec<Option<Color>>, Error> {
    let table = data.table;
    let site = table.require("site")?;
    let visited = table.require("visited")?;
    let lattice = table.parameters(snapshot.sites[0].0)?.lattice();
    if snapshot.sites.len() != lattice.sites() {
        let found = snapshot.sites.len();
        let all = lattice.sites();
        let cause = format!(
            "clusters need each of the {all} sites once, but t = {} has {found} rows; for a part of the lattice use {ZOOM}",
            snapshot.t.unwrap_or_default()
        );
        return Err(table.error(&cause).into());
    }
    let mut sites = Vec::new();
    let mut is_visited = vec![false; lattice.sites()];
    for &(row, _) in &snapshot.sites {
        let number = table.value(row, site)?;
        if number.fract() != 0.0 || !(0.0..lattice.sites() as f64).contains(&number) {
            return Err(table.error_at(row, &format!("this lattice has no site {number}")).into());
        }
        sites.push(number as usize);
        is_visited[number as usize] = table.value(row, visited)? != 0.0;
    }
    let clusters = Clusters::new(lattice, |site| is_visited[site]);
    let mut palette = Vec::new();
    for site in 0..lattice.sites() {
        if clusters.of(site) == Some(palette.len()) {
            let (row, column) = lattice.locate(site);
            palette.push(OTHERS[(2 * row + column) % OTHERS.len()]);
        }
    }
    if let Some(largest) = (0..palette.len()).max_by_key(|&cluster| clusters.sizes()[cluster]) {
        palette[largest] = LARGEST;
    }
    Ok(sites.into_iter().map(|site| Some(clusters.of(site).map_or(UNTOUCHED.1, |cluster| palette[cluster]))).collect())
}
