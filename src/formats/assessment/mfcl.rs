//! MULTIFAN-CL: its `.tag` file, and the movement of its `.ini` and `.par` files.
//!
//! The headings are those by which FLR4MFCL finds each part. It drops a comment that has no space after its `#`, and
//! would misread any other, so the notes have none.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::{comments, decimal, spaced};
use crate::ocean::Month;

const NOTE: &str = "#|";

/// Length bins of a whole width, from a whole length.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LengthBins {
    pub first: u32,
    pub width: u32,
    pub count: u32,
}

pub struct TagGroup<'a> {
    pub region: usize,
    pub month: Month,
    pub programme: Option<&'a str>,
    /// By bin, from 0.
    pub released: &'a BTreeMap<u32, f64>,
    /// By bin at release, fishery and month.
    pub recaptures: BTreeMap<(u32, u32, Month), u32>,
}

pub fn tags(notes: &[String], LengthBins { first, width, count }: LengthBins, groups: &[TagGroup]) -> String {
    let mut text = comments(NOTE, notes);
    text += "# RELEASE GROUPS    STARTING LENGTH    NUMBER INTERVALS    INTERVAL LENGTH\n";
    text += &format!("{} {first} {count} {width}\n#\n# TAG RECOVERIES\n", groups.len());
    text +=
        &format!("#    {}\n{}\n", spaced(1..=groups.len()), spaced(groups.iter().map(|group| group.recaptures.len())));
    for (number, group) in (1..).zip(groups) {
        // The programme is read as the last word of its line.
        let programme = group.programme.unwrap_or("NONE").replace(|c: char| !c.is_alphanumeric(), "_");
        text += "#\n#---------------------------------\n";
        text += &format!("#  {number} - RELEASE REGION    YEAR    MONTH   Tag_program  {programme}\n");
        text += &format!("{} {} {}\n", group.region, group.month.year(), group.month.of_year());
        text += &spaced((0..count).map(|bin| decimal(group.released.get(&bin).copied().unwrap_or(0.0), 6)));
        text += "\n#\n# LENGTH RELEASE    FISHERY    RECAP YEAR    RECAP MONTH    NUMBER\n";
        for ((bin, fishery, month), tags) in &group.recaptures {
            text += &format!("{} {fishery} {} {} {tags}\n", first + bin * width, month.year(), month.of_year());
        }
    }
    text
}

/// One movement period's shares, by source and destination, and the coefficients that come nearest to them.
pub struct PeriodMovement {
    pub shares: Array2<f64>,
    pub coefficients: Vec<f64>,
}

/// The parts of a `.par` file that are about movement. A printed matrix has its sources as columns.
pub fn movement(notes: &[String], periods: &[PeriodMovement], age_classes: usize) -> String {
    let line =
        |values: &mut dyn Iterator<Item = &f64>| format!(" {}\n", spaced(values.map(|value| format!("{value:.14e}"))));
    let coefficients: String = periods.iter().map(|period| line(&mut period.coefficients.iter())).collect();
    let mut text = comments(NOTE, notes);
    text += &format!("# movement map \n {}\n", spaced(1..=periods.len()));
    text += &format!("# diff_coffs movement coefficients \n{coefficients}# movement matrices \n");
    for (number, period) in (1..).zip(periods) {
        let block: String = period.shares.columns().into_iter().map(|arriving| line(&mut arriving.iter())).collect();
        (1..=age_classes).for_each(|age| text += &format!("# Movement period {number}  age class {age}\n{block}"));
    }
    text + &format!("# Movement coefficients priors \n{coefficients}")
}
