//! How u, v and D, a network's raw outputs and the covariates are spread over the sea and the months.

use crate::analysis::diagnostics::{Bins, Histogram};
use crate::model::{Prediction, Quantity, driven};
use crate::movement::Movement;
use crate::project::fields;
use crate::views::explore::rows::of_model;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Histograms {
    const ABOUT: About =
        ("histograms", "Spread of u, v and D", "Histograms of u, v and D over all the water cells and months.");
    const VIEW: ExploreView = ExploreView::new(Question::Movement, Draw::Charts(histograms), TABLE);
}

const TABLE: Table = Table::new(
    ("histograms", "Spread of u, v and D", "The share of the water cells and months in each range of u, v and D."),
    |request| Ok(table(&request.predict()?)),
);

impl Declaration<ExploreView> for pane::CovariateHistograms {
    const ABOUT: About = (
        "covariate-histograms",
        "Spread of the covariates",
        "Histograms of each covariate over the sea and the months, and where tags were released or seen.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<CovariateBins>()],
        uses: &[Selection::Field],
        ..ExploreView::new(Question::Response, Draw::Charts(of_covariates), OF_COVARIATES)
    };
}

impl Declaration<ExploreView> for pane::NetworkOutputs {
    const ABOUT: About = (
        "network-outputs",
        "Raw outputs of the network",
        "Histograms of a network's outputs before they are scaled to u, v and D.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<OutputBins>()],
        applies: |study| study.project().setup.movement == Movement::Network,
        ..ExploreView::new(Question::Response, Draw::Charts(of_outputs), OF_OUTPUTS)
    };
}

const OF_COVARIATES: Table = Table {
    uses: &[Selection::Field],
    ..Table::new(
        (
            "covariate-histograms",
            "Spread of the covariates",
            "The share of the sea, and of the tags' places, in each range of each covariate.",
        ),
        |request| {
            let all = CovariateBins::of(request.study)?.0;
            let rows = all.iter().flat_map(|(name, sea, tags)| {
                (0..sea.shares.len())
                    .map(move |i| row![name, sea.edge(i), sea.edge(i + 1), sea.shares[i], tags.shares[i]])
            });
            Ok(to_csv(&["covariate", "from", "to", "share_of_sea", "share_of_tags"], rows))
        },
    )
};

const OF_OUTPUTS: Table = Table::new(
    (
        "network-outputs",
        "Raw outputs of the network",
        "The share of the water cells and months in each range of each raw output.",
    ),
    |request| {
        let all = OutputBins::of(request.study)?.0;
        let rows = all.iter().flat_map(|(name, bins)| {
            (0..bins.shares.len()).map(move |i| row![*name, bins.edge(i), bins.edge(i + 1), bins.shares[i]])
        });
        Ok(to_csv(&["output", "from", "to", "share"], rows))
    },
);

/// Each covariate's title, with its bins over the sea and at the tags.
struct CovariateBins(Vec<(String, Bins, Bins)>);

impl Computed for CovariateBins {
    /// Of the covariates that drive the movement, or with none, of the field in view.
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let setup = &study.project().setup;
        let mut names: Vec<String> = setup.inputs().iter().map(|input| input.name.clone()).collect();
        if names.is_empty() {
            names.push(fields::shown_covariate(study));
        }
        let of_name = |name: &String| {
            let covariate = fields::covariate(study, name, setup)?;
            let sea = Bins::new(&covariate.sorted(&setup.domain), 1e-6);
            let tags =
                sea.of(&study.survey().sightings().map(|(month, cell)| covariate.at(month, cell)).collect::<Vec<_>>());
            Ok((covariate.title(), sea, tags))
        };
        names.iter().map(of_name).collect::<Result<_>>().map(Self)
    }
}

struct OutputBins(Vec<(&'static str, Bins)>);

impl Computed for OutputBins {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_model(study, |setup, survey, table| {
            let lack = || Problem::new("the movement is not a network's", "Choose a network");
            let network = driven(setup, survey)?.filter(|_| setup.movement == Movement::Network).ok_or_else(lack)?;
            let flows: Vec<_> = network.raw_outputs(&table.coefficients()).collect();
            let names: &[&str] = if flows[0].len() == 4 {
                &["transfer east", "transfer west", "transfer north", "transfer south"]
            } else {
                &["u", "v", "D"]
            };
            let bins = |channel: usize| {
                let months = network.flow_of_month().iter().map(|&flow| &flows[flow][channel]);
                Bins::new(
                    &months.flat_map(|cells| setup.domain.water().map(|(cell, _)| cells[cell.0])).collect::<Vec<_>>(),
                    0.02,
                )
            };
            Ok(Self(names.iter().enumerate().map(|(channel, &name)| (name, bins(channel))).collect()))
        })
    }
}

fn series(name: &str, bins: &Bins, style: Option<SeriesStyle>, colour: Colour) -> ChartSeries {
    let points = bins.shares.iter().enumerate().map(|(i, share)| [bins.edge(i) + bins.width / 2.0, 100.0 * share]);
    ChartSeries::new(name, style.unwrap_or(SeriesStyle::Bins(bins.width)), colour, points)
}

fn histogram(context: &ViewContext, bins: &Bins, x: XAxis) -> Chart {
    panel(x, YAxis::FromZero, "Per cent", vec![series("Per cent", bins, None, context.theme.palette().observed)])
}

fn in_a_row(context: &ViewContext, charts: impl Iterator<Item = Chart>) -> ChartGrid {
    let placed = charts.enumerate().map(|(column, chart)| ([column, 0], chart)).collect();
    ChartGrid::new(context.heading("Of all the water cells and months".into()), placed, context.excuse())
}

/// The right of Adam and Sibert's Figure 13.
fn histograms(context: &ViewContext) -> ChartGrid {
    let chart = |Histogram { quantity, bins }| {
        let title = format!("{}, {}", quantity.key(), quantity.unit(context.geometry()));
        histogram(context, &bins, if quantity == Quantity::D { XAxis::Powers(title) } else { XAxis::Value(title) })
    };
    in_a_row(context, Histogram::all(context.prediction).into_iter().map(chart))
}

/// The left of their Figure 13.
fn of_outputs(context: &ViewContext) -> ChartGrid {
    let all = context.computed::<OutputBins>().into_iter().flat_map(|found| &found.0);
    in_a_row(context, all.map(|(name, bins)| histogram(context, bins, XAxis::Value(format!("Raw output for {name}")))))
}

/// Their Figure 5.
fn of_covariates(context: &ViewContext) -> ChartGrid {
    let palette = context.theme.palette();
    let chart = |(title, sea, tags): &(String, Bins, Bins)| {
        let both = vec![
            series("The sea", sea, None, palette.observed),
            series("At the tags", tags, Some(SeriesStyle::Line), palette.predicted),
        ];
        panel(XAxis::Value(title.clone()), YAxis::FromZero, "Per cent", both)
    };
    in_a_row(context, context.computed::<CovariateBins>().into_iter().flat_map(|found| &found.0).map(chart))
}

fn table(prediction: &Prediction) -> Vec<u8> {
    let all = Histogram::all(prediction);
    let row = |of: &Histogram, i: usize| row![of.quantity.key(), of.edge(i), of.edge(i + 1), of.bins.shares[i]];
    let rows = all.iter().flat_map(|histogram| (0..histogram.bins.shares.len()).map(move |i| row(histogram, i)));
    to_csv(&["quantity", "from", "to", "share"], rows)
}
