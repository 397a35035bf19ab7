//! Reading large files.

use std::io::Write;
use std::time::Instant;

use crate::common::{Desk, outside};
use crate::timing::{median, peak_megabytes, seconds};

/// Times the way from a file of tagged fish to a map of them, and the same with each row ten times.
pub fn tables(desk: &Desk) {
    let packed = std::fs::read(outside("data/tags/iotc_tuna_full.csv.gz")).unwrap();
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(&packed[..])).unwrap();
    let (header, rows) = text.split_at(text.find('\n').unwrap() + 1);
    let mut tenfold = flate2::write::GzEncoder::new(vec![], flate2::Compression::default());
    std::iter::once(header).chain([rows; 10]).for_each(|part| tenfold.write_all(part.as_bytes()).unwrap());
    println!("\nFrom the Indian Ocean's tags to a map: `new` and then `plot`");
    for (name, bytes) in [("219,120 fish", packed.clone()), ("Ten times as many", tenfold.finish().unwrap())] {
        desk.write("fish.csv.gz", bytes);
        let lines = ["new fish.ron fish.csv.gz --force", "plot fish.ron tags -o fish.png"];
        let time = median((0..3).map(|_| lines.into_iter().map(|line| seconds(desk, line).0).sum()));
        let peak = lines.into_iter().filter_map(|line| peak_megabytes(desk, line)).fold(f64::NAN, f64::max);
        println!("  {name:42}{:8.1} ms, {peak:.0} MB", 1e3 * time);
    }
}

/// Adds a field from 20 months of the world at 0.05°. The file is sparse, so it takes no room on disk.
pub fn large_file(desk: &Desk) {
    let axes = [
        ("time", "months since 2001-01-01", 20, 0.5, 1.0),
        ("lat", "degrees_north", 3600, -89.975, 0.05),
        ("lon", "degrees_east", 7200, -179.975, 0.05),
    ];
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let text = |text: &str| {
        [words(&[text.len() as u32]), text.into(), vec![0; text.len().next_multiple_of(4) - text.len()]].concat()
    };
    // The header of a classic file: its dimensions, no attributes, and its variables, each with where its floats start.
    let mut header = [b"CDF\x01".to_vec(), words(&[0, 10, 3])].concat();
    let mut values = vec![];
    let start = 1024;
    axes.iter().for_each(|&(name, _, count, ..)| header.extend([text(name), words(&[count])].concat()));
    header.extend(words(&[0, 0, 11, 4]));
    for (i, (name, units, count, first, step)) in (0..).zip(axes) {
        let place = words(&[5, 4 * count, start + values.len() as u32]);
        header.extend([text(name), words(&[1, i, 12, 1]), text("units"), words(&[2]), text(units), place].concat());
        values.extend((0..count).flat_map(|k| (first + step * k as f32).to_be_bytes()));
    }
    let bytes = 4 * 20 * 3600 * 7200;
    let data = start + values.len() as u32;
    header.extend([text("large"), words(&[3, 0, 1, 2, 0, 0, 5, bytes, data])].concat());
    header.resize(start as usize, 0);
    desk.write("large.nc", [header, values].concat());
    std::fs::File::options().write(true).open(desk.path("large.nc")).unwrap().set_len((data + bytes).into()).unwrap();
    let started = Instant::now();
    let peak = peak_megabytes(desk, "fields project.ron add large.nc").unwrap_or(f64::NAN);
    assert!(desk.read("project.ron").contains("large.nc"));
    let work = "Adding a field from a 2 GB NetCDF file";
    println!("  {work:42}{:8.1} ms, {peak:.0} MB", 1e3 * started.elapsed().as_secs_f64());
}
