//! The other readings that a table's headings allow, one topic at a time, each with how far it strains them.

use std::collections::HashSet;

use super::by_headings::{doubt_on_track, kin};
use super::by_values::{DOUBT, are_spelt_dates};
use super::habits::{error_column, headed_error_unit, needed_units};
use super::kinds::stage_of;
use super::plausibility::{Trial, is_of_tags};
use super::roles::{Candidate, WEAK, fits, position_units};
use super::{amounts, track_tests};
use crate::base::Choice;
use crate::base::statistics::{Between, median};
use crate::base::words::quoted;
use crate::formats::tables::conventions::{Convention, EffortFrom, ErrorUnit, Latitudes, Longitudes, PositionUnit};
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::positions::Coordinate;
use crate::formats::tables::question::{Answer, Topic};
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use crate::formats::tables::vocabulary::{RECAPTURE, RELEASE, Sense, UNSAID};

pub struct Rival {
    pub answer: Answer,
    /// How much worse it suits the headings than the reading in hand does.
    pub strain: f64,
}

/// The reading in hand as an answer to one topic, and its rivals.
pub struct Contest {
    pub held: Answer,
    pub rivals: Vec<Rival>,
    /// Whether nothing in the headings favours any of them.
    pub is_open: bool,
}

pub struct Contestants<'a> {
    /// An excerpt of the table.
    pub table: &'a InputTable,
    pub found: &'a [Candidate],
    pub trial: &'a Trial,
}

fn answer(label: impl Into<String>, hints: Hints) -> Answer {
    Answer { label: label.into(), hints }
}

fn label(kind: TableKind) -> &'static str {
    if kind == TableKind::Tags { "Releases of tags" } else { kind.label() }
}

