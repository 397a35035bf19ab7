//! Drawing, comparing and exporting from the command line.

use serde_json::{Value, json};

use crate::common::{Desk, assert_close, number, rows};

fn tiny() -> Desk {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron tiny/domain --fleet south=BBPS");
    desk
}

/// The region map of the project, north row first.
fn map(desk: &Desk) -> String {
    let text = desk.read("p.ron");
    let lines = text.split("regions: [\n").nth(1).unwrap().lines().map_while(|line| line.trim().strip_prefix('"'));
    lines.map(|line| line.replace([' ', '"', ','], "")).collect::<Vec<_>>().join(" ")
}

fn names(listed: &Value) -> Vec<&str> {
    listed["regions"].as_array().unwrap().iter().map(|region| region["name"].as_str().unwrap()).collect()
}

#[test]
fn regions_are_drawn_by_command() {
    let desk = tiny();
    for (change, after) in [
        ("rectangle 179,-179,1,2", "1332 1022 1122"),
        ("polygon 178,-1 -179,-1 -179,0 178,0", "1332 1022 4442"),
        ("brush -178.5,1.5 -178.5,0.5 --into 3", "1333 1023 4442"),
        ("fill 181.5,-0.5 --into 4", "1333 1023 4444"),
        ("split 4 180,-5 180,5", "1333 1023 4455"),
        ("move-corner 5 180,-1 178,-1.2", "1333 1023 4555"),
        ("merge 2 3", "1333 1033 4555"),
        ("delete 4", "1333 1033 5555"),
        ("land 181.5,1.5", "1330 1033 5555"),
        ("water 179.5,0.5", "1330 1533 5555"),
        ("domain 177,-178,-1,1", "11533 55555"),
    ] {
        desk.json(&format!("regions p.ron {change}"));
        assert_eq!(map(&desk), after, "{change}");
    }
    let before = desk.read("p.ron");
    desk.fails("regions p.ron rectangle 10,20,0,5", &["p.ron", "no cell of the grid"]);
    desk.fails("regions p.ron rectangle 170,160,0,5", &["swap them"]);
    desk.fails("regions p.ron merge 1 1", &["with itself"]);
    desk.fails("regions p.ron merge 1 9", &["no region 9"]);
    assert_eq!(desk.read("p.ron"), before);
}

#[test]
fn regions_go_out_as_geojson_and_come_back() {
    let desk = tiny();
    ["rectangle 179,181,1,2", "rename 3 <b>\"=x", "recolour 3 #102030", "export r.geojson"]
        .iter()
        .for_each(|change| drop(desk.json(&format!("regions p.ron {change}"))));
    let written: Value = serde_json::from_str(&desk.read("r.geojson")).unwrap();
    let halves = json!([
        [[[179.0, 1.0], [180.0, 1.0], [180.0, 2.0], [179.0, 2.0], [179.0, 1.0]]],
        [[[-180.0, 1.0], [-179.0, 1.0], [-179.0, 2.0], [-180.0, 2.0], [-180.0, 1.0]]]
    ]);
    let sorted = |polygon: &Value| {
        let mut points: Vec<String> = polygon[0].as_array().unwrap().iter().skip(1).map(Value::to_string).collect();
        points.sort();
        points
    };
    (0..2).for_each(|i| {
        assert_eq!(sorted(&written["features"][2]["geometry"]["coordinates"][i]), sorted(&halves[i]), "cut at 180°")
    });
    let drawn = desk.json("regions p.ron");
    desk.json("regions p.ron delete 3");
    assert_eq!(desk.json("regions p.ron import r.geojson"), drawn);
}

