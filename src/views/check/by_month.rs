//! Charts of catch and effort by month.

use std::collections::BTreeMap;

use crate::analysis::check::Totals;
use crate::data::FleetIndex;
use crate::ocean::{Month, Square};
use crate::project::check::Audit;
use crate::views::prelude::*;

impl Declaration<CheckView> for check_pane::CatchEffort {
    const ABOUT: About = (
        "catch-effort",
        "Catch against effort",
        "Each fleet's months, joined in order. A loop that repeats is a yearly cycle.",
    );
    const VIEW: CheckView = CheckView::new(CheckDraw::Charts(catch_against_effort), CPUE);
}

impl Declaration<CheckView> for check_pane::Cpue {
    const ABOUT: About = ("cpue", "CPUE by month", "Each fleet's catch over its effort.");
    const VIEW: CheckView = CheckView::new(CheckDraw::Charts(cpue), CPUE);
}

impl Declaration<CheckView> for check_pane::Site {
    const ABOUT: About = (
        "site",
        "Site",
        "Catch, effort and redistributed catch in one cell. The last is its effort times the fleet's CPUE.",
    );
    const VIEW: CheckView = CheckView::new(CheckDraw::Charts(site), SITE);
}

const CPUE: Table = Table {
    is_of_checks: true,
    ..Table::new(
        ("cpue", "Catch and effort by month", "Each fleet's effort, catch and CPUE in each month."),
        cpue_table,
    )
};

const SITE: Table = Table {
    is_of_checks: true,
    ..Table::new(
        (
            "site",
            "Catch and effort at the site",
            "Each fleet's effort, catch and redistributed catch in one cell, in each month.",
        ),
        site_table,
    )
};

const MOST_FLEETS: usize = 6;
const NO_CATCH: &str = "No catch is known for these months";

type Months = BTreeMap<Month, Totals>;

/// The fleet in view, or else the fleets that fished most months; and a heading's detail that says which.
fn fleets(context: &CheckContext, site: Option<Square>) -> (Vec<(FleetIndex, Months)>, String) {
    let audit = context.audit;
    let chosen = audit.ratios.fleets().filter(|fleet| context.fleet.is_none_or(|chosen| chosen == *fleet));
    let all = chosen.map(|fleet| (fleet, audit.fishery.by_month(fleet, audit.period, site)));
    let mut all: Vec<_> =
        all.filter(|(_, months)| months.values().any(|totals| site.is_some() || totals.cpue().is_some())).collect();
    let mut detail = audit.period_name();
    if all.len() > MOST_FLEETS {
        detail += &format!(" · the {MOST_FLEETS} of {} fleets that fished longest", all.len());
    }
    all.sort_by_key(|(_, months)| std::cmp::Reverse(months.len()));
    all.truncate(MOST_FLEETS);
    all.sort_by_key(|(fleet, _)| *fleet);
    (all, detail)
}

fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name}, {unit}") }
}

fn from_zero(x: XAxis, title: &str, series: Vec<ChartSeries>) -> Chart {
    let most = series.iter().flat_map(|series| &series.points).map(|point| point[1]).fold(0.0, f64::max);
    panel(x, YAxis::Between([0.0, if most > 0.0 { 1.05 * most } else { 1.0 }]), title, series)
}

fn one_for_each_fleet(
    context: &CheckContext,
    pane: CheckPane,
    chart: impl Fn(FleetIndex, &Months) -> Chart,
) -> ChartGrid {
    let (all, detail) = fleets(context, None);
    let across = if all.len() == 4 { 2 } else { 3 };
    let charts = all.iter().enumerate().map(|(i, (fleet, months))| ([i % across, i / across], chart(*fleet, months)));
    ChartGrid::new(context.heading(pane, detail), charts.collect(), NO_CATCH.into()).with_every_title()
}

/// Bills and Sibert's Figure 2.
fn catch_against_effort(context: &CheckContext) -> ChartGrid {
    let audit = context.audit;
    one_for_each_fleet(context, CheckPane::CatchEffort, |fleet, months| {
        let with_catch = months.values().filter(|totals| totals.cpue().is_some());
        let points: Vec<[f64; 2]> = with_catch.map(|totals| [totals.rated_effort, totals.catch]).collect();
        let colour = mark_colour(fleet.0);
        let unit = audit.fishery.catch_unit(Some(fleet)).unwrap_or("mixed units");
        let series = vec![
            ChartSeries::new("", SeriesStyle::Thread, colour.faded(0.6), points.clone()),
            ChartSeries::new("Catch", SeriesStyle::Dots, colour, points.clone()),
            ChartSeries::new("First month", SeriesStyle::Knots, context.theme.palette().text, points.first().copied()),
        ];
        let title = with_unit(&format!("{} catch", audit.fleet_name(Some(fleet))), unit);
        from_zero(XAxis::Value(with_unit("Effort", audit.effort_unit(fleet))), &title, series)
    })
}

