//! What one table gives on its own, for a person to look over.

use super::draft::TableDraft;
use crate::analysis::check::{self, Sketch, Summary};
use crate::base::words::{counted, round_number, thousands};
use crate::base::{Choice, Problem, Result};
use crate::data::{ANY_FLEET, Filter, Ledger, RecordKind, Records};
use crate::formats::tables::{self, Pending, ReadingReport};
use crate::ocean::{Domain, Extent, Grid, Position};

pub struct TrialReading {
    pub account: ReadingReport,
    pub records: Records,
    pub summary: Summary,
    /// What the table would lack if it came alone.
    pub alone: Vec<Problem>,
}

impl TableDraft {
    pub fn trial(&self) -> Result<TrialReading> {
        let mut records = Records::default();
        let mut pending = Pending::default();
        let account = tables::read(&self.table, &self.reading, &mut records, &mut pending)?;
        let alone = pending.join(&mut records).into_iter().chain(check::only_recaptures(&records)).collect();
        let mut summary = Summary::new(&records);
        if let Some(span) = records.measured.first().and_then(|table| table.span()) {
            summary.dates = Some(span.map(|day| day.to_string()));
        }
        Ok(TrialReading { account, records, summary, alone })
    }
}

impl TrialReading {
    /// A domain round the records, and what to draw there.
    pub fn sketch(&self) -> Option<(Domain, Sketch)> {
        let (domain, _) = check::propose(&self.records, &Filter::default())?;
        let sketch = Sketch::new(&self.records, &domain.grid, &Filter::default());
        Some((domain, sketch))
    }

    /// As [`Self::sketch`], with enough of the world round it to tell which sea it is in.
    pub fn sketch_from_afar(&self) -> Option<(Domain, Sketch)> {
        let (near, sketch) = self.sketch()?;
        let Extent { west, east, south, north } = near.grid.extent();
        if self.records.is_planar || east - west > 60.0 {
            return Some((near, sketch));
        }
        let wide = Extent {
            west: west - 40.0,
            east: east + 40.0,
            south: (south - 18.0).max(-90.0),
            north: (north + 18.0).min(90.0),
        };
        let grid = Grid::covering(wide, 2.0);
        Some((Domain::all_water(grid), Sketch::new(&self.records, &grid, &Filter::default())))
    }

    pub fn describe(&self) -> String {
        let summary = &self.summary;
        let records = &self.records;
        let parts = [
            (summary.released > 0.0).then(|| format!("{} released", thousands(summary.released))),
            (summary.recaptured > 0.0).then(|| format!("{} recaptured", thousands(summary.recaptured))),
            (!records.fixes.is_empty()).then(|| {
                format!("{} with {}", counted(records.track_count(), "track"), counted(records.fixes.len(), "position"))
            }),
            (!records.fleets.is_empty()).then(|| {
                format!("{}, effort {}", counted(records.fleets.len(), "fleet"), round_number(summary.total_effort))
            }),
            records.measured.first().map(|table| counted(table.names.len(), "column") + " of numbers"),
            summary.dates.as_ref().map(|[first, last]| format!("{first} to {last}")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// A few records of each kind, as they were understood, under a row of titles.
    pub fn first_records(&self, most: usize) -> Vec<[String; 5]> {
        let records = &self.records;
        if let Some(table) = records.measured.first() {
            let cells = table.rows.iter().take(most).map(|row| {
                let values: Vec<String> =
                    row.values.iter().take(4).map(|value| value.map_or("none".into(), round_number)).collect();
                let place = row.at.map(|[x, y]| {
                    if table.is_planar { format!("{x}, {y}") } else { Position { lon: x, lat: y }.to_string() }
                });
                let date = row.day.map(|day| day.to_string()).unwrap_or_default();
                [row.line.to_string(), date, place.unwrap_or_default(), values.join(" · "), String::new()]
            });
            let titles = ["Line", "Date", if table.are_series { "" } else { "Position" }, "Values", ""];
            return [titles.map(String::from)].into_iter().chain(cells).collect();
        }
        let counts = [
            (RecordKind::Release, records.releases.len()),
            (RecordKind::Recapture, records.recaptures.len()),
            (RecordKind::Effort, records.effort.len()),
            (RecordKind::Fix, records.fixes.len()),
        ];
        let own = counts.into_iter().flat_map(|(kind, count)| {
            let shown = most.div_ceil(2) + usize::from(matches!(kind, RecordKind::Effort | RecordKind::Fix));
            (0..count.min(shown)).map(move |i| (kind, Ledger::read(records, kind, i)))
        });
        let rejected = records.rejected.iter();
        let orphans =
            rejected.filter(|aside| aside.kind == RecordKind::Recapture && records.releases.is_empty()).take(most);
        let cells = own.chain(orphans.map(|aside| (aside.kind, aside.entry()))).map(|(kind, entry)| {
            let amount = Some(round_number(entry.amount)).filter(|amount| kind == RecordKind::Effort || amount != "1");
            let mut what = vec![entry.tag, entry.fleet, amount.as_deref().unwrap_or_default()];
            what.retain(|text| !text.is_empty() && *text != ANY_FLEET);
            let place = entry.at.map(|at| records.geometry().place_name(at)).unwrap_or_default();
            [entry.origin.line.to_string(), Choice::key(kind).into(), entry.date(), place, what.join(", ")]
        });
        [["Line", "Read as", "Date", "Position", ""].map(String::from)].into_iter().chain(cells).collect()
    }
}