#[test]
fn other_programs_zones_are_imported_with_what_was_doubtful() {
    let desk = tiny();
    let feature = |name: &str, geometry: Value| json!({"type": "Feature", "properties": {"id": 4, "GEONAME": name}, "geometry": geometry});
    let polygon = |west: f64, east: f64| json!({"type": "Polygon", "coordinates": [[[west, 1.0], [east, 1.0], [east, 2.0], [west, 2.0], [west, 1.0]]]});
    let features = [
        feature("Across", polygon(179.0, -179.0)),
        feature("Far", polygon(10.0, 20.0)),
        feature("Port", json!({"type": "Point", "coordinates": [179, 0]})),
    ];
    desk.write("z.json", json!({"type": "FeatureCollection", "features": features}).to_string());
    let (listed, warnings) = desk.json_and_warnings("regions p.ron import z.json");
    assert_eq!((map(&desk).as_str(), names(&listed)), ("2112 2022 2222", vec!["Across", "Elsewhere"]));
    assert!(["\"Far\"", "number 3", "short way round"].iter().all(|word| warnings.contains(word)), "{warnings}");

    desk.write("z.eez", "# zones\n7 7 0 0\n7 7 0 9\n0 0 0 9\n");
    desk.json("regions p.ron import z.eez");
    assert_eq!(map(&desk), "771010 70109 1010109");
    desk.write(
        "eez.dat",
        "# count\n2\n# West\n178 -1\n179 -1\n179 2\n178 2\n178 -1\n# East\n181 -1\n182 -1\n182 2\n181 2\n181 -1\n",
    );
    assert_eq!(names(&desk.json("regions p.ron import eez.dat")), ["West", "East", "Elsewhere"]);
    assert_eq!(map(&desk), "1332 1032 1332");

    desk.write("old.dat", b"1\n# Cura\xe7ao\x1b\n178 -1\n179 -1\n179 2\n178 -1\n");
    let (listed, warnings) = desk.json_and_warnings("regions p.ron import old.dat");
    assert!(names(&listed)[0] == "Curaçao" && warnings.contains("not UTF-8"), "{warnings}");

    use shapefile::{Point, Polygon, PolygonRing, dbase};
    let ring = |[west, east, south, north]: [f64; 4]| {
        [(west, south), (west, north), (east, north), (east, south)].map(|(x, y)| Point::new(x, y)).to_vec()
    };
    let table = dbase::TableWriterBuilder::new().add_character_field("NAME".try_into().unwrap(), 20);
    let mut writer = shapefile::Writer::from_path(desk.path("z.shp"), table).unwrap();
    let mut record = dbase::Record::default();
    record.insert("NAME".into(), dbase::FieldValue::Character(Some("Ring".into())));
    let shape = Polygon::with_rings(vec![
        PolygonRing::Outer(ring([179.0, 182.0, -1.0, 2.0])),
        PolygonRing::Inner(ring([180.1, 180.9, 0.1, 0.9])),
    ]);
    writer.write_shape_and_record(&shape, &record).unwrap();
    drop(writer);
    assert_eq!(names(&desk.json("regions p.ron import z.shp")), ["Ring", "Elsewhere"]);
    assert_eq!(map(&desk), "2111 2021 2111");

    let whole = std::fs::read(desk.path("z.shp")).unwrap();
    for end in (0..whole.len()).step_by(23).filter(|&end| end != 100) {
        desk.write("z.shp", &whole[..end]);
        desk.fails("regions p.ron import z.shp", &["z.shp", "not a whole shapefile"]);
    }
    desk.write("z.prj", "PROJCS[\"WGS_1984_UTM_Zone_60N\"]");
    desk.fails("regions p.ron import z.shp", &["z.prj", "projected", "WGS 84"]);
    for (file, contents, cause) in [
        ("z.json", polygon(500000.0, 600000.0).to_string(), "a point at 500000"),
        ("z.json", "{\"type\":\n\"Feat".into(), "line 2"),
        ("z.json", polygon(10.0, 20.0).to_string(), "no zone has any water"),
        ("z.eez", "1 1 1 1\n1 1 1\n".into(), "line 2: this row has 3 cells"),
        ("eez.dat", "1\n178 -1\n179 -1\n".into(), "line 3: the file ends"),
    ] {
        desk.write(file, contents);
        desk.fails(&format!("regions p.ron import {file}"), &[file, cause]);
    }
    assert_eq!(map(&desk), "2111 2021 2111");
}

