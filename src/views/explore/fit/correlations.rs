//! The correlations between a fit's estimates.

use std::sync::Arc;

use crate::analysis::diagnostics::Correlations;
use crate::project::{FitNumber, jobs};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Correlations {
    const ABOUT: About =
        ("correlations", "Correlations", "Between the estimates. Parameters near 1 or -1 are hard to tell apart.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<(FitNumber, Arc<Correlations>)>()],
        applies: |study| study.current_fit().is_some(),
        ..ExploreView::new(Question::Trust, Draw::Figure(matrix), TABLE)
    };
}

const TABLE: Table = Table::new(("correlations", "Correlations", "Between each pair of estimates."), table);

impl Computed for (FitNumber, Arc<Correlations>) {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let number = study.fitted()?.number;
        Ok((number, jobs::correlations(study, number)?))
    }
}

fn matrix<'a>(context: &ViewContext<'a>) -> Figure<'a> {
    let setup = &context.prediction.setup;
    let computed = context.computed::<(FitNumber, Arc<Correlations>)>();
    let of_fit = computed.filter(|(number, _)| context.fit.is_some_and(|stored| stored.number == *number));
    let correlations = of_fit.map(|(_, correlations)| &**correlations);
    let strongest = correlations.and_then(Correlations::strongest);
    let detail =
        strongest.map(|(a, b, r)| format!("Strongest: {r:.2}, of {} with {}", a.describe(setup), b.describe(setup)));
    let keys = correlations.map_or(&[][..], |all| &all.keys);
    Figure::Matrix(CorrelationMatrix {
        heading: context.heading(detail.unwrap_or_default()),
        kinds: keys.iter().map(|key| key.name.key()).collect(),
        describe: Box::new(move |i| keys[i].describe(setup)),
        values: correlations.map(|all| &all.values),
        when_empty: if context.fit.is_some() { "No correlations yet" } else { "Fit the model first" },
    })
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let all = jobs::correlations(study, study.fitted()?.number)?;
    let codes: Vec<String> = all.keys.iter().map(|key| key.code(&study.project().setup)).collect();
    let rows = all.values.indexed_iter().map(|((i, j), &r)| row![&codes[i], &codes[j], r]);
    Ok(to_csv(&["first", "second", "correlation"], rows))
}
