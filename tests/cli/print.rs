//! Figures and tables for a reader: sizes, legends, letters, colours, pinned sites, and `table --show`.

use crate::support::{Folder, close};

fn with_curves() -> Folder {
    let folder = Folder::new();
    folder.run("facil simulate --size 8 --beta-j 1,3 --replicas 10 --until 5 --seed 1 | facil replay -o curves.csv");
    folder
}

/// The values of an attribute, throughout an SVG file.
fn values<'a>(svg: &'a str, attribute: &str) -> Vec<&'a str> {
    svg.split(&format!(" {attribute}=\"")).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

#[test]
fn a_figure_has_the_size_that_is_asked_for() {
    let folder = with_curves();
    let svg = folder.run("facil plot curves.csv --y cb --figure-size 86:60 --font-size 7");
    let millimetres = |attribute| values(&svg, attribute)[0].parse::<f64>().unwrap() / 96.0 * 25.4;
    close(millimetres("width"), 86.0, 1e-3);
    close(millimetres("height"), 60.0, 1e-3);

    // The text keeps its size in points, whatever the figure's width.
    let view: f64 = values(&svg, "viewBox")[0].split(' ').nth(2).unwrap().parse().unwrap();
    let points = values(&svg, "font-size")[0].parse::<f64>().unwrap() / view * 86.0 / 25.4 * 72.0;
    close(points, 7.0, 0.01);

    folder.run("facil plot curves.csv --y cb --figure-size 86:60 -o column.png");
    let pixels = u32::from_be_bytes(folder.read("column.png")[16..20].try_into().unwrap());
    close(pixels.into(), 86.0 / 25.4 * 600.0, 1e-3);
    folder.refuses("facil plot curves.csv --y cb --figure-size 20:10", 1, "room");
}

#[test]
fn curves_take_names_and_panels_take_letters() {
    let folder = with_curves();
    let svg = folder.run("facil plot curves.csv --y cb,msd --letters --name 'beta_j=3:cold & <slow>'");
    for text in ["(a)", "(b)", "cold &amp; &lt;slow&gt;", "βJ = 1"] {
        assert!(svg.contains(text), "{text}");
    }
    assert!(!svg.contains("βJ = 3"));
    assert!(!folder.run("facil plot curves.csv --y cb --legend-at none").contains("βJ = 1"));
    assert!(folder.run("facil plot curves.csv --y cb --panels beta_j --letters").contains("(b)"));
}

#[test]
fn a_legend_leaves_out_what_a_table_lacks() {
    let folder = with_curves();
    folder.write("mine.csv", "t,cb\n0.1,0.9\n1,0.5\n");
    let svg = folder.run("facil plot curves.csv mine.csv --y cb");
    assert!(svg.contains("mine") && !svg.contains("no L") && !svg.contains("no κ"));
}

#[test]
fn hot_is_orange_and_cold_is_blue() {
    let svg = with_curves().run("facil plot curves.csv --y cb");
    let red_over_blue = |colour: &&str| {
        let channel = |at: usize| i32::from_str_radix(colour.strip_prefix('#')?.get(at..at + 2)?, 16).ok();
        Some(channel(0)? - channel(4)?)
    };
    let warmth: Vec<i32> =
        values(&svg, "stroke").iter().filter_map(red_over_blue).filter(|excess| excess.abs() > 50).collect();
    // The hot curve is drawn first.
    assert!(warmth[0] > 0 && warmth[warmth.len() - 1] < 0, "{warmth:?}");
}

#[test]
fn every_map_marks_pinned_sites() {
    let folder = Folder::new();
    folder.write("pins.csv", "site,barrier\n5,inf\n");
    let run = "facil simulate --size 8 --beta-j 1 --dynamics gillespie --until 1 --replicas 3 --seed 1";
    for map in ["--fields --replica 0 --times 1 | facil plot --y theta", "--groups site --times 1 | facil plot --y cb"]
    {
        assert!(folder.run(&format!("{run} --barriers pins.csv | facil replay {map}")).contains("pinned"), "{map}");
        assert!(!folder.run(&format!("{run} | facil replay {map}")).contains("pinned"), "{map}");
    }
}

#[test]
fn a_shown_table_rounds_each_value_to_its_error() {
    let folder = Folder::new();
    folder.write("times.csv", "size,beta_j,tau,tau_err\n15,1,0.487123,0.011234\n15,3,80.2345,6.9123\n");
    let shown = folder.run("facil table times.csv --show beta_j,tau");
    assert_eq!(shown, "beta_j   tau\n1        0.487 ± 0.011\n3        80.2 ± 6.9\n");
}

#[test]
fn the_panels_of_a_column_share_their_axes_and_leave_the_colours_to_their_curves() {
    let folder = Folder::new();
    folder.write("in.csv", "room,kind,x,y\nlow,a,0,1\nlow,a,1,2\nlow,b,0,2\nlow,b,1,3\nhigh,a,0,90\nhigh,a,1,101\n");
    let svg = folder.run("facil plot in.csv --x x --y y --by kind --panels room");
    assert_eq!(svg.matches(">100<").count(), 2);
    assert_eq!(svg.matches("high").count(), 1);
}

#[test]
fn a_legend_gives_no_value_in_which_the_curves_of_its_entry_differ() {
    let folder = Folder::new();
    folder.run("facil simulate --size 6,8 --beta-j 1,2 --replicas 20 --seed 1 | facil replay -o curves.csv");
    folder.run("facil fit curves.csv -o times.csv");
    let plot = "facil plot curves.csv --y cb --join times.csv --legend tau_b";
    let (svg, messages) = folder.both(plot);
    assert!(!svg.contains('τ') && messages.contains("leaves out tau_b"), "{messages}");
    let (svg, messages) = folder.both(&format!("{plot} --where size=8"));
    assert!(svg.contains('τ') && messages.is_empty(), "{messages}");
}

#[test]
fn requests_that_cannot_be_drawn_or_shown_say_why() {
    let folder = with_curves();
    folder.run("facil simulate --size 8 --beta-j 1 --until 1 --seed 1 | facil replay --fields --times 0.0123,0.1,1 -o maps.csv");
    folder.refuses("facil plot maps.csv --y persistence --figure-size 86 --letters", 1, "titles of its maps");
    folder.refuses("facil plot maps.csv --y stress", 1, "--stress");
    folder.refuses("facil table curves.csv --show 1/cb", 1, "not formulas");
}
