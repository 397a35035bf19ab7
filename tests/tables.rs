//! One invented survey, in each layout and spelling that a table can have. Every one must give the same records.

mod known_formats;
mod layouts;
mod made_up;
mod misread;
mod weighing;
mod wide_and_coded;

use std::io::Write;

use serde_json::json;

use crate::common::{Desk, assert_close, number, rows};

/// Four fish, let go on either side of 180°. Two came back.
const FISH: &str =
    "tag,species,length,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon,fleet
A101,SKJ,45,2001-03-14,-12.5,178.25,2001-06-20,-10.75,-178.5,FJPL
A102,SKJ,52,2001-03-14,-12.5,178.25,,,,
A103,YFT,61,2001-04-25,-9.25,-179.5,2002-01-15,-8.5,176.75,JPPS
A104,SKJ,48,2001-04-25,-9.25,-179.5,,,,
";

/// Month, longitude and latitude.
const RELEASES: [(&str, f64, f64); 2] = [("2001-03", 178.25, -12.5), ("2001-04", 180.5, -9.25)];
const RECAPTURES: [(&str, f64, f64); 2] = [("2001-06", 181.5, -10.75), ("2002-01", 176.75, -8.5)];

/// The ledger's month, place and amount for each record of a kind, with those that share a month and place summed.
fn ledger(desk: &Desk, kind: &str) -> Vec<(String, f64, f64, f64)> {
    desk.json("ledger p.ron -o ledger.csv");
    let (text, mut found) = (desk.read("ledger.csv"), Vec::<(String, f64, f64, f64)>::new());
    for row in rows(&text).iter().filter(|row| row[0] == kind) {
        let [lon, lat, amount] = [6, 7, 8].map(|i| row[i].parse::<f64>().unwrap_or(f64::NAN));
        let lon = lon.rem_euclid(360.0);
        match found.iter_mut().find(|known| (&*known.0, known.1, known.2) == (row[5], lon, lat)) {
            Some(known) => known.3 += amount,
            None => found.push((row[5].into(), lon, lat, amount)),
        }
    }
    found
}

fn assert_gives_the_fish(desk: &Desk, files: &str) {
    desk.json(&format!("new p.ron {files} --force"));
    let expected =
        |events: [(&str, f64, f64); 2], tags| events.map(|(month, lon, lat)| (month.to_owned(), lon, lat, tags));
    assert_eq!(ledger(desk, "release"), expected(RELEASES, 2.0), "{files}");
    assert_eq!(ledger(desk, "recapture"), expected(RECAPTURES, 1.0), "{files}");
}

