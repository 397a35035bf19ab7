//! How whole commands grow with ten times the cells, months, releases or tracks, on simulated basins.

use crate::common::Desk;
use crate::surveys::basin;
use crate::timing::seconds;

const COMMANDS: [(&str, &str); 5] = [
    ("fit", "fit project.ron"),
    ("zones", "zones project.ron"),
    ("report", "report project.ron -o report.html"),
    ("GIF", "plot project.ron density -o density.gif"),
    ("design", "design project.ron --replicates 0"),
];

/// The seconds of each command, at the quicker of two tries. The plan is of the real releases.
fn times(desk: &Desk, model: &str) -> [f64; 5] {
    desk.json(&format!("set project.ron {model}"));
    COMMANDS.map(|(name, line)| {
        if name == "design" {
            desk.json("plan project.ron add Real --as-released");
        }
        let before = desk.read("project.ron");
        let once = |()| {
            desk.write("project.ron", &before);
            seconds(desk, line).0
        };
        [(); 2].map(once).into_iter().fold(f64::MAX, f64::min)
    })
}

pub fn report() {
    // Both sizes divide the basin whole, so that no cell is left outside its 16 regions. The second gives 10.24 times the cells.
    const CELL_SIZE: f64 = 2.0;
    const SMALL_CELL_SIZE: f64 = 0.625;
    println!("\nTen times the size: the seconds before, and how many times as long it takes");
    let usual = "--months 24 --rel 30";
    for (model, tracks) in [("--preset recommended", ""), ("--engine kalman", "--tracks 20")] {
        let before = times(&basin(&format!("{usual} {tracks}"), CELL_SIZE, "4x4"), model);
        let larger = match tracks {
            "" => vec![
                ("cells", usual, SMALL_CELL_SIZE),
                ("months", "--months 240 --rel 30", CELL_SIZE),
                ("releases", "--months 24 --rel 300", CELL_SIZE),
            ],
            _ => vec![("tracks", "--months 24 --rel 30 --tracks 200", CELL_SIZE)],
        };
        for (what, flags, cell_size) in larger {
            let after = times(&basin(flags, cell_size, "4x4"), model);
            let each = (0..COMMANDS.len())
                .map(|i| format!("{} {:.2} s, {:.1}", COMMANDS[i].0, before[i], after[i] / before[i]));
            println!("  {what:9}{}", each.collect::<Vec<_>>().join("; "));
        }
    }
}
