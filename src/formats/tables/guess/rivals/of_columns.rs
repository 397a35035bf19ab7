//! The other columns that could give the date, the recapture, the animal or the effort.

use std::collections::HashSet;

use super::{Contest, Contestants, Rival, answer};
use crate::base::words::quoted;
use crate::formats::tables::conventions::{Convention, EffortFrom};
use crate::formats::tables::guess::by_headings::kin;
use crate::formats::tables::guess::by_values::are_spelt_dates;
use crate::formats::tables::guess::roles::WEAK;
use crate::formats::tables::guess::{amounts, track_tests};
use crate::formats::tables::hints::Hints;
use crate::formats::tables::question::Topic;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, TableKind};
use crate::formats::tables::vocabulary::{RECAPTURE, Sense};

impl Contestants<'_> {
    pub(super) fn dates(&self) -> Option<Contest> {
        use ColumnPart::{Date, Month, Time, Year};
        let held = self.column(Date)?;
        let dated_by = |column: usize| {
            let time = self.column(Time).and(kin(self.table, self.found, Time, column)).map(|c| (Time, Some(c.column)));
            self.giving(
                format!("Dates in {}", self.name(column)),
                &[(Date, Some(column))].into_iter().chain(time).collect::<Vec<_>>(),
            )
        };
        let is_unnamed = |column: &usize| {
            self.found.iter().all(|c| c.column != *column)
                && !self.table.heading(*column).has(Sense::Veto)
                && are_spelt_dates(&self.table.sample(*column, 20))
        };
        let unnamed = (0..self.table.names.len()).filter(is_unnamed).map(|column| (column, 2.0));
        let others = self.others(Date, Some(held)).chain(unnamed);
        let mut rivals: Vec<Rival> =
            others.map(|(column, strain)| Rival { answer: dated_by(column), strain }).collect();
        if let (Some(year), Some(month)) = (self.column(Year), self.column(Month).or(self.column(ColumnPart::Quarter)))
        {
            let label = format!("Dates in {} and {}", self.name(year), self.name(month));
            let strain = if self.table.heading(held).has(Sense::Bookkeeping) { -2.0 } else { 1.2 };
            rivals.push(Rival { answer: self.giving(label, &[(Date, None)]), strain });
        }
        Some(Contest { held: dated_by(held), rivals, is_open: false })
    }

    pub(super) fn recaptures(&self) -> Option<Contest> {
        let reading = self.reading();
        if let Some(column) = self.column(ColumnPart::Event) {
            // "Released" may be what became of a fish each time that it was caught.
            let by_order = self.giving("Each tag's later rows as its recaptures".into(), &[(ColumnPart::Event, None)]);
            let held = self.giving(format!("Events in {}", self.name(column)), &[(ColumnPart::Event, Some(column))]);
            let is_doubted = self.trial.records.recaptures.is_empty();
            return Some(Contest {
                held,
                rivals: Vec::from_iter(is_doubted.then_some(Rival { answer: by_order, strain: 2.0 })),
                is_open: false,
            });
        }
        let later: Vec<(&String, ColumnRole)> =
            reading.columns.iter().map(|(name, role)| (name, *role)).filter(|(_, role)| role.is_later).collect();
        let &(first, _) = later.iter().min_by_key(|(_, role)| *role).filter(|_| reading.kind == TableKind::Tags)?;
        let is_said = later.iter().any(|(name, _)| {
            self.table.find(name).is_some_and(|column| self.table.heading(column).stage() == RECAPTURE)
        });
        let strain = if is_said { 6.5 } else { 2.0 };
        let none = Hints::of_columns(later.iter().map(|&(_, role)| (role, None)));
        let mut rivals = vec![Rival { answer: answer("No recaptures", none), strain }];
        let earlier: Option<Vec<&str>> = later.iter().map(|(_, role)| reading.column(role.part)).collect();
        if let Some(earlier) = earlier {
            let pairs = later
                .iter()
                .zip(&earlier)
                .flat_map(|(&(name, role), &other)| [(role.part.into(), Some(name.as_str())), (role, Some(other))]);
            let label = format!(
                "Releases in {} and recaptures in {}",
                quoted(first),
                quoted(reading.column(reading.columns[first].part)?)
            );
            rivals.push(Rival { answer: answer(label, Hints::of_columns(pairs)), strain: strain - 0.5 });
        }
        let held = Hints::of_columns(later.iter().map(|&(name, role)| (role, Some(name.as_str()))));
        Some(Contest { held: answer(format!("Recaptures in {}", quoted(first)), held), rivals, is_open: false })
    }

    pub(super) fn animals(&self) -> Option<Contest> {
        use ColumnPart::Tag;
        let (table, reading) = (self.table, self.reading());
        let is_tracks = reading.kind == TableKind::Tracks;
        let held = self.column(Tag);
        if !is_tracks && (held.is_none() || reading.kind != TableKind::Tags) {
            return None;
        }
        let named_by = |column: Option<usize>| {
            let label = match (column, is_tracks) {
                (Some(column), _) => {
                    format!("{} named by {}", if is_tracks { "Animals" } else { "Tags" }, self.name(column))
                }
                (None, true) => "Just one animal".into(),
                (None, false) => "Tags with no names".into(),
            };
            self.giving(label, &[(Tag, column)])
        };
        let mut others: Vec<(Option<usize>, f64)> =
            self.others(Tag, held).map(|(column, strain)| (Some(column), strain)).collect();
        if is_tracks && self.trial.oddities.iter().any(|oddity| oddity.topic == Topic::Animal) {
            // What is plainly headed as a tag or an animal may hold several, but is no part of anything coarser.
            let distinct = |column: usize| table.values(column).collect::<HashSet<_>>().len();
            let plain = held.filter(|&column| {
                [Sense::Tag, Sense::Animal].into_iter().any(|sense| table.heading(column).has(sense))
            });
            let is_apt = |&column: &usize| plain.is_none_or(|held| distinct(column) > distinct(held));
            let separating =
                track_tests::separating_columns(table, reading, &self.trial.records).into_iter().filter(is_apt).take(4);
            others.extend(separating.map(|column| (Some(column), if self.is_like_a_name(column) { 0.5 } else { 1.8 })));
        }
        others.extend(held.map(|column| (None, if table.heading(column).has(Sense::Animal) { 6.0 } else { 3.5 })));
        let mut seen = HashSet::new();
        let rivals = others
            .into_iter()
            .filter(|(column, _)| seen.insert(*column))
            .map(|(column, strain)| Rival { answer: named_by(column), strain });
        Some(Contest { held: named_by(held), rivals: rivals.collect(), is_open: false })
    }

    pub(super) fn efforts(&self) -> Option<Contest> {
        use ColumnPart::{Effort, FleetEffort};
        let held = self.column(Effort)?;
        let in_column =
            |column: usize| self.giving(format!("Effort in {}", self.name(column)), &[(Effort, Some(column))]);
        // Two measures of one effort are both right, so they are not asked about.
        let mut rivals: Vec<Rival> = self
            .others(Effort, Some(held))
            .map(|(column, strain)| Rival { answer: in_column(column), strain: 1.2 + strain / 2.0 })
            .collect();
        let alike: Vec<_> =
            amounts::alike_efforts(self.table, self.found).iter().map(|c| (FleetEffort, Some(c.column))).collect();
        if alike.contains(&(FleetEffort, Some(held))) {
            rivals.push(Rival {
                answer: self.giving(format!("A fleet for each of {} columns", alike.len()), &alike),
                strain: 0.5,
            });
        }
        let is_weak = self.found.iter().any(|c| c.column == held && c.doubt >= WEAK);
        let by_rows = Hints { columns: vec![(Effort.into(), None)], ..Convention::EffortFrom(EffortFrom::Rows).into() };
        rivals.push(Rival {
            answer: answer("One unit of effort a row", by_rows),
            strain: if is_weak { 0.8 } else { 6.5 },
        });
        Some(Contest { held: in_column(held), rivals, is_open: false })
    }
}
