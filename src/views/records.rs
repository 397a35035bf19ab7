//! The tables that are behind no figure: of the parameters, the fits and the records.

use crate::analysis::check::informing_recaptures;
use crate::data::{Fate, Journey, RecordKind};
use crate::project::check::Audit;
use crate::project::{Project, comparison, parameter_table};
use crate::views::prelude::*;

pub const ALL: [Table; 7] = [PARAMETERS, FITS, REGIONS, LEDGER, RECAPTURES, CAUTIONS, FINDINGS];

pub const PARAMETERS: Table =
    Table::new(("parameters", "Parameters", "Every value, with its error, interval and unit."), |request| {
        Ok(parameters(request.study))
    });

pub const FITS: Table =
    Table::new(("fits", "Fits", "Every stored fit, with its scores."), |request| Ok(fits(request.study)));

pub const REGIONS: Table = Table::new(
    (
        "regions",
        "Regions by seasons",
        "The cells, months and recaptures of each region and season. A track's fixes count as recaptures.",
    ),
    |request| Ok(regions(request.study)),
);

pub const LEDGER: Table =
    Table::new(("ledger", "Ledger", "Every record, with its fate."), |request| Ok(ledger(request.study)));

pub const RECAPTURES: Table =
    Table::new(("recaptures", "Recaptures", "Each recapture that is used, with its release."), |request| {
        Ok(recaptures(request.study, request.period, request.cell))
    });

pub const CAUTIONS: Table = Table::new(
    ("cautions", "Cautions", "What should worry the fit's reader, each with its evidence and its remedy."),
    |request| cautions(request.study),
);

pub const FINDINGS: Table = Table {
    is_of_checks: true,
    ..Table::new(
        ("findings", "Findings", "What is suspicious in the data, with each row that it rests on."),
        |request| Ok(findings(&Audit::new(request.study))),
    )
};

fn parameters(study: &Study) -> Vec<u8> {
    let Project { setup, parameters, .. } = study.project();
    parameter_table::parameters(setup, parameters, study.current_fit().map(|stored| &stored.fit))
}

fn cautions(study: &Study) -> Result<Vec<u8>> {
    let stored = study.fitted()?;
    let rows = stored.cautions().into_iter().map(|caution| {
        row![caution.kind.key(), caution.is_serious, &caution.text, caution.as_problem(&stored.setup).remedy]
    });
    Ok(to_csv(&["kind", "serious", "text", "remedy"], rows))
}

fn fits(study: &Study) -> Vec<u8> {
    let header = [
        "number",
        "name",
        "model",
        "converged",
        "nll",
        "parameters",
        "aic",
        "aic_above_best",
        "folds",
        "held_out_nll",
        "held_out_above_best",
        "not_ranked",
        "ensemble_nll",
        "ensemble_held_out_nll",
    ];
    let row = |row: comparison::FitComparison| {
        let (stored, held_out) = (row.stored, row.stored.held_out.as_ref());
        vec![
            f64::from(stored.number.0).into(),
            stored.name.as_str().into(),
            stored.describe().into(),
            stored.fit.converged().into(),
            stored.fit.nll.into(),
            row.parameters.into(),
            row.aic.into(),
            row.aic_above_best.into(),
            held_out.map(|score| score.folds.len()).into(),
            held_out.map(|score| score.nll()).into(),
            row.held_out_above_best.into(),
            row.unranked.into(),
            stored.fit.ensemble_nll.into(),
            held_out.and_then(|score| score.ensemble_nll()).into(),
        ]
    };
    to_csv(&header, comparison::compare(study.project()).into_iter().map(row))
}

fn regions(study: &Study) -> Vec<u8> {
    let (setup, domain) = (&study.project().setup, &study.project().setup.domain);
    let informing = informing_recaptures(setup, study.survey());
    let patches =
        domain.regions.regions().into_iter().flat_map(|region| setup.seasons.all().map(move |season| (region, season)));
    let rows = patches.map(|(region, season)| {
        vec![
            f64::from(region.0).into(),
            domain.looks.get(&region).map(|look| look.name.as_str()).into(),
            domain.cells_of(region).map_or(0, |cells| cells.len()).into(),
            f64::from(season.0).into(),
            setup.seasons.name(season).into(),
            setup.months_in(season).into(),
            (informing.get(&(region, season)).copied().unwrap_or(0) as f64).into(),
        ]
    });
    to_csv(&["region", "region_name", "cells", "season", "season_name", "months", "recaptures"], rows)
}

