//! Each fleet's share of the catch: Bills and Sibert's Tables 2 and 8.

use crate::project::check::Audit;
use crate::views::prelude::*;

impl Declaration<CheckView> for check_pane::CatchShares {
    const ABOUT: About = (
        "catch-shares",
        "Shares of the catch",
        "Each fleet's catch, and its share of all the catch that is in the same unit.",
    );
    const VIEW: CheckView = CheckView::new(
        CheckDraw::Tabular(figure),
        Table { is_of_checks: true, ..Table::new(Self::ABOUT, |request| Ok(table(&Audit::new(request.study)).csv())) },
    );
}

fn figure(context: &CheckContext) -> Tabular {
    table(context.audit).figure(context.heading(CheckPane::CatchShares, context.audit.period_name()))
}

fn table(audit: &Audit) -> Tabulation {
    let catch = |fleet| audit.ratios.totals(fleet).catch;
    let unit = |fleet| audit.fishery.catch_unit(Some(fleet));
    let rows = audit.ratios.fleets().filter(|&fleet| catch(fleet) > 0.0).map(|fleet| {
        // Tonnes and fish cannot be added, and nor can a fleet's own mixture of them.
        let whole = unit(fleet)
            .map(|_| audit.ratios.fleets().filter(|&other| unit(other) == unit(fleet)).map(catch).sum::<f64>());
        row![
            audit.fleet_name(Some(fleet)),
            catch(fleet),
            unit(fleet).unwrap_or("mixed"),
            whole.map(|whole| 100.0 * catch(fleet) / whole)
        ]
    });
    Tabulation::new(&["fleet", "catch", "unit", "per_cent_of_that_unit"], rows)
}
