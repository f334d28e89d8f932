use crate::support::{Folder, close, with_cases};

#[test]
fn every_table_has_a_default_figure() {
    let folder = Folder::new();
    folder.run("for b in 1 2; do facil simulate --size 12 --beta-j $b --replicas 30 --until 20 --seed 1; done > run");
    for (table, label) in [
        ("replay run", "MSD"),
        ("replay run --per-replica", "βJ = 2"),
        ("replay run | facil fit", "τ"),
        ("replay run | facil fit --spectrum", "χ″"),
        ("replay run | facil phonon --barrier 1 --nu0 1", "LJ units"),
        ("replay run --probe", "MSD"),
        ("replay run --probe-path", "y (σ)"),
        ("replay run --waiting-times", "exchange"),
        ("replay run --observables chi4_cb,alpha2", "α"),
        ("replay run --observables s4 --times 1,2", "q (1/σ)"),
        ("replay run --observables s4 --times 1,2 | facil fit", "ξ"),
        ("replay run --observables van_hove --times 1,2", "r (σ)"),
        ("replay run --fields --replica 0 --times 1,2", "not visited"),
        ("phonon --kt 1,2", "kT = 2"),
        ("calibrate --curve $DATA/published/poly12_md.csv", "1/T"),
    ] {
        assert!(folder.run(&format!("facil {table} | facil plot")).contains(label), "{table}");
    }
    folder.run("facil replay run | facil plot -o a.png; facil replay run --fields --replica 0 --times 1,2 | facil plot -o a.gif");
    assert!(folder.read("a.png").starts_with(b"\x89PNG") && folder.read("a.gif").starts_with(b"GIF89a"));
}

#[test]
fn a_map_shows_as_much_excited_lattice_as_there_is() {
    let folder = Folder::new();
    folder.run("facil simulate --size 30 --beta-j 0 --until 0.2 --seed 1 -o run");
    folder.run("facil replay run --fields --times 0.2 | facil plot --y persistence -o map.gif");
    let bytes = folder.read("map.gif");
    let mut decoder = gif::DecodeOptions::new().read_info(&bytes[..]).unwrap();
    let frame = decoder.read_next_frame().unwrap().unwrap();
    let colours = frame.buffer.iter().map(|&index| &frame.palette.as_ref().unwrap()[3 * usize::from(index)..][..3]);
    let blue = colours.filter(|colour| colour[2].saturating_sub(colour[0]) > 100).count();
    let persistence = folder.table("facil replay run --times 0.2").one("persistence");
    close(blue as f64 / (340.0 * 340.0), 1.0 - persistence, 0.07);
}

#[test]
fn text_stays_text() {
    let folder = Folder::new();
    folder.write("in.csv", "t,cb,name\n1,0.5,<b>&\n2,0.4,</text>\u{1}\n");
    let plot = "facil plot in.csv --by name --title '<script>\"&'";
    let svg = folder.run(&format!("{plot} -o a.png; {plot}"));
    assert!(svg.contains("&lt;script&gt;") && svg.contains("&lt;b&gt;&amp;") && !svg.contains('\u{1}'));
}

#[test]
fn bad_requests_name_their_cause() {
    let folder = Folder::new();
    folder.write("in.csv", "t,cb\n1,0.5\n2,0.4\n");
    for (flags, cause) in [
        ("-o a.eps", "must end in"),
        ("--y fs", "no column fs"),
        ("--y 'cb+'", "is not a column"),
        ("--where 't>5'", "no row meets"),
        ("--x-range 0:1", "above 0"),
    ] {
        folder.refuses(&format!("facil plot in.csv {flags}"), 1, cause);
    }
}

#[test]
fn a_pdf_embeds_its_font_and_is_the_same_each_time() {
    let folder = Folder::new();
    folder.run("for name in a b; do facil plot $DATA/frontier.csv -o $name.pdf; done");
    let pdf = String::from_utf8_lossy(&folder.read("a.pdf")).into_owned();
    assert!(pdf.starts_with("%PDF") && pdf.contains("/FontFile2") && pdf.contains("/ToUnicode"));
    assert_eq!(folder.read("a.pdf"), folder.read("b.pdf"));
}