/// Bills and Sibert's Figure 41.
fn cpue(context: &CheckContext) -> ChartGrid {
    let audit = context.audit;
    let first = audit.period.first;
    one_for_each_fleet(context, CheckPane::Cpue, |fleet, months| {
        let points: Vec<[f64; 2]> =
            months.iter().filter_map(|(&month, totals)| Some([(month - first).into(), totals.cpue()?])).collect();
        // The line breaks where a month is missing.
        let runs = points.chunk_by(|a, b| b[0] - a[0] == 1.0).map(|run| {
            let style = if run.len() > 1 { SeriesStyle::Line } else { SeriesStyle::Dots };
            ChartSeries::new("", style, mark_colour(fleet.0), run.to_vec())
        });
        let read_out = ChartSeries::new("CPUE", SeriesStyle::Thread, Colour::CLEAR, points.clone());
        let units = [audit.fishery.catch_unit(Some(fleet)).unwrap_or("mixed units"), audit.effort_unit(fleet)];
        let rate = format!("{} per {}", units[0], units[1].strip_suffix('s').unwrap_or(units[1]));
        let title = with_unit(audit.fleet_name(Some(fleet)), if units.contains(&"") { "" } else { &rate });
        let chart = from_zero(XAxis::Calendar(first), &title, runs.chain([read_out]).collect());
        Chart { guides: vec![[[0.0; 2], [audit.period.len() as f64 - 1.0, 0.0]]], ..chart }
    })
}

/// Bills and Sibert's Figures 17 to 20.
fn site(context: &CheckContext) -> ChartGrid {
    let audit = context.audit;
    let Some(square) = audit.site(context.site, context.fleet) else {
        return ChartGrid::new(context.heading(CheckPane::Site, String::new()), vec![], NO_CATCH.into());
    };
    let (all, detail) = fleets(context, Some(square));
    let shared = |units: Vec<Option<&str>>| {
        units.iter().all(|unit| *unit == units[0]).then(|| units.first().copied().flatten().map(String::from)).flatten()
    };
    let catch_unit = shared(all.iter().map(|(fleet, _)| audit.fishery.catch_unit(Some(*fleet))).collect())
        .unwrap_or("mixed units".into());
    let effort_unit = shared(all.iter().map(|(fleet, _)| Some(audit.effort_unit(*fleet))).collect());
    let chart = |title: String, value: &dyn Fn(FleetIndex, Totals) -> f64| {
        let series = |(fleet, months): &(FleetIndex, Months)| {
            let of_month = |month: Month| months.get(&month).map_or(0.0, |totals| value(*fleet, *totals));
            let points = numbered(audit.period.months().map(of_month));
            ChartSeries::new(audit.fleet_name(Some(*fleet)), SeriesStyle::Line, mark_colour(fleet.0), points)
        };
        from_zero(XAxis::Calendar(audit.period.first), &title, all.iter().map(series).collect())
    };
    // Hooks and trips share an axis only as multiples of each fleet's usual.
    let scale = |fleet: FleetIndex| if effort_unit.is_some() { 1.0 } else { audit.fishery.typical_effort[fleet.0] };
    let cpues: Vec<f64> = audit.ratios.fleets().map(|fleet| audit.ratios.totals(fleet).cpue().unwrap_or(0.0)).collect();
    let effort_title = with_unit("Effort", effort_unit.as_deref().unwrap_or("× typical"));
    let mut charts = [
        chart(with_unit("Catch", &catch_unit), &|_, totals| totals.catch),
        chart(effort_title, &|fleet, totals| totals.effort / scale(fleet)),
        chart(with_unit("Redistributed catch", &catch_unit), &|fleet, totals| totals.effort * cpues[fleet.0]),
    ];
    // The catch and the redistributed catch share an axis, so that they can be compared.
    let top = |chart: &Chart| if let YAxis::Between([_, top]) = chart.y { top } else { 0.0 };
    let axis = YAxis::Between([0.0, top(&charts[0]).max(top(&charts[2]))]);
    (charts[0].y, charts[2].y) = (axis, axis);
    let place = audit.setup.geometry().place_name(audit.centre(square));
    let heading = context.heading(CheckPane::Site, format!("{place} · {detail}"));
    let charts = charts.into_iter().enumerate().map(|(i, chart)| ([i, 0], Chart { has_legend: false, ..chart }));
    let charts = if all.is_empty() { vec![] } else { charts.collect() };
    let legend = all.iter().map(|&(fleet, _)| (audit.fleet_name(Some(fleet)).into(), mark_colour(fleet.0))).collect();
    ChartGrid::new(heading, charts, "Nobody fished in this cell".into()).with_legend(legend)
}

fn cpue_table(request: &TableRequest) -> Result<Vec<u8>> {
    Ok(table(&Audit::new(request.study), request.fleet(), None))
}

fn site_table(request: &TableRequest) -> Result<Vec<u8>> {
    let audit = Audit::new(request.study);
    let site = audit.site(request.study.project().view.check.site, request.fleet());
    Ok(table(&audit, request.fleet(), site))
}

/// Each fleet's catch and effort by month, in one square or in all.
fn table(audit: &Audit, chosen: Option<FleetIndex>, site: Option<Square>) -> Vec<u8> {
    let rows = audit.ratios.fleets().filter(|fleet| chosen.is_none_or(|chosen| chosen == *fleet)).flat_map(|fleet| {
        let cpue = audit.ratios.totals(fleet).cpue();
        audit.fishery.by_month(fleet, audit.period, site).into_iter().map(move |(month, totals)| {
            let catch = totals.cpue().map(|_| totals.catch);
            let redistributed = cpue.map(|cpue| cpue * totals.effort);
            row![audit.fleet_name(Some(fleet)), month, totals.effort, catch, totals.cpue(), redistributed]
        })
    });
    to_csv(&["fleet", "month", "effort", "catch", "cpue", "redistributed_catch"], rows)
}
