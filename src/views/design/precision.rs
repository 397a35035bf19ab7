//! The expected errors of one plan, of every plan, and of every scenario.

use crate::analysis::design::{Batch, Estimand, EstimandSummary, Scenario};
use crate::base::statistics::{Between, median};
use crate::model::{ParameterKey, Quantity};
use crate::project::design::{self, Appraisal, Scope};
use crate::views::prelude::*;
use crate::views::tabulation::column;

impl Declaration<DesignView> for design_pane::Precision {
    const ABOUT: About =
        ("precision", "Precision", "Each parameter's expected standard error, beside what the replicates gave.");
    const VIEW: DesignView = DesignView::new(DesignKind::Summary, draw_precision, precision);
}

impl Declaration<DesignView> for design_pane::Plans {
    const ABOUT: About = ("plans", "Plans side by side", "Every plan's returns, score and expected errors.");
    const VIEW: DesignView = DesignView {
        computes: &[computation::<EveryPlan>()],
        ..DesignView::new(DesignKind::Summary, draw_plans, |context| {
            Ok(side_by_side(context.study, &context.computed::<EveryPlan>()?.0))
        })
    };
}

impl Declaration<DesignView> for design_pane::Scenarios {
    const ABOUT: About = ("scenarios", "Scenarios", "Returns and precision under each combination of the factors.");
    const VIEW: DesignView = DesignView {
        computes: &[computation::<EveryScenario>()],
        ..DesignView::new(DesignKind::Summary, draw_scenarios, |context| {
            Ok(cases_table(context.study, &context.computed::<EveryScenario>()?.0))
        })
    };
}

pub struct EveryPlan(pub Vec<Appraisal>);
struct EveryScenario(Vec<Appraisal>);

impl Computed for EveryPlan {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        design::appraisals(study, Scope::Plans, monitor).map(Self)
    }
}

impl Computed for EveryScenario {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        design::appraisals(study, Scope::Scenarios, monitor).map(Self)
    }
}

fn draw_precision<'a>(context: &DesignContext<'a>) -> Result<Figure<'a>> {
    Ok(context.tabular(DesignPane::Precision, context.plan_name())?.into())
}

fn draw_plans<'a>(context: &DesignContext<'a>) -> Result<Figure<'a>> {
    let detail = "Expected standard errors of each plan that has tags, the targets first";
    Ok(context.tabular(DesignPane::Plans, detail.into())?.into())
}

fn draw_scenarios<'a>(context: &DesignContext<'a>) -> Result<Figure<'a>> {
    Ok(context.tabular(DesignPane::Scenarios, "Returns as per cent of the tags".into())?.into())
}

fn precision(context: &DesignContext) -> Result<Tabulation> {
    let appraisal = context.appraisal()?;
    Ok(parameters_table(&design::replicates_of(context.study, &appraisal.batch), Some(appraisal)))
}

/// Each parameter of the fitted model, with what is expected of it and what any replicates gave.
pub fn parameters_table(batch: &Batch, appraisal: Option<&Appraisal>) -> Tabulation {
    let row = |(i, estimand): (usize, &Estimand)| {
        let expected = appraisal.and_then(|appraisal| appraisal.expected(estimand));
        let spread = batch.spread(i);
        let figures = |own: &EstimandSummary| [Some(own.mean), own.sd, own.se, own.coverage, Some(own.recaptures)];
        let seen = spread.as_ref().map_or([None; 5], figures);
        let unidentified = expected.filter(|own| !own.is_identified).map(|_| "not identified");
        let note = if estimand.fixed { Some("fixed") } else { unidentified };
        let name = Value::Coded { code: estimand.name.clone(), words: estimand.plain_name() };
        let planned = row![name, estimand.truth, expected.and_then(|own| own.se)];
        [planned, seen.map(Value::from).into(), row![note]].concat()
    };
    let names = ["parameter", "truth", "expected_se", "mean", "sd", "median_se", "coverage", "recaptures", "note"];
    Tabulation::new(&names, batch.estimands.iter().enumerate().map(row))
}

