//! Pictures for a paper: their size, their style and their extent; and tables that are sorted and filtered.

use image::RgbImage;

use crate::common::trials::sample;
use crate::common::{Desk, rows};

fn picture(desk: &Desk, flags: &str) -> RgbImage {
    desk.json(&format!("plot project.ron {flags} -o picture.png"));
    image::open(desk.path("picture.png")).unwrap().into_rgb8()
}

fn svg(desk: &Desk, flags: &str) -> String {
    desk.json(&format!("plot project.ron {flags} -o picture.svg"));
    desk.read("picture.svg")
}

#[test]
fn a_journals_width_holds_in_every_format() {
    let desk = sample("skipjack-west");
    assert_eq!(picture(&desk, "density --width-mm 90 --dpi 254").width(), 900);
    let page = "density --with triangles,attrition --columns 2 --letters --title (a)</text>\\ --width-mm 127";
    let text = svg(&desk, page);
    for words in ["width=\"127.00mm\"", "(c) Returns by time", "&lt;/text&gt;", "Simulated data"] {
        assert!(text.contains(words), "{words}");
    }
    let bare = svg(&desk, "density --no-headings");
    assert!(!bare.contains("Tag density") && bare.contains("Simulated data"), "a caution outlasts its heading");

    desk.json(&format!("plot project.ron {page} -o picture.pdf"));
    let bytes = std::fs::read(desk.path("picture.pdf")).unwrap();
    let pdf = String::from_utf8_lossy(&bytes);
    assert!(pdf.starts_with("%PDF-") && pdf.contains("/MediaBox [0 0 360 ") && pdf.contains("/FontFile3"));
    let table: usize = pdf.lines().rev().nth(1).unwrap().parse().unwrap();
    assert!(bytes[table..].starts_with(b"xref"), "the file's last lines lead to its table of objects");
}

#[test]
fn a_style_changes_the_picture_and_a_wrong_one_is_refused() {
    let desk = sample("yellowfin-hawaii");
    let coloured = |flags: &str| {
        let image = picture(&desk, &format!("density --month 1991-09 --width 400 --layers borders {flags}"));
        let is_strong = |[r, g, b]: [u8; 3]| r.max(g).max(b) - r.min(g).min(b) > 60;
        image.pixels().filter(|pixel| is_strong(pixel.0)).count() as f64 / image.pixels().len() as f64
    };
    assert!(coloured("") > 0.4);
    for flags in ["--colours greys", "--opacity colours=0", "--range 1e4,1e6"] {
        assert!(coloured(flags) < 0.03, "{flags}");
    }
    assert!(svg(&desk, "density --scale linear --range 0,40").contains(">≥ 40<"));
    assert!(
        svg(&desk, "density").contains(" nmi at ") && !svg(&desk, "density --opacity scale-bar=0").contains(" nmi at ")
    );
    for (flags, words) in [
        ("--colours jet", "viridis"),
        ("--range 5,1", "lower number"),
        ("--range 0,10 --scale log", "cannot start at 0"),
        ("--opacity arrows=2", "from 0 to 1"),
        ("--width-mm 1", "mm"),
        ("--with tags", "different workspaces"),
    ] {
        desk.fails(&format!("plot project.ron density {flags} -o wrong.png"), &[words]);
    }
    assert!(!desk.path("wrong.png").exists());
}

#[test]
fn a_picture_shows_the_area_and_the_stretch_that_are_asked_for() {
    let desk = sample("skipjack-west");
    let map = svg(&desk, "regions --area 149.5,160.5,-10.5,-1.5");
    assert!(["150°E", "160°E", "10°S", ">2°S"].iter().all(|edge| map.contains(edge)));
    assert!(!["149°E", "161°E", "11°S", ">1°S"].iter().any(|beyond| map.contains(beyond)));
    let chart = svg(&desk, "attrition --x-range 9.5,12.5");
    assert!(chart.contains(">11<") && !chart.contains(">20<"));
}

#[test]
fn a_table_is_filtered_and_sorted() {
    let desk = sample("yellowfin-hawaii");
    desk.json("table project.ron ledger --where kind:=recapture --where lat:21..22 --sort lon --descending -o t.csv");
    let file = desk.read("recaptures.csv");
    let mut expected: Vec<f64> = rows(file.split_once('\n').unwrap().1)
        .iter()
        .filter(|row| (21.0..=22.0).contains(&row[2].parse::<f64>().unwrap()))
        .map(|row| row[3].parse().unwrap())
        .collect();
    expected.sort_by(|a, b| b.total_cmp(a));
    let found: Vec<f64> = rows(&desk.read("t.csv")).iter().map(|row| row[6].parse().unwrap()).collect();
    assert!(found.len() == expected.len() && found.len() > 20);
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(own, lon)| (own - lon).rem_euclid(360.0).min((lon - own).rem_euclid(360.0)) < 1e-9)
    );
    desk.fails("table project.ron ledger --sort depth -o t.csv", &["depth", "lat"]);
}

#[test]
fn a_stored_project_keeps_its_arrangement_styles_table_and_decisions() {
    let desk = Desk::with_fixtures();
    let stored = desk.read("format-2-window.ron");
    for field in ["arrangements:", "styles:", "tables:", "page:", "overlaid:", "dismissed:", "Rows("] {
        assert!(stored.contains(field), "{field}");
    }
    let (ledger, warnings) = desk.json_and_warnings("ledger format-2-window.ron");
    assert!(ledger["recaptures_left_out"]["excluded"] == 1 && warnings.is_empty(), "{ledger} {warnings}");
    for (flags, is_styled) in [("", true), ("--default-style", false)] {
        desk.json(&format!("plot format-2-window.ron density {flags} -o map.svg"));
        assert_eq!(desk.read("map.svg").contains(" nmi<"), !is_styled, "its scale bar is switched off");
    }
    desk.json("set format-2-window.ron");
    assert_eq!(desk.read("format-2-window.ron"), stored);
}
