//! All that the checks work out from a study.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::check::{
    CatchAndEffort, CheckInputs, Finding, FlaggedRow, Ratio, Ratios, Sketch, Totals, findings,
};
use crate::base::Choice;
use crate::base::words::{round_number, significant};
use crate::data::{ANY_FLEET, Fate, FleetIndex, Owner, RecordKind, Records, Survey};
use crate::model::Setup;
use crate::ocean::{Period, Position, Square};
use crate::project::study::Study;

/// The checks' results. They carry their setup and records, so that they stay whole while the project moves on.
pub struct Audit {
    pub setup: Setup,
    pub records: Arc<Records>,
    pub survey: Arc<Survey>,
    pub is_simulated: bool,
    pub fishery: CatchAndEffort,
    /// The months of the ratios and the charts.
    pub period: Period,
    pub bounds: [f64; 2],
    pub ratios: Ratios,
    /// The findings, the worst first and any that are dismissed last.
    pub findings: Vec<Finding>,
    pub sketch: Sketch,
    /// The species and the range of lengths that the filters can choose among.
    pub species: Vec<String>,
    pub lengths: Option<[f64; 2]>,
    /// The catch of each row of effort.
    catch: Vec<f64>,
}

/// One row of a file, for a person to look up.
#[derive(Default)]
pub struct SourceRow {
    pub file: String,
    pub line: usize,
    pub date: String,
    pub at: Option<Position>,
    pub detail: String,
}

impl Audit {
    /// The sums over the audit's months in each cell, of one fleet or of each.
    pub fn by_cell(&self, chosen: Option<FleetIndex>) -> BTreeMap<(FleetIndex, Square), Totals> {
        let mut sums = BTreeMap::<_, Totals>::new();
        for fleet in self.ratios.fleets().filter(|fleet| chosen.is_none_or(|chosen| chosen == *fleet)) {
            for (square, _, totals) in self.fishery.of_fleet(fleet, self.period) {
                *sums.entry((fleet, square)).or_default() += totals;
            }
        }
        sums
    }

    pub fn new(study: &Study) -> Self {
        let records = &*study.records;
        let setup = &study.project.setup;
        let view = &study.project.view.check;
        let fishery = CatchAndEffort::new(records, setup);
        let folded = setup.treatment.fold().map(|fold| Period { last: fold.first + 11, ..fold });
        let period = folded.or(view.period).or(fishery.period()).unwrap_or(setup.period);
        let ratios = Ratios::new(&fishery, period);
        let ledger = &study.survey().ledger;
        let inputs = CheckInputs { records, setup, ledger, ratios: &ratios, period, bounds: view.bounds };
        let lengths = records.releases.iter().filter_map(|release| release.length);
        let ranges = lengths.map(|length| [length.floor(), length.ceil()].map(f64::from));
        let mut findings = findings(&inputs);
        findings
            .iter_mut()
            .for_each(|finding| finding.is_dismissed = study.project.dismissed.contains_key(&finding.id()));
        findings.sort_by_key(|finding| finding.is_dismissed);
        Self {
            findings,
            sketch: Sketch::new(records, &setup.domain.grid, &setup.treatment.filter),
            species: records.species().into_iter().map(String::from).collect(),
            lengths: ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
            catch: setup.gridded_effort(records).catch,
            setup: setup.clone(),
            records: study.records.clone(),
            survey: study.survey().clone(),
            is_simulated: study.project.simulated,
            bounds: view.bounds,
            fishery,
            period,
            ratios,
        }
    }

    pub fn period_name(&self) -> String {
        self.setup.treatment.fold().map_or(self.period.name(), |fold| format!("mean year of {}", fold.name()))
    }

    pub fn fleet_name(&self, fleet: Option<FleetIndex>) -> &str {
        fleet.and_then(|fleet| self.setup.fleets.get(fleet.0)).map_or("All fleets", |fleet| &fleet.label)
    }

    /// A fleet's unit of effort, or empty where no table says.
    pub fn effort_unit(&self, fleet: FleetIndex) -> &str {
        super::cautions::effort_unit(&self.setup, &self.records, fleet)
    }

