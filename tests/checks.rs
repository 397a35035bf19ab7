//! Faults planted in the simulated Hawaiian fishery, their mends, and the reports of them.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::common::{Desk, assert_close, number, rows};

fn hawaii() -> Desk {
    let desk = Desk::new();
    desk.json("sample yellowfin-hawaii .");
    desk
}

fn list<'a>(report: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> {
    report[key].as_array().unwrap().iter()
}

/// The cells whose ratios are above 10, as `mend move` takes them.
fn hot_cells(desk: &Desk) -> Vec<String> {
    let report = desk.json("check project.ron");
    let hot = list(&report, "cpue_anomalies").filter(|cell| number(&cell["ratio"]) > 10.0);
    hot.map(|cell| format!("{},{}", cell["lon"], cell["lat"])).collect()
}

#[test]
fn the_ratios_are_those_worked_out_from_the_file_and_a_move_mends_them() {
    let desk = hawaii();
    let (text, mut cells) = (desk.read("troll_handline.csv"), BTreeMap::<String, [f64; 2]>::new());
    for row in rows(&text).iter().filter(|row| row[2] == "HIHL") {
        let sums = cells.entry(format!("{},{}", row[4], row[3])).or_default();
        (0..2).for_each(|i| sums[i] += row[5 + i].parse::<f64>().unwrap());
    }
    let total = |i: usize| cells.values().map(|sums| sums[i]).sum::<f64>();
    let report = desk.json("check project.ron");
    for cell in list(&report, "cpue_anomalies").filter(|cell| cell["fleet"] == "HIHL") {
        let [trips, catch] = cells[&format!("{},{}", cell["lon"], cell["lat"])];
        assert_close(number(&cell["ratio"]), catch / (trips * total(1) / total(0)), 1e-9, cell);
    }
    assert_eq!([&report["findings"][0]["kind"], &report["findings"][0]["fleet"]], ["cpue-ratio", "HIHL"]);

    let (hot, ledger) = (hot_cells(&desk), desk.json("ledger project.ron"));
    assert_eq!(hot.len(), 5);
    let moved = desk.json(&format!("mend project.ron move HIHL HIOH {}", hot.join(" ")));
    assert!(
        list(&moved, "ratios")
            .all(|cell| number(&cell["before"]) > 10.0 && (0.5..2.0).contains(&number(&cell["after"])))
    );
    assert!(hot_cells(&desk).is_empty());
    assert_eq!((desk.json("ledger project.ron"), desk.read("troll_handline.csv")), (ledger, text));
    assert_eq!(desk.json("mend project.ron remove 1")["mends"], json!([]));
    assert_eq!(hot_cells(&desk), hot);
}

#[test]
fn with_the_hot_spot_split_off_the_fit_finds_the_truth() {
    let desk = hawaii();
    let pooled = desk.json("fit project.ron");
    desk.json(&format!("mend project.ron move HIHL HIOH {}", hot_cells(&desk).join(" ")));
    desk.json("mend project.ron catchability");
    let split = desk.json("fit project.ron");
    assert!(split["converged"] == true && number(&split["nll"]) < number(&pooled["nll"]) - 20.0);
    for (name, fleet, truth) in
        [("M", Value::Null, 0.1), ("q", "HIOH".into(), 0.0013), ("q", "HIHL".into(), 0.00008916)]
    {
        let found = list(&split, "parameters").find(|found| found["name"] == name && found["fleet"] == fleet).unwrap();
        assert!((number(&found["value"]) - truth).abs() < 3.0 * number(&found["se"]), "{found}");
    }
}

