//! The tables that are behind no figure: of the parameters, the fits and the records.

use crate::analysis::check::informing_recaptures;
use crate::data::{Fate, Journey, Owner, RecordKind, Recording};
use crate::project::check::Audit;
use crate::project::{Project, comparison, parameter_table};
use crate::views::prelude::*;

pub const ALL: [Table; 10] = [
    super::answer::TABLE,
    PARAMETERS,
    FITS,
    super::species::TABLE,
    REGIONS,
    LEDGER,
    RECAPTURES,
    POSITIONS,
    CAUTIONS,
    FINDINGS,
];

pub const PARAMETERS: Table =
    Table::whole(("parameters", "Parameters", "Every value, with its error, interval and unit."), parameters);

pub const FITS: Table = Table::whole(("fits", "Fits", "Every stored fit, with its scores."), fits);

pub const REGIONS: Table = Table::whole(
    (
        "regions",
        "Regions by seasons",
        "The cells, months and recaptures of each region and season. A track's fixes count as recaptures.",
    ),
    regions,
);

pub const LEDGER: Table = Table::whole(
    ("ledger", "All records", "The ledger: every release, recapture, row of effort and position, with its fate."),
    ledger,
);

pub const RECAPTURES: Table =
    Table::new(("recaptures", "Recaptures used", "Each recapture that is used, with its release."), recaptures);

pub const POSITIONS: Table = Table::whole(
    (
        "positions",
        "Shares with a position",
        "The share of each fleet's scored recaptures that came with a position, by year.",
    ),
    |request| Ok(position_shares(request.study).csv()),
);

pub const CAUTIONS: Table = Table::whole(
    ("cautions", "Cautions", "What should worry the fit's reader, each with its evidence and its remedy."),
    cautions,
);

pub const FINDINGS: Table = Table {
    is_of_checks: true,
    ..Table::new(("findings", "Findings", "What is suspicious in the data, with each row that it rests on."), findings)
};

/// The fleet is blank for the recaptures that name none.
fn position_shares(study: &Study) -> Tabulation {
    let setup = &study.project().setup;
    let recording = Recording::new(study.survey(), setup.recapture_rules().scored.end);
    let rows = recording.fleet_years().map(|own| {
        let fleet = own.fleet.map(|fleet| &setup.fleets[fleet.0].label);
        let share = own.with_position / (own.with_position + own.without_position);
        row![fleet, f64::from(own.year), own.with_position, own.without_position, share]
    });
    Tabulation::new(&["fleet", "year", "with_position", "without_position", "share"], rows)
}

fn parameters(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let Project { setup, parameters, .. } = study.project();
    Ok(parameter_table::parameters(setup, parameters, study.current_fit().map(|stored| &stored.fit)))
}

fn cautions(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let stored = study.fitted()?;
    let rows = stored.cautions().into_iter().map(|caution| {
        row![caution.kind.key(), caution.is_serious, &caution.text, caution.as_problem(&stored.setup).remedy]
    });
    Ok(to_csv(&["kind", "serious", "text", "remedy"], rows))
}

fn fits(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let header = [
        &["number", "name", "model", "converged"][..],
        &["nll", "parameters", "aic", "aic_above_best"],
        &["folds", "held_out_nll", "held_out_above_best", "not_ranked"],
        &["ensemble_nll", "ensemble_held_out_nll", "data_set"],
    ];
    let rows = comparison::compare(study.project()).into_iter().map(|compared| {
        let stored = compared.stored;
        let held_out = stored.held_out.as_ref();
        let (folds, held_out_nll) = held_out.map(|score| (score.folds.len(), score.nll())).unzip();
        let groups = [
            row![f64::from(stored.number.0), &stored.name, stored.describe(), stored.fit.converged()],
            row![stored.fit.nll, compared.parameters, compared.aic, compared.aic_above_best],
            row![folds, held_out_nll, compared.held_out_above_best, compared.unranked],
            row![
                stored.fit.ensemble_nll,
                held_out.and_then(|score| score.ensemble_nll()),
                compared.data_set.map(String::from)
            ],
        ];
        groups.concat()
    });
    Ok(to_csv(&header.concat(), rows))
}

fn regions(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let setup = &study.project().setup;
    let informing = informing_recaptures(setup, study.survey());
    let mut rows = Vec::new();
    for region in setup.domain.regions.regions() {
        let name = setup.domain.looks.get(&region).map(|look| &look.name);
        let cells = setup.domain.cells_of(region).map_or(0, |cells| cells.len());
        for season in setup.seasons.all() {
            let recaptures = informing.get(&(region, season)).copied().unwrap_or(0) as f64;
            rows.push(row![
                region,
                name,
                cells,
                season,
                setup.seasons.name(season),
                setup.months_in(season),
                recaptures
            ]);
        }
    }
    Ok(to_csv(&["region", "region_name", "cells", "season", "season_name", "months", "recaptures"], rows))
}

