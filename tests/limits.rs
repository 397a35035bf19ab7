//! Files that are empty, cut short, mislabelled or vast are refused by name, within 4 GB of address space.

#![cfg(target_os = "linux")]

use std::io::Write;

use crate::common::{Desk, assert_refused};

/// Each thread of the pool reserves address space of its own.
const CAP: &str = "ulimit -v 4000000; export RAYON_NUM_THREADS=2";

fn refuses(desk: &Desk, line: &str, words: &[&str]) {
    assert_refused(&desk.run_after(CAP, line), line, words);
}

/// That unpacks to so many copies of a megabyte of `unit`.
fn bomb(unit: &[u8], megabytes: usize) -> Vec<u8> {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    member.write_all(&unit.repeat((1 << 20) / unit.len())).unwrap();
    member.finish().unwrap().repeat(megabytes)
}

#[test]
fn an_empty_file_or_an_error_page_is_refused_under_any_name() {
    let desk = Desk::with_fixtures();
    let page =
        "<!DOCTYPE html>\n<html><head><title>404 Not Found</title></head>\n<body><h1>Not Found</h1></body></html>\n";
    for contents in [&b""[..], page.as_bytes(), &[0; 4096], &[0xff; 4096]] {
        for (endings, command) in [
            ("nc tif asc dym csv xlsx xls ods gz zip dat prn par ron", "inspect"),
            ("nc csv xlsx prn", "new p.ron"),
            ("nc tif csv", "fields format-1.ron add"),
            ("geojson shp eez dat", "regions format-1.ron import"),
            ("csv", "evaluate format-1.ron --parameters"),
            ("csv", "spectrum"),
            ("ron", "fit"),
            ("zip", "unbundle"),
        ] {
            for file in endings.split(' ').map(|ending| format!("fetched.{ending}")) {
                desk.write(&file, contents);
                let says_so = (contents == page.as_bytes()).then_some("web page");
                refuses(&desk, &format!("{command} {file}"), &[&file, says_so.unwrap_or_default()]);
                std::fs::remove_file(desk.path(&file)).unwrap();
            }
        }
    }
}

#[test]
fn a_header_that_claims_a_vast_grid_is_refused() {
    let desk = Desk::with_fixtures();
    desk.write("vast.asc", "ncols 1900000\nnrows 1900000\nxllcorner 0\nyllcorner 0\ncellsize 1e-5\n1 2 3\n");
    desk.write("vast.prn", "900000 900000 0.001 0.001 160E 10S\n4 2000 1 10 1\n1 1\n");
    desk.write("vast.dym", [&b"DYM2"[..], &[0x7f; 32]].concat());
    desk.write("vast.nc", b"CDF\x01\0\0\0\0\0\0\0\x0a\x7f\xff\xff\xff");
    desk.write("vast.ron", desk.read("format-1.ron").replace("columns: 4", "columns: 400000000"));
    for file in
        ["vast.asc", "vast.prn", "vast.dym", "vast.nc", "vast.ron", "standards/vast.tif", "standards/vast-axis.nc"]
    {
        refuses(&desk, &format!("inspect {file}"), &[file]);
    }
    refuses(&desk, "set format-1.ron --months 1800-01,2199-12", &["2400"]);
}

#[test]
fn what_is_too_large_or_too_deep_is_refused() {
    let desk = Desk::with_fixtures();
    std::fs::File::create(desk.path("long.csv")).unwrap().set_len(5 << 30).unwrap();
    desk.write("bomb.csv.gz", bomb(b"1,2,3,4,5,6,7,8\n", 5000));
    desk.write("rows.csv.gz", bomb(b"1\n", 100));
    desk.write("wide.csv", ["a,"; 3000].concat() + "\n" + &["1,"; 3000].concat());
    desk.write("deep.geojson", ["["; 100_000].concat());
    desk.write(
        "deep.ron",
        desk.read("format-1.ron").replacen("format: 1,", &format!("unknown: {},", ["["; 100_000].concat()), 1),
    );
    desk.zip("deep.zip", &[("a.csv", b"tag\n1\n")]);
    (0..5).for_each(|_| desk.zip("deep.zip", &[("a.zip", &std::fs::read(desk.path("deep.zip")).unwrap())]));
    let cells = r#"<table:table table:name="a"><table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="99" office:value-type="string"><text:p>x</text:p></table:table-cell></table:table-row></table:table>"#;
    desk.zip(
        "repeats.ods",
        &[
            ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
            ("META-INF/manifest.xml", b"<m/>"),
            ("content.xml", cells.as_bytes()),
        ],
    );
    for (command, file, cause) in [
        ("inspect", "long.csv", "1 GB"),
        ("inspect", "bomb.csv.gz", "1 GB"),
        ("inspect", "repeats.ods", "1 GB"),
        ("inspect", "rows.csv.gz", "30,000,000 lines"),
        ("inspect --kind tags", "wide.csv", "columns"),
        ("inspect", "deep.zip", "archives of archives"),
        ("regions format-1.ron import", "deep.geojson", "recursion limit"),
        ("fit", "deep.ron", "not a whole Tagdrift project"),
    ] {
        refuses(&desk, &format!("{command} {file}"), &[file, cause]);
    }
}

#[test]
fn a_stray_cell_far_from_a_table_costs_nothing() {
    let output = Desk::with_fixtures()
        .run_after("ulimit -v 1000000; export RAYON_NUM_THREADS=2", "inspect standards/stray.xlsx --json");
    assert!(String::from_utf8_lossy(&output.stdout).contains(r#""released":2"#), "{output:?}");
}