#[test]
fn each_planted_fault_is_found_with_its_line() {
    let desk = hawaii();
    let before = desk.json("check project.ron");
    let kinds: Vec<&Value> = list(&before, "findings").map(|finding| &finding["kind"]).skip(5).collect();
    assert_eq!(
        kinds,
        ["duplicate-tag", "flipped-sign", "before-release"],
        "the sample's own slips, and no false alarm"
    );
    let faults = [
        ("recaptures.csv", "H00002,1991-06-10,19.60,-155.50,HITR", "on-land"),
        ("recaptures.csv", "H00003,1991-02-10,-21.90,-158.60,HITR", "flipped-sign"),
        ("recaptures.csv", "H00014,1991-02-10,21.90,158.60,HITR", "flipped-sign"),
        ("recaptures.csv", "H00005,1990-12-10,21.90,-158.60,HITR", "before-release"),
        ("recaptures.csv", "H00006,1991-01-02,18.50,-153.20,MMLL", "too-fast"),
        ("recaptures.csv", "H00266,1991-05-02,22.83,-159.30,MMLL", "duplicate-tag"),
        ("recaptures.csv", "H00017,1991-08-02,24.50,-162.50,HITR", "no-effort"),
        ("recaptures.csv", "Z99999,1991-08-02,21.90,-158.60,HITR", "no-release"),
        ("recaptures.csv", "H00009,2091-08-02,21.90,-158.60,HITR", "wild-date"),
        ("recaptures.csv", "H00010,1991-08-02,-158.60,21.90,HITR", "swapped"),
        ("releases.csv", "1991-11-01,21.5,-159.5,YFT,100,H05951,H06050", "unreadable"),
        ("recaptures.csv", "H00008,soon,21.90,-158.60,HITR", "unreadable"),
        ("troll_handline.csv", "1991,5,HITR,20.5,-158.5,0,900", "catch-without-effort"),
    ];
    let lines = faults.map(|(file, row, _)| {
        desk.write(file, desk.read(file) + row + "\n");
        desk.read(file).lines().count()
    });
    let report = desk.json("check project.ron");
    for ((file, row, kind), line) in faults.into_iter().zip(lines) {
        let mut of_kind = list(&report, "findings")
            .filter(|finding| finding["kind"] == kind)
            .flat_map(|finding| list(finding, "rows"));
        assert!(of_kind.any(|found| found["file"] == file && found["line"] == line), "{row} is not {kind}: {report}");
    }
}

#[test]
fn a_decision_does_what_editing_the_file_would_and_never_takes_another_row_for_its_own() {
    let (desk, edited) = (hawaii(), hawaii());
    let report = desk.json("check project.ron");
    let finding = |kind: &str| list(&report, "findings").find(|finding| finding["kind"] == kind).unwrap();
    let id = |kind: &str| finding(kind)["id"].as_str().unwrap();
    desk.fails(&format!("correct project.ron fix {}", id("before-release")), &["do not say what is right"]);
    desk.fails("correct project.ron fix 123", &["no finding"]);
    for (decision, kind) in [("fix", "flipped-sign"), ("exclude", "duplicate-tag"), ("dismiss", "before-release")] {
        desk.json(&format!("correct project.ron {decision} {}", id(kind)));
    }

    let file = desk.read("recaptures.csv");
    let kept = file.lines().filter(|line| !line.starts_with("H04116")).map(|line| format!("{line}\n"));
    edited.write("recaptures.csv", kept.collect::<String>().replace(",158.8", ",-158.8"));
    let nll = |desk: &Desk| number(&desk.json("evaluate project.ron")["nll"]);
    assert_close(nll(&desk), nll(&edited), 1e-12, "as with the file edited");
    assert_eq!(desk.json("ledger project.ron")["recaptures_left_out"]["excluded"], 2);
    let open =
        |desk: &Desk| list(&desk.json("check project.ron"), "findings").filter(|own| own["dismissed"] == false).count();
    assert_eq!(open(&desk), 5, "only the hot cells");
    desk.json(&format!("correct project.ron reopen {}", id("before-release")));
    assert_eq!(open(&desk), 6);

    // With two rows gone from above them, the excluded twins' lines hold other fish.
    for row in file.lines().skip(2).take(2) {
        desk.replace("recaptures.csv", &format!("{row}\n"), "");
    }
    let (ledger, warnings) = desk.json_and_warnings("ledger project.ron");
    assert!(ledger["recaptures_left_out"]["excluded"].is_null() && warnings.contains("no longer"), "{warnings}");
}

