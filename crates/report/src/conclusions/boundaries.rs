//! How much open edges change τ_b.

use std::path::Path;

use anyhow::Result;

use super::Conclusion;
use crate::rows::Records;

pub fn conclude(folder: &Path) -> Result<Vec<Conclusion>> {
    let ratio = |pair: &Records| {
        let [open, periodic] = [false, true].map(|wanted| pair.keep(|row| row.says("boundary", "periodic") == wanted));
        format!("{} at L = {}", open.first("tau_b").over(periodic.first("tau_b")), pair.first("size").value)
    };
    let ratios: Vec<_> = Records::read(&folder.join("times.csv"))?.split("size").iter().map(ratio).collect();
    let text = format!("The open lattice's τ_b over the periodic one's is {}.", ratios.join("; "));
    Ok(vec![Conclusion { question: "How much do the edges matter?", text }])
}
