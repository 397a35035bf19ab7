//! Bad input gets an error that names the file, the line, the cause and the remedy, and nothing is lost.

use crate::common::Desk;

#[test]
fn a_missing_file_is_named_with_the_line_that_asks_for_it() {
    for (missing, command, words) in [
        ("tiny/tags.dat", "new p.ron tiny/domain", ["file_nam.dat, line 2", "TAGS.dat", "Put it in"]),
        ("tiny/south_ss.dat", "new p.ron tiny/domain", ["fleets.dat, line 2", "south_ss.dat", "Put it in"]),
        ("tiny/domain/file_nam.dat", "new p.ron tiny/domain", ["domain", "no file_nam.dat", "Open a"]),
        ("prepared/two.ifr", "new p.ron prepared/two.par", ["two.ifr", "no such file", "put it back"]),
        ("tiny/north_ss.dat", "fit format-1.ron", ["north_ss.dat", "is missing", "correct its path"]),
    ] {
        let desk = Desk::with_fixtures();
        std::fs::remove_file(desk.path(missing)).unwrap();
        desk.fails(command, &words);
        assert!(!desk.path("p.ron").exists());
    }
}

#[test]
fn an_inconsistent_file_is_named_with_its_line() {
    for (file, from, to, line, cause) in [
        ("tiny/domain/small.prn", "100 2", "100 3", 3, "3 fleets, but 2 effort files"),
        ("tiny/domain/small.prn", "1 0 2 2", "1 0 2", 5, "has 3 cells, not 4"),
        ("tiny/domain/small.prn", "4 2000", "4 2020", 3, "the dates file covers"),
        ("tiny/domain/dates.dat", "2001", "1998", 2, "before they start"),
        ("tiny/domain/fleets.dat", "south_ss", "NORTH_SS", 2, "listed twice"),
        ("tiny/south_ss.dat", "01S 179W 5", "01S 179W five", 3, "\"five\" is not an effort"),
        ("tiny/tags.dat", "# Invented", "Invented", 1, "before any release"),
        ("prepared/two.par", "9 1990 12", "7 1990 12", 20, "cohort 7 is on line 19 too"),
        ("prepared/two.par", "0.01 0.5", "0.01 1.5", 17, "a reporting rate from 0 to 1"),
        ("prepared/two.par", "1 0 2\n", "1 0 3\n", 22, "the map has a region 3"),
        ("prepared/two.tag", "1991 1 9", "1991 1 8", 4, "a cohort in the .par"),
        ("prepared/two.ifr", "bbps", "ccps", 3, "is not in the .par"),
        ("prepared/two.ifr", "3 1 8", "4 1 8", 13, "a column of the .par's grid"),
        ("prepared/two.ifr", "0 2\n", "0 9\n", 7, "missing or another month's"),
        ("prepared/two.pos", "152.00E 2.00S", "152.00E", 1, "does not have the fields"),
    ] {
        let desk = Desk::with_fixtures();
        desk.replace(file, from, to);
        let (folder, name) = (file.split('/').next().unwrap(), file.rsplit('/').next().unwrap());
        desk.fails(&format!("new p.ron {folder}"), &[&format!("{name}, line {line}: "), cause]);
    }
}

#[test]
fn a_file_cut_anywhere_inside_a_line_is_refused_or_warned_of() {
    let desk = Desk::with_fixtures();
    for file in [
        "tiny/tags.dat",
        "tiny/south_ss.dat",
        "tiny/domain/small.prn",
        "prepared/two.par",
        "prepared/two.tag",
        "prepared/two.ifr",
    ] {
        let whole = desk.read(file);
        let (folder, name) = (file.split('/').next().unwrap(), file.rsplit('/').next().unwrap());
        for end in (0..whole.len() - 4).step_by(7) {
            let cut = &whole[..end];
            let last_line = cut.rsplit('\n').next().unwrap();
            desk.write(file, cut);
            let output = desk.run(&format!("new p.ron {folder} --force"));
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(matches!(output.status.code(), Some(0 | 1)), "{file} cut at {end}: {message}");
            // A list with no count cannot show that whole lines are missing.
            let is_at_line_end = last_line.trim().is_empty() || last_line.starts_with('#');
            assert!(message.contains(&format!("{name}, line")) || is_at_line_end, "{file} cut at {end}");
        }
        desk.write(file, whole);
    }
}