#[test]
fn the_cells_of_a_polygon_are_moved_though_some_have_no_effort() {
    let desk = hawaii();
    let line = "correct project.ron move HIHL HIOH --polygon -163,16 -157,16 -157,19 -163,19";
    let (_, warnings) = desk.json_and_warnings(line);
    assert!(warnings.contains("The other cells are moved"), "{warnings}");
    assert_eq!(hot_cells(&desk).len(), 2, "three of the five are within it");
}

#[test]
fn a_gap_a_change_of_units_and_swapped_coordinates_are_found() {
    let desk = Desk::new();
    let mut text = "year,month,fleet,lat,lon,hooks,catch\n".to_owned();
    for (month, cell) in (0..48).flat_map(|month| (0..16).map(move |cell| (month, cell))) {
        let when = format!("{},{}", 2000 + month / 12, month % 12 + 1);
        let place = format!("-{}.5,{}.5", 10 + cell / 4, 70 + cell % 4);
        text += &format!("{when},HUNDREDS,{place},{},30\n", if month < 30 { 2000 } else { 20 });
        text += &format!("{when},DAYS,{place},{},30\n", if (9..12).contains(&month) { 48 } else { 2 });
        text += &format!("{when},PASTED,{place},2000,{}\n", if month < 8 { 0 } else { 30 }).repeat(1 + month / 36);
        text.extend((!(14..20).contains(&month)).then(|| format!("{when},RESTING,{place},2000,30\n")));
    }
    desk.write("effort.csv", text + "2000,1,RESTING,71.5,-11.5,2000,30\n");
    desk.json("new p.ron effort.csv");
    let report = desk.json("check p.ron");
    let texts = |kind: &str| {
        list(&report, "findings")
            .filter(|finding| finding["kind"] == kind)
            .map(|finding| finding["text"].as_str().unwrap())
            .collect::<Vec<_>>()
    };
    let jumps = [
        "HUNDREDS falls 100 times from July 2002",
        "DAYS rises 24 times from October 2000",
        "DAYS falls 24 times from January 2001",
    ];
    assert_eq!(texts("jump"), jumps.map(|text| format!("the effort in a typical row of {text}")));
    assert_eq!(
        texts("gap"),
        [
            "PASTED has effort but no catch, Jan 2000 to Aug 2000",
            "RESTING has no effort for 6 months, Mar 2001 to Aug 2001"
        ]
    );
    assert_eq!(texts("repeated-rows"), ["384 effort rows of PASTED that come in pairs, Jan 2003 to Dec 2003"]);
    assert!(matches!(texts("swapped")[..], [text] if text.contains("meant for") && text.contains("71.5")), "{report}");
}

#[test]
fn doubtful_mends_are_warned_of_and_each_can_be_taken_back() {
    let desk = hawaii();
    let state = || {
        desk.json("table project.ron parameters -o table.csv");
        (desk.json("ledger project.ron"), rows(&desk.read("table.csv")).len())
    };
    let first = state();
    for (mend, warning) in [
        ("move HIHL SSLL -158.5,18.5", "adds the trips of HIHL to the hooks of SSLL"),
        ("mix HIHL 26", "give 0.26"),
        ("move HIHL HITR", ""),
        ("fold 1981-01,1992-12", ""),
    ] {
        let (made, warnings) = desk.json_and_warnings(&format!("mend project.ron {mend}"));
        assert!(warnings.contains(warning), "{mend}: {warnings}");
        assert_eq!(state().1, first.1 - usize::from(mend == "move HIHL HITR"), "an emptied fleet has no q");
        assert!(!made.to_string().contains("1981"), "a fold keeps to the years of the data");
        desk.json("mend project.ron remove 1");
        assert_eq!(state(), first, "{mend}");
    }
    // Above, HIHL came back with the q of the fleet that it had joined.
    let desk = hawaii();
    let nll = || number(&desk.json("evaluate project.ron")["nll"]);
    let before = nll();
    desk.json("mend project.ron catchability --divisor 16000");
    assert!(
        nll() != before && desk.json_and_warnings("mend project.ron numbers HIHL 50").1.contains("Derive them again")
    );
    desk.json("mend project.ron remove 1");
    assert_close(nll(), before, 1e-12, "with the first catchabilities back");
}