/// The recaptures that are used, of the fleet and the releases in view, during a period and perhaps in one cell.
pub fn used_recaptures(study: &Study, period: Period, cell: Option<Cell>) -> impl Iterator<Item = Journey> {
    let Project { setup, view, .. } = study.project();
    study.survey().journeys().filter(move |used| {
        period.contains(study.survey().period.month(used.month))
            && cell.is_none_or(|cell| cell == used.cell)
            && view.released.is_none_or(|released| released.holds(&used.release, setup))
            && (view.fleet.is_none() || used.fleet.is_none() || view.fleet == used.fleet)
    })
}

fn recaptures(&TableRequest { study, period, cell }: &TableRequest) -> Result<Vec<u8>> {
    let header =
        ["file", "line", "tag", "fleet", "count", "month", "lon", "lat", "release_month", "release_lon", "release_lat"];
    let rows = used_recaptures(study, period, cell).map(|used| {
        let tag = &study.records.recaptures[used.record];
        let release = &study.records.releases[tag.release];
        let fleet = used.fleet.map(|fleet| &study.project().setup.fleets[fleet.0].label);
        let (lon, lat) = tag.at.map(|at| (at.lon, at.lat)).unzip();
        let mut row = row![study.records.file_name(tag.origin), tag.origin.line, tag.tag.as_str(), fleet, tag.count];
        row.extend(row![tag.month, lon, lat, release.month, release.at.lon, release.at.lat]);
        row
    });
    Ok(to_csv(&header, rows))
}

fn ledger(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let header = [
        "kind",
        "file",
        "line",
        "tag",
        "fleet",
        "month",
        "lon",
        "lat",
        "amount",
        "fate",
        "reason",
        "cell_lon",
        "cell_lat",
        "date",
        "species",
        "length",
        "treatment",
    ];
    let records = &*study.records;
    let grid = &study.project().setup.domain.grid;
    let of_kind = |kind: RecordKind| {
        study.survey().ledger.entries(records, kind).enumerate().map(move |(i, entry)| {
            let release = match kind {
                RecordKind::Release => records.releases.get(i),
                RecordKind::Recapture => records.recaptures.get(i).map(|tag| &records.releases[tag.release]),
                RecordKind::Effort | RecordKind::Fix => None,
            };
            let fleet = match records.effort.get(i).filter(|_| kind == RecordKind::Effort).map(|row| row.fleet) {
                Some(Owner::Listed(fleet)) => &study.project().setup.fleets[fleet.0].label,
                _ => entry.fleet,
            };
            let centre = entry.fate.cell().ok().map(|cell| grid.centre(cell));
            let reason = match entry.fate {
                Fate::Used(_) => "",
                Fate::Moved(_) => "on land",
                Fate::Cut(_) => "partly outside the model",
                Fate::InPart(lack, _) => lack.key(),
                Fate::LeftOut(reason) => reason.key(),
            };
            let treatment = if let Fate::InPart(_, usage) = entry.fate { usage.key() } else { "" };
            row![
                kind.key(),
                records.file_name(entry.origin),
                entry.origin.line,
                entry.tag,
                fleet,
                entry.month,
                entry.at.map(|at| at.lon),
                entry.at.map(|at| at.lat),
                entry.amount,
                entry.fate.word(),
                reason,
                centre.map(|at| at.lon),
                centre.map(|at| at.lat),
                entry.date(),
                release.and_then(|own| own.species.as_deref()),
                release.and_then(|own| own.length?.to_string().parse::<f64>().ok()),
                treatment
            ]
        })
    };
    let kinds = [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort, RecordKind::Fix];
    Ok(to_csv(&header, kinds.into_iter().flat_map(of_kind)))
}

/// A row for each record that each finding rests on.
fn findings(request: &TableRequest) -> Result<Vec<u8>> {
    let audit = &Audit::new(request.study);
    let rows = audit.findings.iter().zip(1usize..).flat_map(|(finding, rank)| {
        let (severity, kind) = (finding.severity.key(), finding.anomaly.key());
        finding.rows.iter().map(move |&row| {
            let line = audit.line(row);
            let (lon, lat) = line.at.map(|at| (at.lon, at.lat)).unzip();
            row![
                rank,
                severity,
                kind,
                &finding.text,
                line.file,
                line.line,
                line.date,
                lon,
                lat,
                line.detail,
                finding.id(),
                finding.is_dismissed
            ]
        })
    });
    Ok(to_csv(
        &["rank", "severity", "kind", "finding", "file", "line", "date", "lon", "lat", "record", "id", "dismissed"],
        rows,
    ))
}
