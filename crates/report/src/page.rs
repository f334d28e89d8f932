//! The report: one HTML page that needs no other file.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use base64::Engine;
use quick_xml::escape::escape;

use crate::claims::{CLAIMS, HEADINGS};
use crate::verdict::RULE;

const STYLE: &str = include_str!("page.css");
/// Larger tables, which are those of whole lattices, are linked and not embedded.
const MAX_EMBEDDED: u64 = 1 << 20;

fn data_url(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
}

/// Escaped text, in which the letters after an underscore are lowered.
fn prose(text: &str) -> String {
    let text = escape(text);
    let mut parts = text.split('_');
    let lower = |part: &str| {
        let (index, rest) = part.split_at(part.find(|c: char| !c.is_alphanumeric()).unwrap_or(part.len()));
        format!("<sub>{index}</sub>{rest}")
    };
    parts.next().unwrap_or_default().to_owned() + &parts.map(lower).collect::<String>()
}

fn claims(out: &Path, sections: &[String], page: &mut String) -> Result<()> {
    write!(page, "<h2>The paper's claims</h2><p>{}</p>", prose(RULE))?;
    write!(page, "<table id=claims><tr><th>{}", HEADINGS.join("<th>"))?;
    for claim in &CLAIMS {
        let section = claim.section();
        let (cells, (class, verdict)) = if sections.iter().any(|built| built == section) {
            let finding = claim.find(out)?;
            (finding.deciding(), finding.verdict().names())
        } else {
            (["results of make paper".into(), String::new(), String::new()], ("untested", "untested"))
        };
        let says = prose(claim.says);
        let cells = cells.map(|cell| prose(&cell)).join("<td>");
        write!(page, "\n<tr><td><a href=\"#{section}\">{says}</a><td>{cells}<td class={class}>{verdict}</tr>")?;
    }
    *page += "</table>\n";
    Ok(())
}

/// An animation's frames, of which a slider shows one.
fn slider(animation: &[u8], page: &mut String) -> Result<()> {
    let mut decoder = gif::DecodeOptions::new().read_info(animation)?;
    let mut frames = Vec::new();
    while let Some(frame) = decoder.read_next_frame()? {
        let mut encoder = gif::Encoder::new(Vec::new(), frame.width, frame.height, &[])?;
        encoder.write_frame(frame)?;
        frames.push(data_url("image/gif", &encoder.into_inner()?));
    }
    write!(
        page,
        "<div class=slider><label>Time <input type=range min=0 max={} value=0 autocomplete=off \
         oninput=\"this.closest('div').querySelectorAll('img').forEach((img, i) => img.hidden = i != this.value)\"></label>",
        frames.len().saturating_sub(1)
    )?;
    for (index, url) in frames.iter().enumerate() {
        writeln!(page, "<img alt=\"frame {index}\" src=\"{url}\"{}>", if index == 0 { "" } else { " hidden" })?;
    }
    *page += "</div>";
    Ok(())
}

/// A pipeline's section. Its title and caption are the fragment's `##` lines, and its files are
/// those that its commands name, in their order. Returns the title.
fn section(out: &Path, name: &str, page: &mut String) -> Result<String> {
    let read = |path: &Path| fs::read_to_string(path).with_context(|| path.display().to_string());
    let folder = out.join(name);
    let fragment = read(&Path::new("pipelines").join(format!("{name}.mk")))?;
    let commands = read(&folder.join("commands.txt"))?;
    let mut notes = fragment.lines().filter_map(|line| line.strip_prefix("## "));
    let title = prose(notes.next().unwrap_or(name));
    let caption = prose(&notes.collect::<Vec<_>>().join(" "));
    let conclusions = crate::conclusions::of(name, &folder)?;
    let name = escape(name);
    writeln!(page, "<section id=\"{name}\"><h2>{title}</h2><p>{caption}</p>")?;
    for conclusion in conclusions {
        writeln!(page, "<p class=conclusion><b>{}</b> {}</p>", prose(conclusion.question), prose(&conclusion.text))?;
    }
    let mut seen = Vec::new();
    let mut tables = Vec::new();
    for path in commands.split_whitespace().map(Path::new).filter(|path| path.parent() == Some(&folder)) {
        if seen.contains(&path) {
            continue;
        }
        seen.push(path);
        let file = escape(path.file_name().unwrap_or_default().to_string_lossy());
        let size = fs::metadata(path)?.len();
        let image = |kind| {
            fs::read(path).map(|bytes| format!("<img alt=\"{name}: {file}\" src=\"{}\">\n", data_url(kind, &bytes)))
        };
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("gif") if file == "slider.gif" => slider(&fs::read(path)?, page)?,
            Some("gif") => *page += &image("image/gif")?,
            Some("png") => *page += &image("image/png")?,
            Some("svg") => *page += &image("image/svg+xml")?,
            _ if size > MAX_EMBEDDED => {
                tables.push(format!("<a href=\"{name}/{file}\">{file}</a> ({} MB, beside this page)", size >> 20));
            }
            _ => tables.push(format!(
                "<a download=\"{name}-{file}\" href=\"{}\">{file}</a>",
                data_url("text/csv", &fs::read(path)?)
            )),
        }
    }
    for claim in CLAIMS.iter().filter(|claim| claim.section() == name) {
        let finding = claim.find(out)?;
        let values = prose(&finding.details().collect::<Vec<_>>().join(" "));
        let [says, test] = [claim.says, claim.test].map(prose);
        writeln!(
            page,
            "<p class=claim><b>{says}: {}.</b> The test: {test}. {values}</p>",
            finding.verdict().names().1
        )?;
    }
    if !tables.is_empty() {
        write!(page, "<p>Data: {}</p>", tables.join(", "))?;
    }
    writeln!(
        page,
        "<details><summary>The commands of <code>make {name}</code></summary><pre>{}</pre></details></section>",
        escape(&commands)
    )?;
    Ok(title)
}

pub fn build(out: &Path, sections: &[String]) -> Result<String> {
    let mut body = String::new();
    let mut contents = String::new();
    for name in sections {
        let title = section(out, name, &mut body)?;
        write!(contents, "<li><a href=\"#{}\">{title}</a>", escape(name))?;
    }
    let mut page = format!(
        "<!doctype html><html lang=en><meta charset=utf-8><meta name=viewport content=\"width=device-width\">\
         <link rel=icon href=\"data:,\"><title>facil report</title><style>{STYLE}</style>\n\
         <h1>Emergent facilitation and glassy dynamics, recomputed</h1>\n\
         <p>The model and the published points are those of M. R. Hasyim and K. K. Mandadapu, PNAS (2024). \
         The paper has an erratum, by Hasyim, Fernandes, Song and Mandadapu (2025), doi:10.13140/RG.2.2.35304.38406. \
         facil has not been compared with its text, so the authors may already know of any difference found here. \
         Runs use the published dynamics unless a figure says otherwise. Error bars are one standard error.</p>\n"
    );
    claims(out, sections, &mut page)?;
    Ok(format!("{page}<h2>Figures</h2><ul>{contents}</ul>\n{body}</html>\n"))
}