#[test]
fn a_fleets_name_stays_text_in_every_file() {
    let desk = hawaii();
    for file in ["troll_handline.csv", "recaptures.csv"] {
        desk.write(file, desk.read(file).replace("HIHL", "=cmd()").replace("HITR", "<b>"));
    }
    desk.json("new p.ron troll_handline.csv releases.csv recaptures.csv");
    for table in ["ledger", "findings", "cpue-ratio", "cpue", "parameters"] {
        desk.json(&format!("table p.ron {table} -o table.csv"));
        let cells: Vec<String> = csv::Reader::from_path(desk.path("table.csv"))
            .unwrap()
            .records()
            .flat_map(|row| row.unwrap().iter().map(String::from).collect::<Vec<_>>())
            .collect();
        assert!(
            cells.iter().any(|cell| cell.starts_with("'=CMD()")) && !cells.iter().any(|cell| cell.starts_with('=')),
            "{table}"
        );
    }
    for (line, file) in [
        ("check p.ron", "report.html"),
        ("plot p.ron cpue-ratio --fleet <b>", "map.svg"),
        ("plot p.ron cpue", "chart.svg"),
    ] {
        desk.json(&format!("{line} -o {file}"));
        let text = desk.read(file);
        assert!(text.contains("&lt;B&gt;") && !text.contains("<B>"), "{file}");
        assert!(
            !["<script", "<link", "src=\"http", "href=\"http"].iter().any(|outside| text.contains(outside)),
            "{file} stands alone"
        );
    }
}

#[test]
fn a_stored_project_with_tables_and_mends_opens_whole() {
    let desk = Desk::with_fixtures();
    let stored = desk.read_upgraded("format-1-tables.ron");
    let (mends, warnings) = desk.json_and_warnings("mend format-1-tables.ron");
    assert_eq!((mends["mends"].as_array().unwrap().len(), warnings.as_str()), (5, ""));
    let fit = &desk.json("fits format-1-tables.ron")["fits"][0];
    assert_close(
        number(&desk.json("evaluate format-1-tables.ron")["nll"]),
        number(&fit["nll"]),
        1e-9,
        "the stored fit",
    );
    desk.json("set format-1-tables.ron");
    assert_eq!(desk.read_upgraded("format-1-tables.ron"), stored);
}

#[test]
fn effort_and_catch_by_cell_add_up_to_the_files() {
    let desk = Desk::new();
    desk.json("sample yellowfin-hawaii .");
    desk.json("table project.ron fished -o cells.csv");
    let table = desk.read("cells.csv");
    let files = ["longline", "troll_handline"].map(|name| desk.json(&format!("inspect {name}.csv")));
    for (column, view) in [(3, "effort"), (4, "catch")] {
        let sum: f64 = crate::common::rows(&table).iter().map(|row| row[column].parse::<f64>().unwrap()).sum();
        crate::common::assert_close(
            sum,
            files.iter().map(|file| crate::common::number(&file[format!("total_{view}")])).sum(),
            1e-9,
            view,
        );
        desk.json(&format!("plot project.ron {view} --fleet HIHL -o map.svg"));
        assert!(desk.read("map.svg").contains(" in all"));
    }
}

#[test]
fn effort_from_another_sea_is_named_as_the_cause_and_does_not_shorten_the_period() {
    let desk = Desk::new();
    desk.write("tags.csv", "tag,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon,fleet\n\
        A1,2001-01-15,1.5,60.5,2003-06-15,2.5,63.5,PS\nA2,2001-01-15,1.5,60.5,2001-03-15,,,PS\nA3,2001-01-15,1.5,60.5,,,,\n");
    desk.write("effort.csv", "year,month,fleet,lat,lon,days\n2001,2,PS,-30.5,130.5,4\n2001,3,PS,-31.5,131.5,4\n");
    desk.json("new p.ron tags.csv effort.csv");
    assert_eq!(desk.json("inspect p.ron")["last_date"], "2003-06-01");
    let found = desk.json("check p.ron")["findings"].to_string();
    assert!(found.contains("all 2 effort rows outside") && found.contains("1 recapture with no position"), "{found}");
    desk.fails("fit p.ron", &["No effort is within the grid"]);
}