#[test]
fn settings_and_constraints_are_stored_and_an_empty_season_is_explained() {
    let desk = tiny();
    let (listed, warnings) = desk.json_and_warnings(
        "set p.ron --seasons 12,3 --period Warm=2000-06,2000-07 --tie D --fix M=0.3 --bound q:south=0.001,0.0011",
    );
    assert!(warnings.contains("no month of the model is in season 1, Dec–Feb"), "{warnings}");
    assert_eq!(listed["seasons"][2], json!({"season": 3, "name": "Warm", "months": 2}));
    let (fit, warnings) = desk.json_and_warnings("fit p.ron");
    assert_eq!(
        [&fit["parameters"][0]["value"], &fit["parameters"][0]["fixed"], &fit["parameters"][2]["on_bound"]],
        [&json!(0.3), &json!(true), &json!(true)]
    );
    assert!(warnings.contains("on a bound: q of BBPS"), "{warnings}");
    assert_eq!(desk.json("fit p.ron --free M")["parameters"][0]["fixed"], false);
    desk.write("values.csv", "name,fleet,season,region,value\nD,,1,1,5\nD,,1,2,6\n");
    for (command, cause) in [
        ("evaluate p.ron --parameters values.csv", "line 3: D in region 2, season 1 is tied"),
        ("set p.ron --tie u,v", "u cannot be tied to v"),
        ("set p.ron --fix u:r7=1", "no u in region 7"),
        ("set p.ron --fix w=1", "names no parameter"),
        ("set p.ron --bound D=9,2", "between 9 and 2"),
        ("set p.ron --size 0", "size cannot be 0"),
        ("set p.ron --period A=2000-06,2000-08 --period B=2000-08,2000-09", "overlaps"),
        ("profile p.ron M", "M is fixed"),
        ("profile p.ron u", "more than one parameter"),
        ("fit p.ron --folds 3", "2 releases cannot be split into 3 folds"),
    ] {
        desk.fails(command, &[cause]);
    }
}

#[test]
fn fits_are_ranked_only_against_those_of_the_same_data() {
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    let regions = desk.json("fit project.ron --folds 3 --name Regions");
    let uniform = desk.json("fit project.ron --movement uniform --likelihood negative-binomial --starts 2");
    assert!(uniform["held_out_nll"].is_null() && uniform["parameters"][9]["name"] == "size");
    let table = desk.json("fits project.ron score 2 --folds 3");
    let [first, second] = [&table["fits"][0], &table["fits"][1]];
    assert_eq!(
        [&first["name"], &first["held_out_nll"], &first["aic_above_best"]],
        [&json!("Regions"), &regions["held_out_nll"], &json!(0.0)]
    );
    assert_close(number(&second["aic"]), 2.0 * number(&uniform["nll"]) + 20.0, 1e-12, "AIC");
    assert!(number(&second["held_out_above_best"]) > 50.0);

    assert!(desk.json_and_warnings("regions project.ron domain 140,190,-20,12").1.contains("recaptures are now used"));
    desk.json("fit project.ron");
    let table = desk.json("fits project.ron delete 2");
    assert!(
        table["fits"][0]["aic_above_best"].is_null()
            && table["fits"][0]["not_ranked"].as_str().unwrap().contains("different data")
    );
    desk.json("fits project.ron restore 1");
    assert_close(number(&desk.json("evaluate project.ron")["nll"]), number(&regions["nll"]), 1e-12, "restored");
}

#[test]
fn folds_starts_and_the_chosen_prior_are_the_same_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let desk = Desk::new();
        desk.json("sample skipjack-west .");
        desk.json("regions project.ron domain 145,165,-12,6 --cell-size 2");
        desk.json(&format!("fit project.ron --folds 2 --starts 3 --prior auto --seed 4 --threads {threads}"))
    });
    assert_eq!(one, three);
}