/// A row for each case (Bills and Sibert's Tables 12 to 14).
pub fn cases_table(study: &Study, cases: &[Appraisal]) -> Tabulation {
    let fleets: Vec<_> =
        study.project().true_setup().fleets.iter().enumerate().filter(|(_, fleet)| !fleet.is_left_out).collect();
    let row = |case: &Appraisal| {
        let batch = design::replicates_of(study, &case.batch);
        let has_run = !batch.replicates.is_empty();
        let tags = case.plan.tags() as f64;
        let m = ParameterKey::plain(Quantity::M);
        let spread = batch.index(m).and_then(|i| batch.spread(i));
        let Scenario { advection, stepping, edges, mortality, reporting, .. } = case.scenario;
        let schemes = [advection.map(Choice::key), stepping.map(Choice::key), edges.map(Choice::key)];
        let levels = row![&case.plan.name, schemes[0], schemes[1], schemes[2], mortality, reporting, tags];
        let results = [
            Some(100.0 * case.share_returned()),
            Some(case.precision.score),
            case.precision.of(m).and_then(|own| own.se),
            has_run.then(|| batch.converged().count() as f64),
            has_run.then(|| batch.failures().values().sum::<usize>() as f64),
            spread.as_ref().map(|spread| spread.mean),
            spread.and_then(|spread| spread.sd),
            batch.mean_nll(),
        ];
        let returned = fleets.iter().map(|(i, _)| Value::from(100.0 * case.returns.by_fleet[*i] / tags));
        levels.into_iter().chain(returned).chain(results.map(Value::from)).collect()
    };
    let mut table =
        Tabulation::new(&["plan", "advection", "stepping", "edges", "M", "reporting", "tags"], cases.iter().map(row));
    for (_, fleet) in &fleets {
        table.columns.push(column(&format!("percent_{}", fleet.label), &format!("{} %", fleet.label)));
    }
    let results = [
        ("percent_returned", "All %"),
        ("score", "Score"),
        ("expected_se_M", "SE of M"),
        ("converged", "Converged"),
        ("failed", "Failed"),
        ("mean_M", "Mean M"),
        ("sd_M", "SD of M"),
        ("mean_nll", "Mean -log L"),
    ];
    table.columns.extend(results.map(|(name, title)| column(name, title)));
    table
}

/// A column for each plan, with the expected error of each parameter.
fn side_by_side(study: &Study, plans: &[Appraisal]) -> Tabulation {
    let line = |name: Value, value: &dyn Fn(&Appraisal) -> Value| {
        [name].into_iter().chain(plans.iter().map(value)).collect::<Vec<Value>>()
    };
    let m = ParameterKey::plain(Quantity::M);
    let seen = |plan: &Appraisal| {
        let batch = design::replicates_of(study, &plan.batch);
        batch.index(m).and_then(|i| batch.spread(i)?.sd).into()
    };
    let median_error = |plan: &Appraisal, name: Quantity| {
        let own = plan.precision.parameters.iter().filter(|own| own.key.name == name);
        let errors = own.filter_map(|own| Some(own.se? / if name == Quantity::D { own.value } else { 1.0 }));
        Value::from(median(errors, Between::Lower))
    };
    let mut rows = vec![
        line("Tags".into(), &|plan| (plan.plan.tags() as f64).into()),
        line("Expected returns".into(), &|plan| plan.returns.total().into()),
        line("Score (lower is better)".into(), &|plan| plan.precision.score.into()),
        line("Parameters not identified".into(), &|plan| plan.precision.unidentified().count().into()),
        line("SD of M among replicates".into(), &seen),
        line("Median SE of D, over D".into(), &|plan| median_error(plan, Quantity::D)),
        line("Median SE of u".into(), &|plan| median_error(plan, Quantity::U)),
        line("Median SE of v".into(), &|plan| median_error(plan, Quantity::V)),
    ];
    rows.retain(|row| row[1..].iter().any(|value| *value != Value::Blank));
    if let Some(first) = plans.first() {
        let mut free: Vec<_> = first.precision.parameters.iter().filter(|own| !own.is_fixed).collect();
        free.sort_by_key(|own| !own.is_target);
        for own in free {
            let error = |plan: &Appraisal| plan.precision.of(own.key).filter(|own| own.is_identified)?.se;
            let [code, words] =
                [own.key.code(&first.assessed), own.key.describe(&first.assessed)].map(|name| format!("SE of {name}"));
            let name = Value::Coded { code, words };
            rows.push(line(name, &|plan| error(plan).map_or("not identified".into(), Value::from)));
        }
    }
    let of_plans = plans.iter().map(|plan| column(&plan.plan.name, &plan.plan.name));
    Tabulation { columns: [column("measure", "")].into_iter().chain(of_plans).collect(), rows }
}
