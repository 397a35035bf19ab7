//! Findings of positions on land, with a sign flipped, or with their coordinates swapped.

use std::collections::{HashMap, HashSet};

use super::finding::{Anomaly, CheckInputs, Finding, Repair, Severity, grouped};
use super::of_tags::speed_limit;
use super::proposal::middle_extent;
use crate::data::{FleetIndex, Recapture, RecordKind, RowChange};
use crate::ocean::{Position, coast};

/// How many distinct places a set of records has near each point.
struct PlaceDensity {
    side: f64,
    counts: HashMap<[i32; 2], usize>,
}

impl PlaceDensity {
    fn new(places: impl Iterator<Item = Position>) -> Self {
        let mut seen = HashSet::new();
        let distinct: Vec<Position> = places.filter(|&at| seen.insert(bin(at, 0.05))).collect();
        let span =
            middle_extent(&distinct).map_or(0.0, |extent| (extent.east - extent.west).max(extent.north - extent.south));
        // A whole number of bins goes round the globe.
        let side = [0.5, 1.0, 2.0].into_iter().find(|side| 10.0 * side >= span).unwrap_or(5.0);
        let mut counts = HashMap::new();
        distinct.into_iter().for_each(|at| *counts.entry(bin(at, side)).or_default() += 1);
        Self { side, counts }
    }

    fn near(&self, at: Position) -> usize {
        let beside = (0..9).map(|i| Position {
            lon: at.lon + self.side * f64::from(i % 3 - 1),
            lat: at.lat + self.side * f64::from(i / 3 - 1),
        });
        beside.filter_map(|at| self.counts.get(&bin(at, self.side))).sum()
    }
}

fn bin(at: Position, side: f64) -> [i32; 2] {
    [at.lon.rem_euclid(360.0), at.lat].map(|degrees| (degrees / side).floor() as i32)
}