    /// Every fleet's extreme cells, the highest ratio first, each with its ratio against the fleet's other cells.
    pub fn extremes(&self) -> Vec<(FleetIndex, Square, Ratio, f64)> {
        let of_fleet = |fleet| {
            let extremes = self.ratios.extremes(fleet, self.bounds).into_iter();
            extremes.map(move |(square, ratio, against)| (fleet, square, ratio, against))
        };
        let mut all: Vec<_> = self.ratios.fleets().flat_map(of_fleet).collect();
        all.sort_by(|a, b| b.3.total_cmp(&a.3));
        all
    }

    /// The ratios of one fleet or of all, each with whether it is extreme.
    pub fn rated(&self, fleet: Option<FleetIndex>) -> impl Iterator<Item = (Square, Ratio, bool)> {
        self.ratios.rated(fleet, self.bounds).map(|(square, ratio, against)| (square, ratio, against.is_some()))
    }

    /// The cell whose series is charted: the one chosen, or else the one with most catch.
    pub fn site(&self, chosen: Option<Position>, fleet: Option<FleetIndex>) -> Option<Square> {
        let busiest = || {
            self.ratios.of(fleet).into_iter().max_by(|a, b| a.1.catch.total_cmp(&b.1.catch)).map(|(square, _)| square)
        };
        chosen.map(|at| self.fishery.grid.square_at(at)).or_else(busiest)
    }

    pub fn centre(&self, square: Square) -> Position {
        self.fishery.grid.square_bounds(square).centre()
    }

    /// A row's place, and for a recapture that of its release.
    pub fn journey(&self, row: FlaggedRow) -> Option<(Position, Option<Position>)> {
        let FlaggedRow::Record(kind, index) = row else { return None };
        let recapture = self.records.recaptures.get(index).filter(|_| kind == RecordKind::Recapture);
        let at = self.survey.ledger.entry(&self.records, kind, index).at?;
        let shift =
            if matches!(kind, RecordKind::Release | RecordKind::Recapture) { self.sketch.centring } else { [0.0; 2] };
        Some((at.shifted(shift), recapture.map(|tag| self.records.releases[tag.release].at.shifted(shift))))
    }

    pub fn line(&self, row: FlaggedRow) -> SourceRow {
        let records = &*self.records;
        let (kind, index) = match row {
            FlaggedRow::Record(kind, index) => (kind, index),
            FlaggedRow::Fault(i) => {
                let (origin, cause) = &records.faults[i];
                let file = records.file_name(*origin);
                return SourceRow { file, line: origin.line, detail: cause.clone(), ..SourceRow::default() };
            }
        };
        let entry = self.survey.ledger.entry(records, kind, index);
        let names = [entry.tag, entry.fleet].into_iter().filter(|text| !text.is_empty() && *text != ANY_FLEET);
        let mut parts: Vec<String> = names.map(String::from).collect();
        match (kind, records.effort.get(index), records.recaptures.get(index)) {
            (RecordKind::Effort, Some(row), _) => {
                if let Owner::Listed(fleet) = row.fleet {
                    parts.push(self.fleet_name(Some(fleet)).into());
                }
                parts.push(format!("effort {}", round_number(row.effort)));
                if let Some(unit) = &row.catch_unit {
                    parts.push(format!("catch {} {unit}", round_number(self.catch[index])).trim_end().into());
                }
            }
            (RecordKind::Recapture, _, Some(tag)) => {
                let geometry = records.geometry();
                let release = &records.releases[tag.release];
                let date = self.survey.ledger.entry(records, RecordKind::Release, tag.release).date();
                parts.push(format!("released {date} at {}", geometry.place_name(release.at)));
                if let Some(speed) = tag.least_speed(release, geometry) {
                    parts.push(format!("{} {} a day", significant(speed, 2), geometry.length_unit()));
                }
            }
            _ => parts.extend((entry.amount != 1.0).then(|| format!("{} tags", round_number(entry.amount)))),
        }
        if let (Fate::LeftOut(reason), true) = (entry.fate, kind != RecordKind::Fix) {
            parts.push(format!("left out: {}", reason.key()));
        } else if let Fate::InPart(lack, _) = entry.fate {
            parts.push(format!("used in part: {}", lack.key()));
        }
        let file = records.file_name(entry.origin);
        SourceRow { file, line: entry.origin.line, date: entry.date(), at: entry.at, detail: parts.join(", ") }
    }
}
