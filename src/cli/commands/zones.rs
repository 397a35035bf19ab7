//! `zones`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use crate::analysis::zones::{ValueWithInterval, ZoneOutcomes};
use crate::base::words::counted;
use crate::base::{Problem, Result};
use crate::cli::flags::values::{Area, Place, area, place};
use crate::cli::progress::watched;
use crate::cli::report::Report;
use crate::cli::{open, report};
use crate::ocean::{Month, Position, Redraw, Region};
use crate::project::zones::Zoning;
use crate::project::{Edit, FitNumber, Study, zones};
use crate::views::explore;

#[derive(Args)]
pub struct ZonesArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    /// A stored fit [default: the project's parameters]
    #[arg(long, value_name = "N")]
    fit: Option<u32>,
    /// When the tags start; it is stored [default: the model's first month]
    #[arg(long, value_name = "MONTH")]
    from: Option<Month>,
    /// The months after which those alive are counted; it is stored [default: 12]
    #[arg(long, value_name = "MONTHS")]
    after: Option<usize>,
    #[command(subcommand)]
    change: Option<ZonesCommand>,
}

#[derive(Subcommand)]
enum ZonesCommand {
    /// Take the zones of a GeoJSON file, a shapefile, or tagest's .eez or eez.dat
    Import { file: PathBuf },
    /// Make a zone of the cells in a polygon
    Polygon {
        #[arg(value_name = "LON,LAT", num_args = 3.., required = true, value_parser = place)]
        ring: Vec<Place>,
    },
    /// Make a zone of the cells in a box
    Rectangle {
        #[arg(value_name = "W,E,S,N", value_parser = area, allow_hyphen_values = true)]
        area: Area,
    },
    /// Name a zone
    Rename { zone: u16, name: String },
    /// Go back to the model's regions
    Regions,
}

impl ZonesCommand {
    fn edit(self, study: &Study) -> Result<Edit> {
        let (geometry, zoning) = (study.project().setup.geometry(), &study.project().zones);
        match self {
            Self::Import { file } => zones::importing_zones(study, &file).map(|(edit, warnings)| {
                report::warn(&warnings);
                edit
            }),
            Self::Polygon { ring } => zones::rezoning(
                study,
                Redraw::Polygon { ring: Position::joined(Place::all_on(&ring, geometry)?), into: None },
            ),
            Self::Rectangle { area } => {
                zones::rezoning(study, Redraw::Polygon { ring: area.on(geometry)?.corners(), into: None })
            }
            Self::Rename { .. } if zoning.own.is_none() => {
                Err(Problem::new("the zones are the model's regions", "Rename them with `tagdrift regions`"))
            }
            Self::Rename { zone, name } => zones::rezoning(study, Redraw::Rename(Region(zone), name)),
            Self::Regions => Ok(Edit::Zones(Zoning { own: None, ..*zoning }.into())),
        }
    }
}

pub fn zones(ZonesArguments { project, fit, from, after, change }: ZonesArguments) -> Result<Report> {
    let work = || {
        let mut study = open(&project)?;
        let (before, period, is_changed) =
            (study.project().zones.clone(), study.project().setup.period, change.is_some());
        if let Some(month) = from.filter(|&month| !period.contains(month)) {
            return Err(Problem::new(
                format!("the model has no month {month}"),
                format!("Choose one from {}", period.name()),
            ));
        }
        study.apply(Edit::Zones(
            Zoning { from: from.or(before.from), after: after.unwrap_or(before.after), ..before.clone() }.into(),
        ))?;
        change.map_or(Ok(()), |change| study.apply(change.edit(&study)?))?;
        let report = if is_changed {
            listed(&study)
        } else {
            report::warn(fit.and_then(|number| study.staleness(FitNumber(number))).as_slice());
            let chosen = fit.map_or_else(|| Ok(study.clone()), |number| study.at_fit(FitNumber(number)))?;
            answers(&*watched(|monitor| zones::outcomes(&chosen, monitor))?)
        };
        if study.project().zones == before { Ok(report) } else { study.save(&project).map(|()| report) }
    };
    work().map_err(|problem| problem.in_file(&project))
}

fn listed(study: &Study) -> Report {
    let domain = zones::sea_by_zone(study);
    let cells = |zone: Region| domain.cells_of(zone).map_or(0, |cells| cells.len());
    let (json, text): (Vec<_>, Vec<_>) = domain
        .regions
        .regions()
        .into_iter()
        .map(|zone| {
            (
                json!({"zone": zone, "name": domain.looks.get(&zone).map(|look| &look.name), "cells": cells(zone)}),
                format!("Zone {}: {}", domain.region_name(zone), counted(cells(zone), "cell")),
            )
        })
        .unzip();
    Report::new(json!({"zones": json}), text.join("\n"))
}

fn answers(found: &ZoneOutcomes) -> Report {
    report::warn(&found.cautions);
    let unit = found.domain.grid.geometry.length_unit();
    let header = [
        "Zone".into(),
        "Half-life, months".into(),
        format!("Lifetime displacement, {unit}"),
        format!("Still there after {}", counted(found.after, "month")),
        "Caught most by".into(),
    ];
    let rows = found.zones.iter().enumerate().map(|(i, (zone, fates))| {
        let shares = found.fleets.iter().map(|(fleet, label)| (label, fates.caught_by[*fleet]));
        let most = shares
            .max_by(|a, b| a.1.value.total_cmp(&b.1.value))
            .map(|(label, share): (_, ValueWithInterval)| format!("{label}, {}", share.describe(true)));
        vec![
            found.domain.region_name(*zone),
            fates.half_life.describe(false),
            fates.displacement.describe(false),
            fates.alive_in[i].describe(true),
            most.unwrap_or_default(),
        ]
    });
    let text = format!(
        "Tags that start in {}, with 95% intervals:\n{}\nThe table `exchange` has every zone and fleet.",
        found.from.name(),
        report::table(&[header.into()].into_iter().chain(rows).collect::<Vec<_>>(), &[])
    );
    Report::new(
        json!({"from": found.from.to_string(), "after": found.after, "displacement_unit": unit, "zones": explore::lives(found).json(), "exchange": explore::exchange(found).json()}),
        text,
    )
}