#[test]
fn every_view_and_table_is_exported() {
    let desk = Desk::with_fixtures();
    desk.json("fits format-1.ron rename 2 =<i>&");
    let still = ["attrition", "residuals-by-month", "qq", "correlations", "profile", "history"];
    for view in ["density", "movement", "regions", "imagined", "triangles", "residuals", "peclet", "returns"]
        .into_iter()
        .chain(still)
    {
        let plot = format!(
            "plot format-1.ron {view} --width 300 --beside 2 --release -179.5,0.5,2000-06 --parameter u:r1:s2 -o"
        );
        desk.json(&format!("{plot} v.png"));
        desk.json(&format!("{plot} v.svg"));
        assert!(desk.read("v.svg").contains(">=&lt;i&gt;&amp;") || view == "correlations", "{view}");
        if still.contains(&view) {
            desk.fails(&format!("{plot} v.gif"), &["does not change with the month"]);
            continue;
        }
        desk.json(&format!("{plot} v.gif --to 2000-08"));
        let frames: Vec<_> = gif::Decoder::new(std::fs::File::open(desk.path("v.gif")).unwrap())
            .unwrap()
            .into_iter()
            .map(Result::unwrap)
            .collect();
        assert!(frames.len() == 4 && frames[0].buffer != frames[3].buffer, "{view}");
    }
    let tables = [
        ("parameters", 31),
        ("fits", 2),
        ("regions", 9),
        ("ledger", 53),
        ("recaptures", 8),
        ("returns", 35),
        ("cells", 5),
        ("months", 7),
    ];
    for (table, count) in tables.into_iter().chain([
        ("attrition", 7),
        ("density", 11),
        ("movement", 33),
        ("correlations", 22 * 22),
        ("recaptures --at 178.5,1.5", 2),
    ]) {
        desk.json(&format!("table format-1.ron {table} -o t.csv"));
        assert_eq!(rows(&desk.read("t.csv")).len(), count, "{table}");
    }
    for (table, start) in [("fits", "\n2,'=<i>&,"), ("profiles", "\nM,"), ("history", "\n1,")] {
        desk.json(&format!("table format-1.ron {table} -o t.csv"));
        assert!(desk.read("t.csv").contains(start), "{table}");
    }
}

#[test]
fn regions_that_nearly_circle_the_globe_come_back_from_geojson() {
    let desk = tiny();
    desk.json("regions p.ron domain -170,170,-60,-56 --cell-size 2");
    let before = desk.json("regions p.ron export r.geojson");
    assert_eq!(desk.json("regions p.ron import r.geojson"), before);
}

#[test]
fn a_month_with_nothing_to_predict_has_no_residual() {
    let desk = tiny();
    desk.replace("tiny/south_ss.dat", "2000/06 01S 180W 3 12\n2000/06 01S 179W 5 12\n", "");
    desk.json("table p.ron months --fleet BBPS -o m.csv");
    let text = desk.read("m.csv");
    let (void, fished): (Vec<_>, Vec<_>) = rows(&text).into_iter().partition(|row| row[2] == "0");
    assert!(!void.is_empty() && void.iter().all(|row| row[3].is_empty()), "{text}");
    assert!(!fished.is_empty() && fished.iter().all(|row| !row[3].is_empty()));
}

#[test]
fn only_the_last_fits_curvature_is_stored_and_damage_to_it_does_no_harm() {
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    desk.json("fit project.ron");
    desk.json("regions project.ron rectangle 144,145,-2,12 --into 1");
    desk.write("damaged.ron", desk.read("project.ron").replacen("learnt: \"", "learnt: \"damage", 1));
    let [warm, cold] =
        ["project.ron", "damaged.ron"].map(|file| number(&desk.json(&format!("fit {file}"))["objective"]));
    assert_close(warm, cold, 1e-8, "the same minimum");
    assert_eq!(desk.read("project.ron").matches("learnt:").count(), 1);
}
