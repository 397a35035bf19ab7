//! How each release group comes to be like the fish at large: as curves, and as a period on the map.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::analysis::assessment::{Mixing, MixingRule, ReleaseGroup};
use crate::project::assessment;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Mixing {
    const ABOUT: About = (
        "mixing",
        "Mixing",
        "How unlike the fish at large in its zone each release group is, as the fishing sees them, by months at liberty.",
    );
    const VIEW: ExploreView = of_mixing(Draw::Charts(curves), CURVES);
}

impl Declaration<ExploreView> for pane::MixingMap {
    const ABOUT: About =
        ("mixing-map", "Months to mix", "The months that the tags released at each place take to mix.");
    const VIEW: ExploreView = of_mixing(Draw::Map(map), PERIODS);
}

const fn of_mixing(draw: Draw, table: Table) -> ExploreView {
    ExploreView {
        computes: const { &[computation::<MixingPeriods>()] },
        uses: &[Selection::Assessment, Selection::Release],
        is_animated: false,
        read_out,
        ..ExploreView::new(Question::Assessment, draw, table)
    }
}

const PERIODS: Table = Table::whole(
    ("mixing", "Mixing periods", "Each release group's months to mix, and the recaptures that are made by then."),
    |request| Ok(mixing_table(&MixingPeriods::of(request.study)?).csv()),
);

const CURVES: Table = Table::whole(
    ("mixing-curves", "Mixing by month", "How unlike the fish at large each release group is, by months at liberty."),
    |request| {
        let found = MixingPeriods::of(request.study)?;
        let rows = found.mixing.groups.iter().flat_map(|group| {
            let known = group.curve.iter().enumerate().filter(|(_, value)| value.is_finite());
            known.map(|(months, &value)| row![group.month, group.zone, months, value])
        });
        Ok(to_csv(&["month", "zone", "months_at_liberty", "dissimilarity"], rows))
    },
);

/// The curves, and the rule that turns them into periods.
pub struct MixingPeriods {
    pub mixing: Arc<Mixing>,
    pub rule: MixingRule,
}

impl Computed for MixingPeriods {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        Ok(Self { mixing: assessment::mixing(study, monitor)?, rule: study.project().assessment.mixing })
    }
}

impl MixingPeriods {
    /// The groups of the release that is in view, or all.
    fn shown(&self, context: &ViewContext) -> impl Iterator<Item = &ReleaseGroup> {
        let (released, grid) = (context.view.released, self.mixing.domain.grid);
        self.mixing.groups.iter().filter(move |group| {
            let holds = |at| grid.cell_at(at).is_some_and(|cell| group.cells.contains_key(&cell));
            released.is_none_or(|released| released.month == group.month && released.at.is_none_or(holds))
        })
    }

    /// What the periods come to, and what they would cost a fit.
    pub fn summary(&self) -> String {
        let groups = &self.mixing.groups;
        let mut months: Vec<usize> = groups.iter().filter_map(|group| group.months_to_mix(self.rule)).collect();
        months.sort_unstable();
        let of_all = format!("{} of {}", months.len(), counted(groups.len(), "release group"));
        let mixed = match months[..] {
            [] => format!("No release group mixes within {} months.", Mixing::MONTHS),
            [least, .., most] if least < most => {
                format!(
                    "{of_all} mix within {} months: in {least} to {most}, and half of those within {}.",
                    Mixing::MONTHS,
                    months[(months.len() - 1) / 2]
                )
            }
            [all, ..] => format!("{of_all} mix, in {}.", counted(all, "month")),
        };
        let early: f64 = groups.iter().map(|group| group.recaptures_while_mixing(self.rule)).sum();
        let all: f64 = groups.iter().flat_map(|group| group.recaptures.values()).sum();
        let longest = counted(self.rule.longest, "month");
        format!(
            "{mixed} With periods of at most {longest}, {} of the recaptures are made before mixing.",
            percent(early / all.max(1.0))
        )
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let unsettled = self.mixing.groups.iter().filter(|group| group.unmixes(self.rule)).count();
        let cause =
            format!("the curves of {} are over the threshold again within a year", counted(unsettled, "release group"));
        let caution = (unsettled > 0)
            .then(|| Problem::new(cause, "The fishing moves with the seasons, so those periods may be too short"));
        self.mixing.cautions.iter().cloned().chain(caution).collect()
    }
}

