//! Each cell's catch over what its effort would be expected to take.

use crate::analysis::check::Ratio;
use crate::data::FleetIndex;
use crate::ocean::Square;
use crate::project::check::Audit;
use crate::views::prelude::*;

impl Declaration<CheckView> for check_pane::CpueRatio {
    const ABOUT: About = (
        "cpue-ratio",
        "CPUE ratio",
        "Each cell's catch, over its effort times the fleet's CPUE. It is 1 where a fleet fishes as well as it does elsewhere.",
    );
    const VIEW: CheckView = CheckView::new(CheckDraw::Map(cpue_ratio, read_out), TABLE);
}

const TABLE: Table = Table {
    is_of_checks: true,
    ..Table::new(
        ("cpue-ratio", "CPUE ratios", "Catch, effort-distributed catch and their ratio, by fleet and cell."),
        |request| Ok(table(&Audit::new(request.study), request.fleet())),
    )
};

/// A ratio to one decimal, as in Bills and Sibert's report; or to two, near the lower bound.
fn number(ratio: f64) -> String {
    match ratio {
        ..0.195 => format!("{ratio:.2}"),
        0.195..9.95 => format!("{ratio:.1}"),
        _ => thousands(ratio),
    }
}

/// Bills and Sibert's Figures 4 to 13.
fn cpue_ratio<'a>(context: &CheckContext<'a>) -> Map<'a> {
    let audit = context.audit;
    let palette = context.theme.palette();
    let [low, high] = audit.bounds;
    let ratios: Vec<_> = audit.rated(context.fleet).collect();
    let scale = ColourScale::ratio_about(1.0, high.max(1.0 / low), context.colouring(CheckPane::CpueRatio));
    let caveat = match (ratios.is_empty(), audit.fishery.catch_unit(context.fleet)) {
        (true, _) => " · no catch is known",
        (_, None) => " · catches in different units",
        _ => "",
    };
    let detail = format!("{} · {}{caveat}", audit.fleet_name(context.fleet), audit.period_name());
    let heading = context.heading(CheckPane::CpueRatio, detail);
    let shaded = |(square, ratio, is_marked): (_, Ratio, bool)| NumberedSquare {
        bounds: audit.fishery.grid.square_bounds(square),
        // Weak cells are often extreme by chance, and must not catch the eye.
        colour: scale.colour(ratio.value()).towards(palette.sea, if ratio.is_weak() { 0.45 } else { 0.0 }),
        number: number(ratio.value()),
        is_weak: ratio.is_weak(),
        is_marked,
    };
    let symbols = vec![
        (Symbol::Frame(palette.caution), format!("Outside {} to {}", round_number(low), round_number(high))),
        (Symbol::Swatch(TilePart::Middle, palette.quiet_text), "Little effort".into()),
    ];
    Map {
        plotted: Plotted { squares: ratios.into_iter().map(shaded).collect(), ..Plotted::default() },
        legend: Legend { bar: Some(("Catch", "over that expected", scale)), symbols },
        ..Map::new(heading, &audit.setup.domain)
    }
}

fn read_out(context: &CheckContext, square: Square) -> ReadOut {
    let audit = context.audit;
    let Some(whole) = audit.ratios.of(context.fleet).get(&square).copied() else {
        return vec![("Ratio".into(), "none: no effort with a known catch".into())];
    };
    let unit = audit.fishery.catch_unit(context.fleet).unwrap_or("in mixed units");
    let amount = |amount: f64| format!("{} {unit}", significant(amount, 3));
    let mut rows = vec![
        ("Ratio".into(), significant(whole.value(), 3) + if whole.is_weak() { ", on little effort" } else { "" }),
        ("Catch".into(), amount(whole.catch)),
        ("Expected".into(), amount(whole.expected)),
    ];
    for fleet in audit.ratios.fleets().filter(|fleet| context.fleet.is_none_or(|chosen| chosen == *fleet)) {
        if let Some(own) = audit.ratios.of(Some(fleet)).get(&square) {
            let effort = significant(own.effort, 3);
            let text = format!("ratio {}, effort {effort} {}", significant(own.value(), 2), audit.effort_unit(fleet));
            rows.push((audit.fleet_name(Some(fleet)).into(), text));
        }
    }
    rows.truncate(12);
    rows
}

/// The ratios of the chosen fleet; or of each fleet, and then of all together.
fn table(audit: &Audit, chosen: Option<FleetIndex>) -> Vec<u8> {
    let fleets = audit.ratios.fleets().map(Some).chain([None]).filter(|fleet| chosen.is_none() || *fleet == chosen);
    let rows = fleets.flat_map(|fleet| {
        audit.rated(fleet).map(move |(square, ratio, is_extreme)| {
            let at = audit.centre(square);
            let place = row![audit.fleet_name(fleet), at.lon, at.lat, fleet.map(|_| ratio.effort)];
            [place, row![ratio.catch, ratio.expected, ratio.value(), is_extreme, ratio.is_weak()]].concat()
        })
    });
    to_csv(&["fleet", "lon", "lat", "effort", "catch", "redistributed_catch", "ratio", "extreme", "weak"], rows)
}
