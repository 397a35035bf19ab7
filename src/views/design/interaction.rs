//! How each fleet's returns change with the others' effort.

use crate::analysis::design::Interaction;
use crate::project::design;
use crate::views::prelude::*;
use crate::views::tabulation::column;

impl Declaration<DesignView> for design_pane::Interaction {
    const ABOUT: About = (
        "interaction",
        "Fleet interaction",
        "The change in each fleet's returns when another is removed, or when effort is scaled.",
    );
    const VIEW: DesignView = DesignView {
        computes: &[computation::<Interaction>()],
        ..DesignView::new(DesignKind::Summary, tinted, |context| context.computed().map(interaction_table))
    };
}

impl Computed for Interaction {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        Self::new(&design::true_experiment(study)?, &study.project().design.effort_factors)
    }
}

/// Each change is tinted, but for the totals and a fleet's loss of all its own returns.
fn tinted<'a>(context: &DesignContext<'a>) -> Result<Figure<'a>> {
    let mut figure = context.tabular(DesignPane::Interaction, context.plan_name())?;
    let scale = ColourScale::either_side(10.0, context.theme);
    for (i, row) in interaction_table(context.computed()?).rows.iter().enumerate().skip(1) {
        for (j, value) in row[..row.len() - 1].iter().enumerate() {
            if let Value::Number(change @ -99.999..) = *value {
                figure.tints.push(([i + 1, j], scale.colour(change).faded(0.6)));
            }
        }
    }
    Ok(figure.into())
}
/// The returns as they are, and then their changes in per cent (the report's Table 15).
pub fn interaction_table(interaction: &Interaction) -> Tabulation {
    let Interaction { fleets, usual, without, scaled } = interaction;
    let with_total = |returns: &[f64]| returns.iter().copied().chain([returns.iter().sum()]).collect::<Vec<f64>>();
    let change = |name: String, returns: &Vec<f64>| {
        let changes = with_total(returns)
            .into_iter()
            .zip(with_total(usual))
            .map(|(now, before)| (before > 0.0).then(|| 100.0 * (now / before - 1.0)));
        [name.into()].into_iter().chain(changes.map(Value::from)).collect::<Vec<Value>>()
    };
    let first =
        ["Returns with all fleets".into()].into_iter().chain(with_total(usual).into_iter().map(Value::from)).collect();
    let removed =
        fleets.iter().zip(without).map(|((_, label), returns)| change(format!("% change without {label}"), returns));
    let rows = [first]
        .into_iter()
        .chain(scaled.iter().map(|returns| change("% change with effort scaled".into(), returns)))
        .chain(removed);
    let labels = fleets.iter().map(|(_, label)| column(label, label));
    Tabulation {
        columns: [column("case", "")].into_iter().chain(labels).chain([column("all", "All")]).collect(),
        rows: rows.collect(),
    }
}
