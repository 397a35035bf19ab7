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
    let scale = ColourScale::either_side(10.0, Colouring::plain(context.theme));
    for (i, row) in interaction_table(context.computed()?).rows.iter().enumerate().skip(1) {
        for (j, value) in row[..row.len() - 1].iter().enumerate() {
            if let Value::Number(change @ -99.999..) = *value {
                figure.tints.push(([i + 1, j], scale.colour(change).faded(0.6)));
            }
        }
    }
    Ok(figure.into())
}

/// The returns as they are, and then their changes in per cent (Bills and Sibert's Table 15).
pub fn interaction_table(interaction: &Interaction) -> Tabulation {
    let Interaction { fleets, usual, without, scaled } = interaction;
    let with_total = |returns: &[f64]| returns.iter().copied().chain([returns.iter().sum()]).collect::<Vec<f64>>();
    let usual = with_total(usual);
    let line = |name: &str, values: Vec<Value>| [row![name], values].concat();
    let changes = |returns: &[f64]| {
        let pairs = with_total(returns).into_iter().zip(&usual);
        pairs.map(|(now, &before)| (before > 0.0).then(|| 100.0 * (now / before - 1.0)).into()).collect()
    };
    let mut rows = vec![line("Returns with all fleets", usual.iter().map(|&returns| returns.into()).collect())];
    rows.extend(scaled.as_ref().map(|returns| line("% change with effort scaled", changes(returns))));
    for ((_, label), returns) in fleets.iter().zip(without) {
        rows.push(line(&format!("% change without {label}"), changes(returns)));
    }
    let labels = fleets.iter().map(|(_, label)| column(label, label));
    Tabulation { columns: [column("case", "")].into_iter().chain(labels).chain([column("all", "All")]).collect(), rows }
}