#[test]
fn every_layout_of_tags_gives_the_same_fish() {
    let desk = Desk::new();
    let layouts: [&[(&str, &str)]; 13] = [
        &[("fish.csv", FISH)],
        &[(
            "merged.csv",
            "tag,date.x,lat.x,lon.x,date.y,lat.y,lon.y\n1,20010314,-12.5,178.25,20010620,-10.75,181.5\n2,20010314,-12.5,178.25,0,0,0
3,20010425,-9.25,180.5,20020115,-8.5,176.75\n4,20010425,-9.25,180.5,-9999,-9999,-9999\n",
        )],
        &[(
            "southwest.csv",
            "Tag,Year out,Julian day out,Lat out,Lon out,Days at liberty,Lat in,Lon in\n,,,°S,°W,,°S,°W\nA,2001,73,12.5,181.75,98,10.75,178.5
B,2001,73,12.5,181.75,,,\nC,2001,115,9.25,179.5,265,8.5,183.25\nD,2001,115,9.25,179.5,,,\n",
        )],
        &[(
            "pairs.csv",
            "Tag;Release date;Release position;Recapture date;Recapture position\n1;2001-03-14;-12.5, 178.25;2001-06-20;10°45'S 178°30'O
2;2001-03-14;POINT (178.25 -12.5);;\n3;2001-04-25;-9.25 -179.5;2002-01-15;(-8.5,176.75)\n4;2001-04-25;9.25S/179.5W;;\n",
        )],
        &[(
            "flagged.csv",
            "tag,recap,date,lat (DDMM),lon (DDMM)\n1,0,2001-03-14,-1230,17815\n2,0,2001-03-14,-1230,17815\n3,0,2001-04-25,-0915,-17930
4,0,2001-04-25,-0915,-17930\n1,1,2001-06-20,-1045,-17830\n3,1,2002-01-15,-0830,17645\n",
        )],
        &[(
            "darwin.csv",
            "organismID,eventDate,decimalLatitude,decimalLongitude,individualCount,occurrenceRemarks\n1,2001-03-14,-12.5,178.25,1,tagged
2,2001-03-14,-12.5,178.25,1,tagged\n3,2001-04-25,-9.25,-179.5,1,tagged\n4,2001-04-25,-9.25,-179.5,1,tagged
1,2001-06-20,-10.75,-178.5,1,recaptured\n3,2002-01-15,-8.5,176.75,1,recaptured\n",
        )],
        &[(
            "species.csv",
            "Release date,Lat,Lon,SKJ released,Recapture date,Recapture lat,Recapture lon\n2001-03-14,-12.5,178.25,2,2001-06-20,-10.75,-178.5
2001-04-25,-9.25,-179.5,2,2002-01-15,-8.5,176.75\n",
        )],
        &[(
            "spanish.csv",
            "Programa de marcado;;;;;;\n;;;;;;\nMarca;Fecha marcado;Latitud marcado;Longitud marcado;Fecha recaptura;Latitud recaptura;Longitud recaptura
;dd/mm/aa;grados;grados;dd/mm/aa;grados;grados
A101;14/03/01;-12,5;178,25;20/06/01;-10,75;-178,5\nA102;14/03/01;-12,5;178,25;;;\n\nA103;25/04/01;-9,25;-179,5;15/01/02;-8,5;176,75\nA104;25/04/01;-9,25;-179,5;NA;NA;NA\n",
        )],
        &[(
            "two_headers.tsv",
            "\tRelease\t\t\tRecapture\t\t\nTag\tDate\tLat\tLon\tDate\tLat\tLon
A101\t14-Mar-01\t12°30'S\t178°15'E\t20-Jun-01\t10°45'S\t178°30'W\nA102\t14-Mar-01\t12°30'S\t178°15'E\t\t\t
A103\t25-Apr-01\t9°15'S\t179°30'W\t15-Jan-02\t8°30'S\t176°45'E\nA104\t25-Apr-01\t9°15'S\t179°30'W\t\t\t\n",
        )],
        &[(
            "events.txt",
            "tag  event      year month day   lat     lon\nA101 release    2001  3 14 -12.5  178.25\nA101 recapture  2001  6 20 -10.75 181.5
A102 release    2001  3 14 -12.5  178.25\nA103 release    2001  4 25 -9.25 180.5\nA104 release    2001  4 25 -9.25 180.5\nA103 recapture  2002  1 15 -8.5  176.75\n",
        )],
        &[
            ("let_go.csv", "TagNo,RelDate,RelLat,RelLong\n101,36964,-12.5,178.25\n102,36964,-12.5,178.25\n103,37006,-9.25,-179.5\n104,37006,-9.25,-179.5\n"),
            ("back.csv", "TagNo,RecDate,RecLat,RecLong\n00101,6/20/2001,-10.75,-178.5\n00103,1/15/2002,-8.5,176.75\n"),
        ],
        &[
            ("runs.csv", "date,lat,lon,released,first_tag,last_tag\n20010314,1230S,17815E,2,A101,A102\n20010425,0915S,17930W,2,A103,A104\n"),
            ("returns.csv", "tag,date,lat,lon\nA101,20010620,1045S,17830W\nA103,20020115,0830S,17645E\n"),
        ],
        &[
            ("cruises.csv", "release_id,release_date,latitude,longitude,n_released\nC1,2001-03-14,-12.5,178.25,2\nC2,2001-04-25,-9.25,-179.5,2\nTotal,,,,4\n"),
            ("caught.csv", "release_id,recapture_date,latitude,longitude\nC1,2001-06-20,-10.75,-178.5\nC2,2002-01-15,-8.5,176.75\n"),
        ],
    ];
    for files in layouts {
        files.iter().for_each(|(name, text)| desk.write(name, text));
        assert_gives_the_fish(&desk, &files.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" "));
    }
}