/// The coastline is good to a few miles. Whole degrees may be any corner of a cell.
fn is_on_land(at: Position, size: [f64; 2]) -> bool {
    let rounding = if at.lon.fract() == 0.0 && at.lat.fract() == 0.0 { 1.0 } else { 0.1 };
    coast::is_inland(at, (size[0].max(size[1]) / 2.0).max(rounding))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PositionSlip {
    Latitude,
    Longitude,
    Swap,
    /// Zeros, which stand for no position.
    Zeros,
    Unexplained,
}

impl PositionSlip {
    /// The change that undoes the slip, if it is known.
    fn remedy(self) -> Option<RowChange> {
        match self {
            Self::Latitude => Some(RowChange::FlipLatitude),
            Self::Longitude => Some(RowChange::FlipLongitude),
            Self::Swap => Some(RowChange::SwapCoordinates),
            Self::Zeros => Some(RowChange::ForgetPosition),
            Self::Unexplained => None,
        }
    }

    fn undone(self, at: Position) -> Position {
        self.remedy().map_or(at, |change| change.moved(at))
    }
}

/// The slip that best explains a position, and whether anything but its loneliness speaks against the position. A
/// recapture comes with its release's position, and a test of what it could reach from there.
fn slip(
    at: Position,
    size: [f64; 2],
    density: &PlaceDensity,
    journey: Option<(Position, &dyn Fn(Position) -> bool)>,
) -> Option<(PositionSlip, bool)> {
    let is_dry = is_on_land(at, size);
    let company = density.near(at);
    let is_reachable = |at| journey.is_none_or(|(_, is_reachable)| is_reachable(at));
    if (at.lon, at.lat) == (0.0, 0.0) && company <= 3 {
        return Some((PositionSlip::Zeros, true));
    }
    let is_wrong = is_dry || !is_reachable(at);
    let is_nearer =
        |other: Position, times: f64| journey.map(|(from, _)| times * from.distance(other) < from.distance(at));
    let explains = |slip: &PositionSlip| {
        let other = slip.undone(at);
        let is_likelier = is_reachable(other) && (is_dry || is_nearer(other, 1.0) != Some(false));
        other != at && density.near(other) >= (5 * company).clamp(8, 20) && is_likelier && !coast::is_inland(other, 0.0)
    };
    let slips = [PositionSlip::Latitude, PositionSlip::Longitude, PositionSlip::Swap];
    let likely = slips.into_iter().filter(|slip| (is_wrong || company <= 3) && explains(slip));
    let best = likely.max_by_key(|slip| density.near(slip.undone(at)));
    let best = best.map(|slip| (slip, is_wrong || is_nearer(slip.undone(at), 5.0) == Some(true)));
    best.or(is_dry.then_some((PositionSlip::Unexplained, true)))
}

/// Records with the same slip in the same few degrees are one finding.
type SlipGroup = (RecordKind, Option<FleetIndex>, (PositionSlip, bool), [i32; 2]);

pub fn find(inputs: &CheckInputs) -> Vec<Finding> {
    // A plane has no land and no hemispheres.
    if inputs.records.is_planar {
        return vec![];
    }
    let records = inputs.records;
    let gridded = inputs.setup.gridded_effort(records);
    let placed = |kind| inputs.chosen(kind).filter_map(|(i, entry)| Some((i, entry.at?)));
    let kinds = [RecordKind::Release, RecordKind::Recapture, RecordKind::Fix];
    let tags = PlaceDensity::new(kinds.into_iter().flat_map(placed).map(|(_, at)| at));
    let mut slips: Vec<(SlipGroup, usize)> = Vec::new();
    let mut add = |kind, fleet, i, at, slip: Option<(PositionSlip, bool)>| {
        slips.extend(slip.map(|slip| ((kind, fleet, slip, bin(at, 2.0)), i)))
    };
    // Recaptures out of a release's reach speak against its place.
    let limit = speed_limit(inputs);
    let speed = |tag: &Recapture| tag.least_speed(&records.releases[tag.release], records.geometry());
    let outrun = records.recaptures.iter().filter(|tag| speed(tag) > Some(limit));
    let outrun: HashSet<usize> = outrun.map(|tag| tag.release).collect();
    for kind in [RecordKind::Release, RecordKind::Fix] {
        let mut known = HashMap::new();
        for (i, at) in placed(kind) {
            let found =
                known.entry([at.lon, at.lat].map(f64::to_bits)).or_insert_with(|| slip(at, [0.0; 2], &tags, None));
            let is_outrun = kind == RecordKind::Release && outrun.contains(&i);
            add(kind, None, i, at, found.map(|(slip, is_sure)| (slip, is_sure || is_outrun)));
        }
    }
    for (i, at) in placed(RecordKind::Recapture) {
        let ends = records.recaptures.get(i).map(|tag| (tag, &records.releases[tag.release]));
        let is_reachable = |at| {
            ends.and_then(|(tag, release)| tag.least_speed_to(at, release, records.geometry()))
                .is_none_or(|speed| speed <= limit)
        };
        let journey = ends.map(|(_, release)| (release.at, &is_reachable as &dyn Fn(Position) -> bool));
        add(RecordKind::Recapture, None, i, at, slip(at, [0.0; 2], &tags, journey));
    }
    let fished = placed(RecordKind::Effort)
        .filter_map(|(i, _)| Some((gridded.owner(records.effort.get(i).filter(|row| row.effort > 0.0)?), i)));
    for (fleet, rows) in grouped(fished) {
        let density = PlaceDensity::new(rows.iter().map(|&i| records.effort[i].at));
        let mut known = HashMap::new();
        for (i, row) in rows.into_iter().map(|i| (i, &records.effort[i])) {
            let key = [row.at.lon, row.at.lat, row.size[0]].map(f64::to_bits);
            let found = *known.entry(key).or_insert_with(|| slip(row.at, row.size, &density, None));
            add(RecordKind::Effort, fleet, i, row.at, found);
        }
    }
    let describe = |((kind, fleet, (slip, is_sure), _), rows): (SlipGroup, Vec<usize>)| {
        let at = inputs.ledger.entry(records, kind, rows[0]).at?;
        let owner = fleet.map(|fleet| format!(" of {}", inputs.setup.fleets[fleet.0].label)).unwrap_or_default();
        let shift =
            records.effort.get(rows[0]).filter(|_| kind == RecordKind::Effort).map_or([0.0; 2], |row| row.from_corner);
        let meant = slip.undone(at.shifted(shift.map(|part| -part))).shifted(shift);
        let (anomaly, why) = match slip {
            PositionSlip::Unexplained => (Anomaly::OnLand, "on land".into()),
            PositionSlip::Zeros => (Anomaly::Zeros, "which may stand for no position".into()),
            PositionSlip::Swap => (Anomaly::Swapped, format!("perhaps meant for {meant}")),
            _ => (Anomaly::Flipped, format!("perhaps meant for {meant}")),
        };
        let near = if rows.len() > 1 { "at or near" } else { "at" };
        let finding = inputs.finding(anomaly, kind, rows, |count| format!("{count}{owner} {near} {at}, {why}"));
        // Only a recapture can do without a position.
        let change =
            slip.remedy().filter(|&change| change != RowChange::ForgetPosition || kind == RecordKind::Recapture);
        let repair =
            change.zip(finding.culprits.clone()).map(|(change, (kind, rows))| Repair::Rows(change, kind, rows));
        Some(Finding { fleet, repair, severity: if is_sure { finding.severity } else { Severity::Minor }, ..finding })
    };
    grouped(slips).into_iter().filter_map(describe).collect()
}
