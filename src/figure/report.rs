//! The checks as one HTML page that needs no other file, and runs no script.

use std::fmt::{self, Write};

use super::svg::Escaped;
use super::{Camera, DataSubject, Figure, Theme, export};
use crate::analysis::check::Finding;
use crate::base::Choice;
use crate::base::words::{capitalised, counted, round_number, thousands};
use crate::data::Kind;
use crate::project::Study;
use crate::project::check::{Audit, DataPane};

const MOST_FINDINGS: usize = 300;
const MOST_ROWS: usize = 25;
const MOST_MAPS: usize = 12;

const STYLE: &str = "body{font:15px/1.5 Inter,Helvetica,Arial,sans-serif;color:#17202b;max-width:1000px;margin:2em auto;padding:0 1em}\
svg{max-width:100%;height:auto}table{border-collapse:collapse;margin:.5em 0;font-size:13px}\
td,th{text-align:left;padding:2px 14px 2px 0;border-bottom:1px solid #e3e8ed;vertical-align:top}summary{cursor:pointer;padding:3px 0}\
details p,details table{margin-left:1.2em}b{display:inline-block;width:5.5em}.serious{color:#b3261e}.doubtful{color:#9a6200}.minor,small{color:#566473}";

pub fn check_report(study: &Study, audit: &Audit) -> String {
    let mut page = String::new();
    write_page(&mut page, study, audit).expect("a string takes any write");
    page
}

fn write_table(page: &mut String, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> fmt::Result {
    page.push_str("<table>\n<tr>");
    header.iter().try_for_each(|title| write!(page, "<th>{title}</th>"))?;
    for row in rows {
        page.push_str("</tr>\n<tr>");
        row.iter().try_for_each(|cell| write!(page, "<td>{}</td>", Escaped(cell)))?;
    }
    page.write_str("</tr>\n</table>\n")
}

fn write_page(page: &mut String, study: &Study, audit: &Audit) -> fmt::Result {
    let (name, setup) = (Escaped(&study.project().name), &audit.setup);
    writeln!(
        page,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">"
    )?;
    writeln!(
        page,
        "<title>Data check: {name}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>Data check: {name}</h1>"
    )?;
    let simulated = if audit.is_simulated { "<strong>These data are simulated.</strong> " } else { "" };
    writeln!(page, "<p>{simulated}The model covers {}, {}.</p>", setup.domain.grid.extent(), setup.period.name())?;

    writeln!(page, "<h2>{}</h2>", counted(audit.findings.len(), "finding"))?;
    audit.findings.iter().take(MOST_FINDINGS).try_for_each(|finding| write_finding(page, audit, finding))?;
    writeln!(
        page,
        "<p><small>Up to {MOST_FINDINGS} findings are listed, with {MOST_ROWS} rows of each. <code>tagdrift table PROJECT.ron findings</code> writes them all.</small></p>"
    )?;

    let [low, high] = audit.bounds.map(round_number);
    writeln!(
        page,
        "<h2>Figures</h2>\n<p>A CPUE ratio is a cell's catch over its effort times the fleet's CPUE (Bills and Sibert 1997, section 3.5). Those outside {low} to {high} are framed.</p>"
    )?;
    let all = DataSubject { audit, fleet: None, site: study.project().view.check.site, theme: Theme::Light };
    let mut fleets: Vec<_> = audit.ratios.fleets().filter(|&fleet| audit.ratios.totals(fleet).catch > 0.0).collect();
    fleets.sort_by_key(|&fleet| {
        audit.findings.iter().position(|finding| finding.fleet == Some(fleet)).unwrap_or(usize::MAX)
    });
    let mut figures: Vec<Figure> = fleets
        .iter()
        .take(MOST_MAPS)
        .map(|&fleet| DataSubject { fleet: Some(fleet), ..all }.figure(DataPane::CpueRatio))
        .collect();
    let panes = [
        (DataPane::CpueRatio, 2),
        (DataPane::Tags, 0),
        (DataPane::CatchEffort, 1),
        (DataPane::Cpue, 1),
        (DataPane::Site, 1),
    ];
    figures.extend(panes.into_iter().filter(|&(_, least)| fleets.len() >= least).map(|(pane, _)| all.figure(pane)));
    for (i, figure) in figures.into_iter().enumerate() {
        page.push_str(&export::page([figure], Camera::default(), Theme::Light, &format!("f{i}c")));
    }

    page.push_str("<h2>What became of the records</h2>\n");
    let fates = [Kind::Release, Kind::Recapture, Kind::Effort, Kind::Fix].into_iter().flat_map(|kind| {
        let tally = audit.survey.ledger.tally(kind);
        let left_out = tally.left_out.iter().map(|(reason, &count)| (format!("left out: {}", reason.key()), count));
        let fates = [("used".into(), tally.used)].into_iter().chain(left_out).filter(|(_, count)| *count > 0.0);
        fates.map(move |(fate, count)| vec![kind.label().into(), fate, thousands(count)])
    });
    write_table(page, &["Records", "Fate", "Count"], fates)?;
    let steps = setup.treatment.describe(&setup.fleets);
    if !steps.is_empty() {
        page.push_str("<h2>Filters and mends</h2>\n");
        write_table(page, &["In order"], steps.into_iter().map(|step| vec![step]))?;
    }
    page.push_str("<h2>Files</h2>\n");
    let files = study.project().sources.iter().map(|source| {
        vec![source.path.file_name().unwrap_or_default().to_string_lossy().into(), source.sha256.clone()]
    });
    write_table(page, &["Name", "SHA-256"], files)?;
    writeln!(page, "<p><small>Written by Tagdrift {}.</small></p>\n</body>\n</html>", env!("CARGO_PKG_VERSION"))
}

fn write_finding(page: &mut String, audit: &Audit, finding: &Finding) -> fmt::Result {
    let Finding { severity, anomaly, text, rows, .. } = finding;
    writeln!(
        page,
        "<details><summary><b class=\"{}\">{}</b> {}.</summary>",
        severity.key(),
        severity.label(),
        Escaped(&capitalised(text))
    )?;
    writeln!(page, "<p>{}. {}</p>", anomaly.label(), anomaly.help())?;
    let cells = |line: crate::project::check::Line| {
        vec![
            line.file,
            line.line.to_string(),
            line.date,
            line.at.map(|at| at.to_string()).unwrap_or_default(),
            line.detail,
        ]
    };
    write_table(
        page,
        &["File", "Line", "Date", "Position", "Record"],
        rows.iter().take(MOST_ROWS).map(|&row| cells(audit.line(row))),
    )?;
    page.write_str("</details>\n")
}