/// The recaptures that are used, of the fleet in view, during a period and perhaps in one cell.
pub fn used_recaptures(study: &Study, period: Period, cell: Option<Cell>) -> impl Iterator<Item = Journey> {
    let (whole, fleet) = (study.survey().period, study.project().view.fleet);
    study.survey().journeys().filter(move |used| {
        period.contains(whole.month(used.month))
            && cell.is_none_or(|cell| cell == used.cell)
            && study
                .project()
                .view
                .released
                .is_none_or(|released| released.holds(&used.release, &study.project().setup))
            && (fleet.is_none() || used.fleet.is_none() || fleet == used.fleet)
    })
}

fn recaptures(study: &Study, period: Period, cell: Option<Cell>) -> Vec<u8> {
    let header =
        ["file", "line", "tag", "fleet", "count", "month", "lon", "lat", "release_month", "release_lon", "release_lat"];
    let rows = used_recaptures(study, period, cell).map(|used| {
        let tag = &study.records.recaptures[used.record];
        let release = &study.records.releases[tag.release];
        vec![
            study.records.file_name(tag.origin).into(),
            tag.origin.line.into(),
            tag.tag.as_str().into(),
            used.fleet.map(|fleet| study.project().setup.fleets[fleet.0].label.as_str()).into(),
            f64::from(tag.count).into(),
            tag.month.map(String::from).into(),
            tag.at.map(|at| at.lon).into(),
            tag.at.map(|at| at.lat).into(),
            release.month.to_string().into(),
            release.at.lon.into(),
            release.at.lat.into(),
        ]
    });
    to_csv(&header, rows)
}

/// Every record with its fate.
fn ledger(study: &Study) -> Vec<u8> {
    let header = [
        "kind", "file", "line", "tag", "fleet", "month", "lon", "lat", "amount", "fate", "reason", "cell_lon",
        "cell_lat",
    ];
    let (records, setup) = (&*study.records, &study.project().setup);
    let rows = [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort, RecordKind::Fix].into_iter().flat_map(
        |kind| {
            study.survey().ledger.entries(records, kind).map(move |entry| {
                let centre = entry.fate.cell().ok().map(|cell| setup.domain.grid.centre(cell));
                let reason = match entry.fate {
                    Fate::Used(_) => "",
                    Fate::Moved(_) => "on land",
                    Fate::Cut(_) => "partly outside the model",
                    Fate::LeftOut(reason) => reason.key(),
                };
                vec![
                    kind.key().into(),
                    records.file_name(entry.origin).into(),
                    entry.origin.line.into(),
                    entry.tag.into(),
                    entry.fleet.into(),
                    entry.month.map(String::from).into(),
                    entry.at.map(|at| at.lon).into(),
                    entry.at.map(|at| at.lat).into(),
                    entry.amount.into(),
                    entry.fate.word().into(),
                    reason.into(),
                    centre.map(|at| at.lon).into(),
                    centre.map(|at| at.lat).into(),
                ]
            })
        },
    );
    to_csv(&header, rows)
}

/// A row for each row of each finding.
fn findings(audit: &Audit) -> Vec<u8> {
    let rows = audit.findings.iter().zip(1usize..).flat_map(|(finding, rank)| {
        finding.rows.iter().map(move |&row| {
            let (line, kind) = (audit.line(row), finding.anomaly.key());
            let (lon, lat) = line.at.map(|at| (at.lon, at.lat)).unzip();
            let about = [rank.into(), finding.severity.key().into(), kind.into(), finding.text.as_str().into()];
            let record =
                [line.file.into(), line.line.into(), line.date.into(), lon.into(), lat.into(), line.detail.into()];
            about.into_iter().chain(record).collect::<Vec<Value>>()
        })
    });
    to_csv(&["rank", "severity", "kind", "finding", "file", "line", "date", "lon", "lat", "record"], rows)
}