/// The colour of the line beside these words of the legend, and its dashes.
fn pen_of(svg: &str, words: &str) -> [String; 2] {
    let before = &svg[..svg.find(&format!(">{words}")).unwrap()];
    let line = &before[before.rfind("<polyline").unwrap()..];
    ["stroke=\"", "stroke-dasharray=\""].map(|name| line.split_once(name).unwrap().1.split('"').next().unwrap().into())
}

#[test]
fn a_dynamics_keeps_its_colour_and_a_guide_has_dashes_of_its_own() {
    let folder = Folder::new();
    let figure = |dynamics: &str, flags: &str| {
        let simulate = "facil simulate --size 6 --replicas 4 --seed 1 --until 1 --beta-j";
        folder.run(&format!("{simulate} {dynamics} | facil replay | facil plot --y cb {flags}"))
    };
    let colour = |dynamics| pen_of(&figure(dynamics, ""), "gillespie")[0].clone();
    assert_eq!(colour("1 --dynamics gillespie,fixed"), colour("1 --dynamics published,fixed,gillespie"));
    let svg = figure("0,1 --dynamics published,fixed", "--guide 'exp(-t):guide'");
    assert!(["published", "fixed"].iter().all(|curve| pen_of(&svg, curve)[1] != pen_of(&svg, "guide")[1]));
}

#[test]
fn a_fingerprint_shows_only_where_it_tells_curves_apart() {
    let folder = Folder::new();
    folder.run(
        "for site in 1 2; do printf 'site,barrier\\n%s,inf\\n' $site |
           facil simulate --size 6 --beta-j 1 --replicas 4 --seed 1 --until 1 --barriers - -o $site.trace
         done",
    );
    let label = folder.info("1.trace")["barriers"].as_str().unwrap().to_owned();
    for alone in ["1.trace", "1.trace --fields --replica 0 --times 1"] {
        let svg = folder.run(&format!("facil replay {alone} | facil plot"));
        assert!(svg.contains("a table") && !svg.contains(&label));
    }
    assert!(folder.run("facil replay 1.trace 2.trace | facil plot").contains(&label));
}

/// The number of points on each line of data in a figure.
fn lines_of_data(figure: &str) -> Vec<usize> {
    let lines = figure.lines().filter(|line| line.starts_with("<polyline") && line.contains(r#"stroke-width="1.6""#));
    lines.map(|line| line.split('"').nth(1).unwrap().split(' ').count()).collect()
}

#[test]
fn no_line_crosses_an_empty_cell() {
    let folder = Folder::new();
    let rows: Vec<String> =
        (0..20).map(|row| if [5, 6, 8].contains(&row) { format!("{row},") } else { format!("{row},{row}") }).collect();
    folder.write("in.csv", format!("t,depth\n{}\n", rows.join("\n")));
    let figure = folder.run("facil plot in.csv --x-scale linear");
    assert_eq!(lines_of_data(&figure), [5, 11]);
    assert_eq!(figure.matches("<path").count(), 1, "the point between two gaps needs a marker");
}

#[test]
fn a_users_size_is_not_that_of_the_lattice() {
    let folder = with_cases();
    for (y, label) in [("size", ">size<"), ("duration", ">duration<")] {
        let (figure, warnings) = folder.both(&format!("facil plot avalanche-log.csv --x step --y {y}"));
        assert_eq!((lines_of_data(&figure), warnings.as_str()), (vec![60], ""));
        assert!(figure.contains(label) && !figure.contains(">L"));
    }
    folder.write("sizes.csv", "size,t,cb\n5,1,0.9\n5,2,0.8\n9,1.5,0.85\n9,3,0.7\n");
    assert!(folder.run("facil plot sizes.csv").contains(">size = 9<"));
}

#[test]
fn a_logarithmic_axis_says_that_it_leaves_out_zeros() {
    let folder = with_cases();
    let warning = folder.both("facil plot avalanche-log.csv --x step --y size --y-scale log").1;
    assert!(warning.contains("points of size at 0 are left off") && warning.contains("--y-scale linear"), "{warning}");
    let (figure, warnings) =
        folder.both("facil simulate --beta-j 1 --replicas 3 --keep 0,0.1,1 | facil replay | facil plot");
    assert!(figure.contains("t = 0 is off the axis") && warnings.is_empty(), "{warnings}");
}
