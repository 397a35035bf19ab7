//! A plan's sites, and the returns that they are expected to bring.

use std::collections::BTreeMap;

use crate::analysis::design::{Plan, Site};
use crate::ocean::{Geometry, NAUTICAL_MILES_PER_DEGREE};
use crate::project::design::Appraisal;
use crate::views::prelude::*;

impl Declaration<DesignView> for design_pane::Plan {
    const ABOUT: About = (
        "plan",
        "Plan",
        "The release sites, over the returns expected in each cell. Click the sea to add a site, and drag one to move it.",
    );
    const VIEW: DesignView =
        DesignView::new(DesignKind::Map, |context| Ok(map(context, context.appraisal()?).into()), sites);
}

impl Declaration<DesignView> for design_pane::Returns {
    const ABOUT: About = (
        "expected-returns",
        "Expected returns",
        "The returns that the plan is expected to bring, by fleet, region and season.",
    );
    const VIEW: DesignView =
        DesignView::new(DesignKind::Summary, |context| Ok(bars(context, context.appraisal()?).into()), by_stratum);
}

/// More names than this would hide the map.
const MOST_NAMED: usize = 15;

/// The plan's sites over the regions, which every map of a design starts from.
pub fn site_map<'a>(context: &DesignContext<'a>, heading: Heading) -> Map<'a> {
    let project = context.study.project();
    let palette = context.theme.palette();
    let mut map = Map::new(heading, &project.true_setup().domain);
    let sites = project.plan().map_or(&[][..], |plan| &plan.sites);
    let most = sites.iter().map(Site::tags).max().unwrap_or(0).max(1) as f64;
    let radius = |tags: f64| 5.0 + 6.0 * (tags / most).sqrt() as f32;
    let mark = |tags: f64, fill| Symbol::Triangle { radius: radius(tags), fill, outline: palette.page };
    let fill = |site: &Site| if site.cell(map.domain).is_ok() { palette.release } else { palette.caution };
    map.plotted.spots = sites.iter().map(|site| (site.at, mark(site.tags() as f64, fill(site)))).collect();
    map.plotted.names =
        sites.iter().filter(|_| sites.len() <= MOST_NAMED).map(|site| (site.at, site.name.clone())).collect();
    map.legend
        .symbols
        .extend(sites.first().map(|_| (mark(most, palette.release), format!("{} tags", thousands(most)))));
    // A region's number would hide a site that is beside it.
    let clearance = 2.0 * NAUTICAL_MILES_PER_DEGREE * map.domain.grid.cell_height;
    let is_clear = |cell| sites.iter().all(|site| map.domain.grid.centre(cell).distance(site.at) > clearance);
    let middles = map.domain.middles().into_iter().filter(|&(_, cell)| is_clear(cell));
    let labels = middles.map(|(region, cell)| (cell, region)).collect();
    Map { borders: true, labels, ..map }
}

fn map<'a>(context: &DesignContext<'a>, appraisal: &Appraisal) -> Map<'a> {
    let Appraisal { plan, returns, truth, .. } = appraisal;
    let counts = format!("{} of {} tags come back", thousands(returns.total()), thousands(plan.tags() as f64));
    let detail = format!("{} · {counts}, {}", plan.name, percent(appraisal.share_returned()));
    let mut map = site_map(context, context.heading(DesignPane::Plan, detail));
    // The scale is set by the tags alone, so that the colours hold still while a site is dragged.
    let high = round_up(plan.tags() as f64 / 150.0);
    let scale = ColourScale::log(high / 1e3, high, Ramp::Magma, context.colouring(DesignPane::Plan))
        .melting_into(context.theme.palette().sea);
    if truth.domain.grid == map.domain.grid {
        let cells = map.domain.grid.cells().zip(&returns.by_cell).filter(|(_, returns)| **returns > scale.low);
        map.field = cells.map(|(cell, &returns)| (cell, scale.colour(returns))).collect();
    }
    map.legend.bar = Some(("Expected returns", "per cell", scale));
    map
}

fn bars(context: &DesignContext, Appraisal { returns, truth, plan, .. }: &Appraisal) -> ChartGrid {
    /// Expected returns, by a bar's place in the order and its name.
    type Sums = BTreeMap<(usize, String), f64>;
    let mut sums: [Sums; 3] = Default::default();
    for (&(fleet, region, season), expected) in &returns.by_stratum {
        let names = [
            (fleet.0, truth.fleets[fleet.0].label.clone()),
            (region.0.into(), region.to_string()),
            (season.index(), truth.seasons.name(season)),
        ];
        sums.iter_mut().zip(names).for_each(|(sums, name)| *sums.entry(name).or_default() += expected);
    }
    let top = 1.05 * sums.iter().flat_map(BTreeMap::values).fold(1e-3, |most: f64, &sum| most.max(sum));
    let bars = |(column, (sums, title)): (usize, (&Sums, &str))| {
        let colour = context.theme.palette().predicted;
        let series = ChartSeries::new("Returns", SeriesStyle::Bars, colour, numbered(sums.values().copied()));
        let names = XAxis::Names(sums.keys().map(|(_, name)| name.clone()).collect());
        ([column, 0], plain_panel(names, [0.0, top], title, vec![series]))
    };
    let charts = sums.iter().zip(["By fleet", "By region", "By season"]).enumerate().map(bars).collect();
    ChartGrid::new(context.heading(DesignPane::Returns, plan.name.clone()), charts, String::new())
}

fn sites(context: &DesignContext) -> Result<Tabulation> {
    Ok(plan_table(&context.appraisal()?.plan, context.study.project().true_setup().geometry()))
}

/// A row for each site and month of release.
pub fn plan_table(plan: &Plan, geometry: Geometry) -> Tabulation {
    let rows = plan.sites.iter().flat_map(|site| {
        let [x, y] = geometry.coordinates(site.at);
        site.releases.iter().map(move |(&month, &tags)| row![&site.name, x, y, month, tags])
    });
    let [x, y] = geometry.axes();
    Tabulation::new(&["site", x, y, "month", "tags"], rows)
}

fn by_stratum(context: &DesignContext) -> Result<Tabulation> {
    let Appraisal { returns, truth, .. } = context.appraisal()?;
    let rows = returns.by_stratum.iter().map(|(&(fleet, region, season), &expected)| {
        row![&truth.fleets[fleet.0].label, region, season, truth.seasons.name(season), expected]
    });
    Ok(Tabulation::new(&["fleet", "region", "season", "season_name", "expected_returns"], rows))
}