impl Contestants<'_> {
    fn reading(&self) -> &Reading {
        &self.trial.reading
    }

    pub fn contest(&self, topic: Topic) -> Option<Contest> {
        match topic {
            Topic::Kind => Some(self.kinds()),
            Topic::Position => self.positions(),
            Topic::Degrees => self.degrees(),
            Topic::Date => self.dates(),
            Topic::Recapture => self.recaptures(),
            Topic::Animal => self.animals(),
            Topic::Effort => self.efforts(),
            Topic::ErrorUnit => self.error_units(),
            _ => None,
        }
    }

    /// The answer that gives some roles to columns, or to none.
    fn giving(&self, label: String, columns: &[(ColumnPart, Option<usize>)]) -> Answer {
        let is_later = |part: ColumnPart| part.is_of_event() && self.reading().kind == TableKind::Recaptures;
        let named = |&(part, column): &(ColumnPart, Option<usize>)| {
            (ColumnRole { is_later: is_later(part), part }, column.map(|column| self.table.names[column].as_str()))
        };
        answer(label, Hints::of_columns(columns.iter().map(named)))
    }

    fn column(&self, part: ColumnPart) -> Option<usize> {
        let is_later = part.is_of_event() && self.reading().kind == TableKind::Recaptures;
        self.reading().find(self.table, ColumnRole { is_later, part })
    }

    fn name(&self, column: usize) -> String {
        quoted(&self.table.names[column])
    }

    /// The candidates for a part that have no role, each with how much worse its heading is than that of `held`.
    fn others(&self, part: ColumnPart, held: Option<usize>) -> impl Iterator<Item = (usize, f64)> {
        let kind = self.reading().kind;
        let doubt = move |c: &Candidate| match kind {
            TableKind::Tracks => doubt_on_track(self.table, c),
            // The end of a haul is no rival to its start, nor the date of anything else to that of the release.
            TableKind::Effort => c.doubt + 6 * usize::from(c.stage > UNSAID),
            TableKind::Recaptures if part.is_of_event() => c.doubt + 10 * usize::from(c.stage != RECAPTURE),
            _ if part.is_of_event() => {
                c.doubt + if c.stage == RELEASE { 0 } else { 10 + 6 * usize::from(c.stage > UNSAID) }
            }
            _ => c.doubt,
        };
        let own = self.found.iter().find(|c| Some(c.column) == held).map_or(0, doubt);
        let is_free =
            move |c: &&Candidate| c.part == part && !self.reading().columns.contains_key(&self.table.names[c.column]);
        self.found.iter().filter(is_free).map(move |c| (c.column, (doubt(c).saturating_sub(own) as f64 / 4.0).min(4.0)))
    }

    fn is_like_a_name(&self, column: usize) -> bool {
        let heading = self.table.heading(column);
        [Sense::Id, Sense::Number, Sense::Operation].into_iter().any(|sense| heading.has(sense))
            || heading.says_any(&["name", "ref", "mmsi", "ssvid"])
    }

    fn kinds(&self) -> Contest {
        use TableKind::*;
        let (table, reading) = (self.table, self.reading());
        let has = |part| self.found.iter().any(|c| c.part == part);
        let says = |words: &[&str]| (0..table.names.len()).any(|column| table.heading(column).says_any(words));
        let is_of_tags = is_of_tags(table, &self.trial.records);
        let is_of_hauls = says(&["haul", "set", "tow", "pot", "trap", "soak", "gear", "vessel", "trip", "survey"]);
        let has_effort = has(ColumnPart::Effort) || has(ColumnPart::FleetEffort);
        // "Capture" alone may be the catching of a fish to tag it, or of one that has a tag.
        let is_of_captures = stage_of(table).is_none()
            && !reading.has_recaptures()
            && self.found.iter().any(|c| c.part.is_of_event() && c.stage == 3);
        let is_of_survey = is_of_hauls || says(&["station", "cast", "cruise", "sample", "site"]);
        let is_sensor = |column: usize| {
            table.heading(column).says_any(&["sst", "temp", "temperature", "depth", "light", "pressure", "speed"])
        };
        let has_only_sensors = || {
            let mut unused =
                (0..table.names.len()).filter(|&column| !reading.columns.contains_key(&table.names[column]));
            unused.all(is_sensor)
        };
        let has_other_position =
            self.found.iter().any(|c| c.part == ColumnPart::Lat && !matches!(c.stage, RELEASE | RECAPTURE))
                || says(&["receiver", "station"]);
        let is_recaptured = reading
            .find(table, ColumnRole::later(ColumnPart::Lat))
            .is_some_and(|column| table.heading(column).stage() == RECAPTURE);
        let is_by_order = reading.kind == Events && !reading.has_any([ColumnPart::Event, ColumnPart::TagType]);
        let of_tracks = match () {
            () if is_by_order && !self.trial.records.fixes.is_empty() => 0.0,
            () if is_recaptured => 7.0,
            () if has_other_position => 2.0,
            () => 5.0,
        };
        let strains = match reading.kind {
            Tags | Events if is_of_tags => vec![
                (Tracks, of_tracks),
                (Recaptures, if is_of_captures && reading.kind == Tags { 0.5 } else { f64::INFINITY }),
            ],
            Tags | Events => vec![
                (Tracks, if is_of_hauls && has_effort { 2.5 } else { 1.5 }),
                (Effort, 3.0 - f64::from(u8::from(is_of_hauls) + u8::from(is_of_hauls && has_effort))),
                (Samples, 2.6),
            ],
            Tracks => vec![(Tags, 1.5), (Samples, if is_of_tags || has_only_sensors() { 5.0 } else { 2.0 })],
            Effort => vec![(Tracks, 2.5)],
            Samples if has_effort && is_of_hauls => vec![(Effort, 0.5)],
            Samples if is_of_survey || !(0..table.names.len()).any(|column| self.is_like_a_name(column)) => vec![],
            Samples => vec![(
                Tracks,
                if reading
                    .columns_of(ColumnPart::Value)
                    .filter_map(|name| table.find(name))
                    .all(|column| self.is_like_a_name(column) || is_sensor(column))
                {
                    -1.5
                } else {
                    0.5
                },
            )],
            Series | Recaptures => vec![],
        };
        let rival = |(kind, strain): (TableKind, f64)| {
            let by_rows = (kind == Effort && !has_effort).then_some(Convention::EffortFrom(EffortFrom::Rows));
            let label = if by_rows.is_some() { "Effort of one unit a row" } else { label(kind) };
            // Samples are not tested for being whole or at sea, which must not be why they win.
            let inland = self
                .trial
                .oddities
                .iter()
                .filter(|oddity| kind == Samples && (oddity.topic == Topic::Degrees || oddity.cause.is_empty()));
            let strain = strain + inland.map(|oddity| oddity.cost).sum::<f64>();
            Rival {
                answer: answer(label, Hints { conventions: by_rows.into_iter().collect(), ..Hints::of_kind(kind) }),
                strain,
            }
        };
        let held = answer(label(reading.kind), Hints::of_kind(reading.kind));
        Contest { held, rivals: strains.into_iter().map(rival).collect(), is_open: false }
    }

    fn placed_by(&self, lat: usize, lon: usize) -> Answer {
        let label = format!("Latitude in {} and longitude in {}", self.name(lat), self.name(lon));
        self.giving(label, &[(ColumnPart::Lat, Some(lat)), (ColumnPart::Lon, Some(lon))])
    }

    /// Latitude for longitude, if they were found by their values alone, or else if by their headings.
    fn swapped(&self, is_by_values: bool) -> Option<Rival> {
        let [lat, lon] = [self.column(ColumnPart::Lat)?, self.column(ColumnPart::Lon)?];
        self.found
            .iter()
            .find(|c| c.column == lat && (c.doubt >= DOUBT) == is_by_values && !self.reading().is_planar)?;
        fits(ColumnPart::Lat, &self.table.sample(lon, 200)).then_some(())?;
        let mut answer = self.placed_by(lon, lat);
        let [lat, lon] = [ColumnPart::Lat, ColumnPart::Lon].map(ColumnRole::later);
        if let Some((north, east)) = self
            .reading()
            .column(lat)
            .zip(self.reading().column(lon))
            .filter(|_| self.reading().kind == TableKind::Tags)
        {
            answer.hints.columns.extend([(lat, Some(east.into())), (lon, Some(north.into()))]);
        }
        Some(Rival { answer, strain: if is_by_values { 0.5 } else { 4.0 } })
    }

    fn positions(&self) -> Option<Contest> {
        use ColumnPart::{Lat, Lon};
        let [lat, lon] = [self.column(Lat)?, self.column(Lon)?];
        let pair = |lat, lon| self.placed_by(lat, lon);
        let other = |(other, strain): (usize, f64)| {
            let beside = kin(self.table, self.found, Lon, other).filter(|c| c.column != lon)?;
            Some(Rival { answer: pair(other, beside.column), strain })
        };
        let rivals = self.others(Lat, Some(lat)).filter_map(other).chain(self.swapped(true)).collect();
        Some(Contest { held: pair(lat, lon), rivals, is_open: false })
    }

    /// A file of one hemisphere often leaves out its signs, and one on a lattice may count its cells.
    fn degrees(&self) -> Option<Contest> {
        use ColumnPart::*;
        let (table, reading) = (self.table, self.reading());
        let [lat, lon] = [self.column(Lat)?, self.column(Lon)?];
        if reading.is_planar {
            return None;
        }
        let is_unsigned = |column: usize, hemisphere| {
            let is_said = self.column(hemisphere).is_some()
                || reading.has(Quadrant)
                || table.heading(column).says_any(&["n", "s", "e", "w", "north", "south", "east", "west"]);
            !is_said
                && table
                    .values(column)
                    .all(|cell| !cell.starts_with(['-', '\u{2212}']) && !cell.contains(['N', 'S', 'E', 'W']))
        };
        let may_be_west = is_unsigned(lon, LonHemisphere)
            && table.values(lon).all(|cell| cell.parse::<f64>().ok().is_none_or(|lon| lon <= 180.0 || lon > 360.0));
        let may_be_south = may_be_west && is_unsigned(lat, LatHemisphere);
        let own = &reading.conventions;
        let of = |unit: PositionUnit, east: Longitudes, north: Latitudes| {
            let choices = [
                (unit != PositionUnit::Degrees, Convention::Positions(unit)),
                (may_be_west || unit == PositionUnit::Degrees, Convention::Longitudes(east)),
                (north == Latitudes::South, Convention::Latitudes(north)),
            ];
            let conventions = choices.into_iter().filter(|choice| choice.0).map(|(_, own)| own).collect();
            let way = match (may_be_south, may_be_west) {
                (true, _) => format!(", {} and {}", north.key(), east.key()),
                (_, true) => format!(", {}", east.key()),
                _ => String::new(),
            };
            let way = if unit == PositionUnit::Degrees { way.replace(',', "") } else { way };
            answer(format!("{}{way}", unit.label()), Hints { conventions, ..Hints::default() })
        };
        let needed = needed_units(table, reading);
        // A number that is headed as an index may count cells of any size.
        let may_count_cells = table.heading(lat).says_any(&["index", "idx"])
            || (table.heading(lat).says("bin") && table.values(lat).all(|cell| !cell.contains(['.', ','])));
        let mut units = vec![(own.positions, 0.0)];
        units.extend(needed.iter().filter(|&&unit| unit != own.positions).map(|&unit| (unit, 0.5)));
        let are_tenths = |(column, axis)| position_units(table, column, axis).contains(&PositionUnit::Tenths);
        if needed.is_empty()
            && own.positions == PositionUnit::Degrees
            && [(lat, Coordinate::Lat), (lon, Coordinate::Lon)].into_iter().all(are_tenths)
        {
            units.push((PositionUnit::Tenths, if may_count_cells { 0.8 } else { 3.0 }));
        }
        let turned = if own.longitudes == Longitudes::East { Longitudes::West } else { Longitudes::East };
        let easts = [
            (own.longitudes, 0.0),
            (turned, if may_be_west || own.longitudes == Longitudes::West { 1.5 } else { f64::INFINITY }),
        ];
        let norths = [(own.latitudes, 0.0), (Latitudes::South, if may_be_south { 1.9 } else { f64::INFINITY })];
        let mut rivals = Vec::new();
        for &(unit, of_unit) in &units {
            for (east, of_east) in easts {
                rivals.extend(norths.map(|(north, of_north)| Rival {
                    answer: of(unit, east, north),
                    strain: of_unit + of_east + of_north,
                }));
            }
        }
        rivals.extend(self.swapped(false));
        Some(Contest { held: rivals.remove(0).answer, rivals, is_open: !needed.is_empty() || may_count_cells })
    }

    fn dates(&self) -> Option<Contest> {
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

    fn recaptures(&self) -> Option<Contest> {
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

    fn animals(&self) -> Option<Contest> {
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

    fn efforts(&self) -> Option<Contest> {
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

    /// Errors that are headed by x and y beside degrees, or that are too large for degrees, could be in any unit.
    fn error_units(&self) -> Option<Contest> {
        let (table, reading) = (self.table, self.reading());
        let column = error_column(table, reading)
            .filter(|_| !reading.is_planar && headed_error_unit(table, reading).is_none())?;
        let usual = median(table.values(column).filter_map(|cell| cell.parse::<f64>().ok()), Between::Lower)?;
        let deviation = if reading.has(ColumnPart::LatError) { usual } else { usual.sqrt() };
        let is_projected = !table.heading(column).has(Sense::Lat)
            && self.column(ColumnPart::Lat).is_some_and(|lat| table.heading(lat).has(Sense::Lat));
        let likeliest = match deviation {
            100.0.. => ErrorUnit::Metres,
            _ if deviation > 15.0 || (is_projected && deviation > 0.3) => ErrorUnit::Kilometres,
            _ if is_projected => ErrorUnit::OfPosition,
            _ => return None,
        };
        let of = |unit: ErrorUnit| answer(unit.label(), Convention::Errors(unit).into());
        let others = [ErrorUnit::OfPosition, ErrorUnit::Kilometres, ErrorUnit::Metres]
            .into_iter()
            .filter(|&unit| unit != reading.conventions.errors);
        let rivals =
            others.map(|unit| Rival { answer: of(unit), strain: if unit == likeliest { -0.5 } else { 0.4 } }).collect();
        Some(Contest { held: of(reading.conventions.errors), rivals, is_open: true })
    }
}