#[test]
fn every_container_gives_the_same_fish() {
    let desk = Desk::with_fixtures();
    let mut gzip = flate2::write::GzEncoder::new(vec![], flate2::Compression::fast());
    gzip.write_all(FISH.as_bytes()).unwrap();
    desk.write("fish.csv.gz", gzip.finish().unwrap());
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(vec![]));
    for (name, text) in [("README.txt", "Fish that we tagged.\n"), ("data/fish.csv", FISH)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    desk.write("fish.zip", zip.finish().unwrap().into_inner());
    let unicode = format!("\u{feff}{}", FISH.replace(',', "\t").replace('\n', "\r\n").to_uppercase());
    desk.write("unicode.txt", unicode.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.write("mac.csv", FISH.replace('\n', "\r").replace(',', ", ").replace('_', " "));
    for file in
        ["fish.csv.gz", "fish.zip", "unicode.txt", "mac.csv", "tables/fish.xlsx", "tables/fish.xls", "tables/fish.ods"]
    {
        assert_gives_the_fish(&desk, file);
    }
    desk.write("cut.csv.gz", &std::fs::read(desk.path("fish.csv.gz")).unwrap()[..60]);
    desk.fails("inspect cut.csv.gz", &["cut.csv.gz", "cannot be unpacked"]);
    for (text, cause) in [("", "there is no table"), ("year,month,lat,lon,hooks\n", "no rows below its header")] {
        desk.write("empty.csv", text);
        ["inspect empty.csv", "new q.ron empty.csv"]
            .into_iter()
            .for_each(|line| desk.fails(line, &["empty.csv", cause]));
    }
    desk.fails("inspect tables/fish.xlsx --sheet Other", &["fish.xlsx", "no sheet", "Tags"]);
}

#[test]
fn a_bad_row_is_listed_with_its_line_and_the_rest_are_read() {
    let desk = Desk::new();
    desk.write(
        "fish.csv",
        FISH.replace("A102,SKJ,52,2001-03-14", "A102,SKJ,52,2001-02-31")
            .replace("-9.25,-179.5,,,,", "-9.25,-179.5,,,,,,x"),
    );
    let (facts, warnings) = desk.json_and_warnings("inspect fish.csv");
    assert_eq!(
        [&facts["unreadable"][0]["line"], &facts["unreadable"][1]["line"], &facts["recaptures_usable"]],
        [3, 5, 2]
    );
    assert!(warnings.contains("fish.csv, line 3") && warnings.contains("2001-02-31"), "{warnings}");
    let made = desk.json("new p.ron fish.csv");
    assert_eq!([&made["tags_released"], &made["tags_left_out"]["unreadable"]], [2, 2]);
}

#[test]
fn a_doubtful_date_is_asked_about_and_the_answer_is_saved() {
    let desk = Desk::new();
    desk.write(
        "fish.csv",
        "tag,release date,release lat,release lon\n1,03/04/2001,-12.5,178.25\n2,05/06/2001,-9.25,177.5\n",
    );
    desk.fails("new p.ron fish.csv", &["fish.csv, line 2", "03/04/2001", "--dates day-first", "--dates month-first"]);
    for (order, month) in [("day-first", "2001-04"), ("month-first", "2001-03")] {
        desk.json(&format!("new p.ron fish.csv --force --dates {order}"));
        assert_eq!(ledger(&desk, "release")[0].0, month);
    }
}

#[test]
fn columns_with_no_known_names_are_given_their_roles() {
    let desk = Desk::new();
    desk.write("fish.csv", format!("a,b,c,d,e,f,g,h,i,j\n{}", FISH.split_once('\n').unwrap().1));
    let roles = ["tag=a", "date=d", "lat=e", "lon=6", "recapture-date=g", "recapture-lat=H", "recapture-lon=i"];
    assert_gives_the_fish(&desk, &format!("fish.csv --column {}", roles.join(" --column ")));
    desk.fails("inspect fish.csv --kind tags --column lat=z", &["fish.csv", "no column", "z"]);
}

#[test]
fn columns_that_would_change_the_counts_are_not_passed_over_in_silence() {
    let desk = Desk::new();
    for (text, column) in [
        ("Year,Month,Lat,Lon,effort,std effort\n2005,5,2.5,62.5,8,3\n", "std effort"),
        ("date,lat,lon,hours,fishing_hours\n2006-12-01,-4.5,175.5,155,76\n", "hours"),
        ("Release date,Lat,Lon,number released,number tagged\n2006-04-05,-3.02,-177.5,63,10\n", "number tagged"),
        (
            "date,lat,lon,hooks,small halibut weight,big halibut weight\n2006-12-01,54.5,-145.5,155,76,9\n",
            "big halibut weight",
        ),
    ] {
        desk.write("table.csv", text);
        assert!(
            desk.json_and_warnings("inspect table.csv").1.contains(&format!("no use is made of \"{column}\"")),
            "{text}"
        );
    }
    let row = |i: usize| {
        format!("{i},{},2012-04-{:02},{},-40.5\n", ["Mary", "Lee"][i / 20], 1 + i % 20, 30.0 + 0.1 * i as f64)
    };
    desk.write("sharks.csv", "Rec #,Name,Date,Lat,Lon\n".to_owned() + &(0..40).map(row).collect::<String>());
    assert_eq!(desk.json("inspect sharks.csv")["tracks"], 2);
}

#[test]
fn names_that_look_the_same_are_one_fleet() {
    let desk = Desk::new();
    let rows = ["Côte d'Or.", "co\u{302}te d'or", "\"Côte\nd'Or\"", "Côte\u{a0}d'Or\u{200b}"]
        .map(|name| format!("2001,3,{name},-12.5,178.5,4\n"));
    desk.write(
        "effort.csv",
        [
            format!("year,month,fleet,lat,lon,days\n{}", rows.concat()).as_bytes(),
            b"2001,4,C\xf4te d'Or,-11.5,177.5,4\n",
        ]
        .concat(),
    );
    let facts = desk.json("inspect effort.csv");
    assert_eq!((&facts["fleets"], number(&facts["total_effort"])), (&json!(["CÔTE D'OR"]), 20.0));
}

#[test]
fn every_layout_of_effort_gives_the_same_squares() {
    let desk = Desk::new();
    let layouts = [
        "Year,Month,LatC5,LonC5,Hooks,YFT,BET\n2001,3,-12.5,172.5,1500,10,2\n2001,4,-7.5,-177.5,2500.5,30,0\n",
        "yy,mm,lat_short,lon_short,hhooks,yft_c,bet_c\n2001,3,15S,170E,1500,10,2\n2001,4,10S,180W,2500.5,30,0\n",
        "YEAR,MONTH,FISHING_GROUND_CODE,EFFORT,CATCH\n2001,3,6210170,\"1,500\",12\n2001,4,6305175,\"2,500.5\",30\n",
        "YearC,TimePeriodID,SquareTypeCode,QuadID,Lat,Lon,Eff1,YFT,BET\n2001,3,5x5,2,10,170,1500,10,2\n2001,4,5x5,3,5,175,2500.5,30,0\n",
        "date;espèce;latitude;longitude;hameçons;captures\n2001-03;YFT;-12,5;172,5;1 500;10\n2001-03;BET;-12,5;172,5;1 500;2\n2001-04;YFT;-7,5;182,5;2 500,5;30\n",
    ];
    for text in layouts {
        desk.write("effort.csv", text);
        desk.json("new p.ron effort.csv --force --square 5");
        let found: Vec<_> = ledger(&desk, "effort").into_iter().map(|(month, lon, lat, _)| (month, lon, lat)).collect();
        assert_eq!(found, [("2001-03".into(), 172.5, -12.5), ("2001-04".into(), 182.5, -7.5)], "{text}");
        let facts = desk.json("inspect effort.csv --square 5");
        assert_eq!([&facts["total_effort"], &facts["total_catch"]], [4000.5, 42.0], "{text}");
    }
}

#[test]
fn a_quarter_on_a_corner_is_asked_about_and_spread_with_its_total() {
    let desk = Desk::with_fixtures();
    desk.write("effort.csv", "year,quarter,fleet,lat,lon,days,catch\n2000,3,CCLL,0,178,90,9\n2000,3,CCLL,0,180,30,6\n");
    let warnings = desk.json_and_warnings("data format-1.ron add effort.csv --square 2").1;
    assert!(warnings.contains("south-west corners") && warnings.contains("--corner"), "{warnings}");
    desk.json("table format-1.ron cpue --fleet CCLL -o months.csv");
    let text = desk.read("months.csv");
    let column = text.lines().next().unwrap().split(',').position(|name| name == "effort").unwrap();
    let efforts: Vec<f64> =
        rows(&text).iter().map(|row| row[column].parse().unwrap()).filter(|effort| *effort > 0.0).collect();
    assert_eq!(efforts.len(), 3, "{text}");
    efforts.into_iter().for_each(|effort| assert_close(effort, 40.0, 1e-9, "a month's effort"));
}

#[test]
fn filters_go_through_the_ledger() {
    let desk = Desk::new();
    desk.write("fish.csv", FISH);
    desk.json("new p.ron fish.csv");
    desk.json("mend p.ron even-effort");
    let after = |flags: &str| {
        desk.json(&format!("set p.ron {flags}"));
        let ledger = desk.json("ledger p.ron");
        (number(&ledger["tags_released"]), ledger["recaptures_left_out"].clone())
    };
    assert_eq!(after("--species skipjack"), (3.0, json!({"other species": 1})));
    assert_eq!(after("--species --lengths 50,70"), (2.0, json!({"other length": 1})));
    assert_eq!(after("--lengths --mixing-days 100"), (4.0, json!({"mixing period": 1})));
    // The first went 218 miles in 98 days, and the second 227 in 265.
    assert_eq!(after("--mixing-days --max-speed 2"), (4.0, json!({"too fast": 1})));
    assert_eq!(after("--max-speed"), (4.0, json!({})));
}

#[test]
fn recaptures_alone_are_warned_of_or_refused() {
    let desk = Desk::new();
    desk.write("back.csv", FISH.lines().filter(|line| !line.ends_with(',')).collect::<Vec<_>>().join("\n"));
    assert!(desk.json_and_warnings("new p.ron back.csv").1.contains("Mortality cannot be estimated"));
    desk.write("loose.csv", "tag,recapture_date,lat,lon\nA101,2001-06-20,-10.75,-178.5\n");
    desk.fails("new q.ron loose.csv", &["loose.csv", "recaptures only"]);
}

#[test]
fn a_column_that_cannot_be_what_its_heading_says_is_not_dropped_in_silence() {
    let desk = Desk::new();
    desk.write("effort.csv", "year,quarter,fleet,lat,lon,days,skj_kg\n2001,2E+00,PL,-14,178,86,2097 kg\n");
    let (found, warnings) = desk.json_and_warnings("inspect effort.csv");
    assert!(
        found["first_date"] == "2001-04-01" && warnings.contains(r#""skj_kg" is not read as the catch"#),
        "{found} {warnings}"
    );
    desk.write("field.csv", "lon,lat,sst\n178,0,1\n179,0,2\n#N/A,1,3\n179,1,4\n");
    desk.fails("inspect field.csv", &["field.csv, line 4", "#N/A"]);
}

#[test]
fn a_table_whose_only_date_is_named_as_the_recaptures_is_of_recaptures() {
    let desk = Desk::new();
    desk.write("back.csv", "tag,FECHA,lat,lon\nA1,2001-03-15,1.5,60.5\n");
    let found = desk.json("inspect back.csv --column recapture-date=FECHA");
    assert!(found["layout"] == "recaptures" && found["columns"]["lat"] == "recapture-lat", "{found}");
}
