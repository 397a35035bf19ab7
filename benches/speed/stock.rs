//! The Stock workspace, as whole commands.

use crate::common::Desk;
use crate::timing::{ROUNDS, median, peak_megabytes, row, seconds};

pub fn samples() {
    let desk = &Desk::new();
    desk.json("sample cod cod");
    desk.json("sample anchoveta peru");
    // All the casts are put in the 350 weeks, so that none is only backdrop.
    let casts = desk.read("peru/plankton.csv");
    let date = |i: usize| format!("{}-{:02}-{:02}", 1993 + i % 81 / 12, 1 + i % 81 % 12, 1 + i % 28);
    let crowded = casts.lines().skip(2).enumerate().map(|(i, row)| format!("{}{}\n", date(i), &row[10..]));
    desk.write("crowded.csv", format!("date,lat,lon,phytoplankton,zooplankton\n{}", crowded.collect::<String>()));
    println!("\nThe Stock workspace");
    for (work, line) in [
        ("A leave-one-out forecast", "forecast cod/cod.csv --target CR --lead 3 --inputs TS,CS,LB:1 --from 1979"),
        ("The paper's Table 3", "forecast cod/project.ron --compare --training leave-one-out"),
        ("16,099 casts to 353 weekly maps", "krige crowded.csv --value zooplankton --transform rank -o maps.csv"),
        (
            "The same on quarter degrees",
            "krige crowded.csv --value zooplankton --transform rank --cell-size 0.25 -o maps.csv",
        ),
        ("The hidden stock", "stock peru/project.ron"),
        ("Two fields, the stock and all lags", "correlate peru/project.ron"),
    ] {
        let time = median((0..ROUNDS).map(|_| seconds(desk, line).0));
        row(work, time, format!("{:.0} MB", peak_megabytes(desk, line).unwrap_or(f64::NAN)));
    }
}