#[test]
fn a_damaged_or_newer_project_is_refused_and_left_as_it_is() {
    for (from, to, cause) in [
        ("format: 1,", "format: 99, holograms: true,", "newer Tagdrift"),
        ("substeps: 4", "substeps: 0", "0 sub-steps"),
        ("substeps: 4", "substeps: four", ", line "),
        ("starts: [1, 7]", "starts: [1, 1]", "two seasons start"),
        ("starts: [1, 7]", "starts: [1, 4, 7]", "do not match"),
        ("columns: 4", "columns: 5", "region map"),
        ("cell_width: 1.0", "cell_width: NaN", "no size"),
        ("reporting_rate: 1.0", "reporting_rate: 7.0", "reporting rate"),
        ("TagestEffort(1)", "TagestEffort(9)", "fleet 9"),
        ("prior_width: 1.0", "prior_width: 0.0", "width is 0"),
        ("fits_made: 2", "fits_made: 1", "numbered in order"),
        ("prior:", "priors:", "priors"),
        ("velocity: (-50.0, 50.0)", "velocity: (50.0, -50.0)", "not a range"),
        ("key: (name: M), value", "key: (name: D), value", "its estimates"),
    ] {
        let desk = Desk::with_fixtures();
        desk.replace("format-1.ron", from, to);
        let before = desk.read("format-1.ron");
        desk.fails("fit format-1.ron", &["format-1.ron", cause]);
        assert_eq!(desk.read("format-1.ron"), before);
    }
}

#[test]
fn a_failed_command_changes_nothing() {
    let desk = Desk::with_fixtures();
    let files = || ["format-1.ron", "tiny/tags.dat"].map(|name| desk.read(name));
    let before = files();
    let table = |rows: &str| format!("name,fleet,season,region,value\n{rows}\n");
    for (rows, cause) in [
        ("K,,,,1", "line 2: no parameter is called"),
        ("q,ZZ,,,1", "line 2: no one fleet"),
        ("u,,4,1,1", "line 2: the model has no u in region 1, season 4"),
        ("D,,1,1,-5", "line 2: D cannot be -5"),
        ("D,,,,5\nD,,1,1,6", "line 3: D in region 1, season 1 is set on line 2 too"),
    ] {
        desk.write("values.csv", table(rows));
        desk.fails("fit format-1.ron --parameters values.csv", &["values.csv", cause]);
    }
    for (command, cause) in [
        ("new format-1.ron tiny/domain", "--force"),
        ("new tiny/tags.dat tiny/domain --force", "ends in .ron"),
        ("new p.ron tiny/domain --fleet south=AAPL", "both labelled"),
        ("new p.ron tiny/domain --seasons 0,7", "between 1 and 12"),
        ("fit format-1.ron --substeps 5000", "sub-steps"),
        ("fit format-1.ron --advection sideways", "fitted"),
        ("fit format-1.ron --reporting-rate AAPL=0", "reporting rate of 0"),
        ("fit format-1.ron -o tiny/tags.dat", "one of its data files"),
        ("fit tiny/tags.dat", "tagdrift new"),
        ("ledger format-1.ron -o format-1.ron", "Choose another name"),
        ("plot format-1.ron density -o map.eps", ".pdf"),
        ("plot format-1.ron density -o map.png --month 1999-01", "from 2000-05 to 2000-11"),
        ("plot format-1.ron density -o map.png --fit 9", "no fit 9"),
        ("sample skipjack-west tiny", "a different file is there already"),
        ("fitt format-1.ron", "no such file, folder or command"),
    ] {
        desk.fails(command, &[cause]);
    }
    assert_eq!(files(), before);
    assert!(!desk.path("tiny/project.ron").exists());
}

#[test]
fn changed_data_are_warned_of_and_make_a_fit_stale() {
    let desk = Desk::with_fixtures();
    let is_stale = || {
        let warnings = desk.json_and_warnings("plot format-1.ron density -o map.svg").1;
        (warnings.contains("tags.dat: the file has changed"), desk.read("map.svg").contains("Not fitted"))
    };
    assert_eq!(is_stale(), (false, false));
    desk.replace("tiny/tags.dat", "178E 400", "178E 500");
    assert_eq!(is_stale(), (true, true));
}

#[test]
fn a_fit_with_no_recaptures_says_what_to_do() {
    let desk = Desk::with_fixtures();
    assert!(desk.json_and_warnings("new p.ron tiny --fleet north=XX").1.contains("no recapture is used"));
    desk.fails("fit p.ron", &["p.ron", "nothing to fit", "Match the effort files"]);
}
