//! The movement matrices as each program's input.

use super::{Handover, Program, caution_lines, provenance};
use crate::analysis::assessment::{AdjacentForm, Matrices, Matrix};
use crate::base::Problem;
use crate::base::words::{counted, significant};
use crate::formats::assessment::{mfcl, ss3};
use crate::project::Study;

/// MULTIFAN-CL's form is warned of if it misses a share by more than this.
const NOTICEABLE: f64 = 0.02;

/// The file, and for MULTIFAN-CL the greatest error in a share that its coefficients leave in each step.
pub fn movement_file(study: &Study, matrices: &Matrices, program: Program) -> (Handover, Vec<f64>) {
    let mut notes = provenance(study, &format!("Movement in steps of {}", counted(matrices.step, "month")));
    notes.push(matrices.describe());
    match program {
        Program::Ss3 => (for_ss3(study, matrices, notes), vec![]),
        Program::Mfcl => for_mfcl(study, matrices, notes),
    }
}

fn for_ss3(study: &Study, matrices: &Matrices, mut notes: Vec<String>) -> Handover {
    let mut cautions = matrices.cautions.clone();
    let steps = match study.project.assessment.running_steps {
        Some(_) if matrices.by_step.len() > 1 => {
            let cause = "with each step as a year there are no seasons, so the movement is the mean of the steps";
            cautions.push(Problem::new(cause, "Run the steps as seasons to keep their differences"));
            std::slice::from_ref(&matrices.year_round)
        }
        _ => &matrices.by_step[..],
    };
    notes.extend([
        format!("It is for a model of {} a year and one growth pattern. Every age moves alike.", counted(steps.len(), "season")),
        format!("A pair whose share is under {:e} is left out.", ss3::LEAST_SHARE),
        "Each prior has its parameter's own spread, and not the correlations between them. A parameter with none is fixed.".into(),
        "If these tags are also in the assessment's data, the priors use them twice.".into(),
    ]);
    notes.extend(caution_lines(&cautions));
    let seasons = steps.iter().map(|matrix| ss3::SeasonMovement {
        shares: matrix.values(),
        deviations: matrix.log_ratio_deviations.as_ref(),
    });
    Handover { text: ss3::movement(&notes, &seasons.collect::<Vec<_>>()), cautions }
}

fn for_mfcl(study: &Study, matrices: &Matrices, mut notes: Vec<String>) -> (Handover, Vec<f64>) {
    let pairs = AdjacentForm::pairs(&matrices.domain);
    let nearest = |matrix: &Matrix| AdjacentForm::nearest(&matrix.values(), &pairs);
    let forms: Vec<AdjacentForm> = matrices.by_step.iter().map(nearest).collect();
    let areas = matrices.zones.len();
    notes.push("The adjacent areas, as the .frq file takes them:".into());
    for from in 0..areas - 1 {
        let row: Vec<&str> = (from + 1..areas).map(|to| if pairs.contains(&(from, to)) { "1" } else { "0" }).collect();
        notes.push(row.join(" "));
    }
    notes.push(
        "The matrices are Tagdrift's own, with sources as columns. The coefficients come as near to them as they can:"
            .into(),
    );
    for (period, AdjacentForm { largest_error, worst_pair: (from, to), .. }) in (1..).zip(&forms) {
        notes.push(format!(
            "In period {period} the largest error in a share is {largest_error:.6}, from area {} to {}.",
            from + 1,
            to + 1
        ));
    }
    let errors: Vec<f64> = forms.iter().map(|form| form.largest_error).collect();
    let worst = errors.iter().copied().fold(0.0, f64::max);
    let mut cautions = matrices.cautions.clone();
    if worst > NOTICEABLE {
        let cause = format!(
            "MULTIFAN-CL's coefficients miss a share by up to {}, since they make one step between adjacent areas",
            significant(worst, 2)
        );
        cautions.push(Problem::new(cause, "Use larger zones or a shorter step"));
    }
    notes.extend(caution_lines(&cautions));
    let period = |(matrix, form): (&Matrix, AdjacentForm)| mfcl::PeriodMovement {
        shares: matrix.values(),
        coefficients: form.coefficients,
    };
    let periods: Vec<_> = matrices.by_step.iter().zip(forms).map(period).collect();
    (Handover { text: mfcl::movement(&notes, &periods, study.project.assessment.age_classes), cautions }, errors)
}