fn curves(context: &ViewContext) -> ChartGrid {
    let Some(found @ MixingPeriods { mixing, rule }) = context.computed() else { return context.excused_charts() };
    let slowest = found.shown(context).map(|group| group.months_to_mix(*rule).unwrap_or(Mixing::MONTHS)).max();
    let months = (slowest.unwrap_or(0) + 6).clamp(18, Mixing::MONTHS);
    let is_few = found.shown(context).count() < 8;
    let zones: BTreeSet<_> = mixing.groups.iter().map(|group| group.zone).collect();
    let colour = |zone| mark_colour(zones.range(..zone).count());
    let mut series = Vec::new();
    for group in found.shown(context) {
        let points =
            (0..=months).map(|month| [month as f64, group.curve[month]]).filter(|[_, value]| value.is_finite());
        series.push(ChartSeries::new(
            "",
            if is_few { SeriesStyle::Line } else { SeriesStyle::Thread },
            colour(group.zone),
            points,
        ));
        let crossing = group.months_to_mix(*rule).map(|month| [month as f64, group.curve[month]]);
        series.push(ChartSeries::new("", SeriesStyle::Dots, colour(group.zone), crossing));
    }
    let chart = Chart {
        guides: vec![[[0.0, rule.threshold], [months as f64, rule.threshold]]],
        ..panel(XAxis::Count("months at liberty"), YAxis::Between([0.0, 1.0]), "dissimilarity", series)
    };
    let detail = format!("{} · dots where first under {}", rule.statistic.label(), round_number(rule.threshold));
    let shown: BTreeSet<_> = found.shown(context).map(|group| group.zone).collect();
    let legend =
        shown.into_iter().map(|zone| (format!("Zone {}", mixing.domain.region_name(zone)), colour(zone))).collect();
    ChartGrid::new(context.heading(detail), vec![([0, 0], chart)], String::new()).with_legend(legend)
}

fn map<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(found @ MixingPeriods { mixing, rule }) = context.computed() else { return context.excused() };
    let palette = context.theme.palette();
    // By cell, its tags and the months that its slowest group takes.
    let mut places = BTreeMap::<Cell, (f64, usize)>::new();
    for group in found.shown(context) {
        for (&cell, tags) in &group.cells {
            let (sum, slowest) = places.entry(cell).or_default();
            (*sum, *slowest) = (*sum + tags, group.months_to_mix(*rule).unwrap_or(usize::MAX).max(*slowest));
        }
    }
    let most = mixing.groups.iter().filter_map(|group| group.months_to_mix(*rule)).max().unwrap_or(0).max(6);
    let scale = ColourScale::linear(0.0, most.next_multiple_of(6) as f64, Ramp::Viridis, context.colouring())
        .for_values_up_to(most as f64);
    let disc = |tags: f64, fill| Symbol::Disc {
        radius: 3.0 + 0.7 * tags.powf(0.25).min(12.0) as f32,
        fill,
        outline: palette.text.faded(0.7),
    };
    let fill = |months: usize| if months == usize::MAX { Colour::CLEAR } else { scale.colour(months as f64) };
    let detail = format!("Until under {} · each place's slowest group", round_number(rule.threshold));
    let mut map = Map { borders: true, ..Map::new(context.heading(detail), &mixing.domain) };
    map.symbols = places.iter().map(|(&cell, &(tags, months))| (cell, disc(tags, fill(months)))).collect();
    map.symbols.sort_by(|(_, a), (_, b)| b.radius().total_cmp(&a.radius()));
    map.legend.symbols.push((disc(1000.0, palette.quiet_text), "1,000 released".into()));
    if places.values().any(|&(_, months)| months == usize::MAX) {
        map.legend.symbols.push((disc(100.0, Colour::CLEAR), format!("Over {} months", Mixing::MONTHS)));
    }
    map.legend.bar = Some(("To mix", "months", scale));
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let Some(found @ MixingPeriods { mixing, rule }) = context.computed() else { return vec![] };
    let zone = mixing.domain.regions.get(cell).map(|zone| ("Zone".into(), mixing.domain.region_name(zone)));
    let of_group = |group: &ReleaseGroup| {
        let months = group
            .months_to_mix(*rule)
            .map_or(format!("over {} months", Mixing::MONTHS), |months| counted(months, "month"));
        Some((group.month.name(), format!("{} tags, {months}", thousands(*group.cells.get(&cell)?))))
    };
    zone.into_iter().chain(found.shown(context).filter_map(of_group)).collect()
}

pub fn mixing_table(MixingPeriods { mixing, rule }: &MixingPeriods) -> Tabulation {
    let rows = mixing.groups.iter().map(|group| {
        let recaptures = group.recaptures.values().fold(0.0, |sum, count| sum + count);
        let zone = mixing.domain.region_name(group.zone);
        row![
            group.month,
            &zone,
            group.tags(),
            group.months_to_mix(*rule),
            group.period(*rule),
            recaptures,
            group.recaptures_while_mixing(*rule)
        ]
    });
    Tabulation::new(&["month", "zone", "tags", "months_to_mix", "mixing_period", "recaptures", "before_mixing"], rows)
}
