//! The checks as a report.

use super::html::Page;
use crate::analysis::check::Finding;
use crate::project::check::{Audit, SourceRow};
use crate::views::prelude::*;

const MOST_FINDINGS: usize = 300;
const MOST_ROWS: usize = 25;
const MOST_MAPS: usize = 12;

/// The findings of the data checks, and their figures, as a page of HTML.
pub fn check_report(study: &Study, audit: &Audit) -> String {
    let mut page = Page::new("Data check", study);
    let setup = &audit.setup;
    page.paragraph(&format!("The model covers {}, {}.", setup.domain.grid.extent_name(), setup.period.name()));
    page.heading(&counted(audit.findings.len(), "finding"));
    for Finding { severity, anomaly, text, rows, is_dismissed, .. } in audit.findings.iter().take(MOST_FINDINGS) {
        let cells = |line: SourceRow| {
            let place = line.at.map(|at| setup.geometry().place_name(at)).unwrap_or_default();
            [line.file, line.line.to_string(), line.date, place, line.detail]
        };
        page.folded(
            *severity,
            &format!("{}.{}", capitalised(text), if *is_dismissed { " Dismissed." } else { "" }),
            |page| {
                page.paragraph(&format!("{}. {}", anomaly.label(), anomaly.help()));
                let lines = rows.iter().take(MOST_ROWS).map(|&row| cells(audit.line(row)));
                page.table(&["File", "Line", "Date", "Position", "Record"], lines);
            },
        );
    }
    page.note("minor", &format!("Up to {MOST_FINDINGS} findings are listed, with {MOST_ROWS} rows of each. `tagdrift table PROJECT.ron findings` writes them all."));

    let [low, high] = audit.bounds.map(round_number);
    page.heading("Figures");
    page.paragraph(&format!("A CPUE ratio is a cell's catch over its effort times the fleet's CPUE (Bills and Sibert 1997, section 3.5). Those outside {low} to {high} are framed."));
    let all = CheckContext { fleet: None, ..CheckContext::new(audit, &study.project().view, Theme::Light) };
    let mut fleets: Vec<_> = audit.ratios.fleets().filter(|&fleet| audit.ratios.totals(fleet).catch > 0.0).collect();
    fleets.sort_by_key(|&fleet| {
        audit.findings.iter().position(|finding| finding.fleet == Some(fleet)).unwrap_or(usize::MAX)
    });
    for &fleet in fleets.iter().take(MOST_MAPS) {
        page.figure(CheckContext { fleet: Some(fleet), ..all }.figure(CheckPane::CpueRatio), "");
    }
    // Each view comes with the fewest fleets with a catch for which it is worth showing.
    let panes = [
        (CheckPane::CpueRatio, 2),
        (CheckPane::Tags, 0),
        (CheckPane::CatchEffort, 1),
        (CheckPane::Cpue, 1),
        (CheckPane::Site, 1),
    ];
    for (pane, _) in panes.into_iter().filter(|&(_, least)| fleets.len() >= least) {
        page.figure(all.figure(pane), pane.help());
    }
    page.finish()
}
