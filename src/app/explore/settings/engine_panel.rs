//! The engine, and its settings.

use eframe::egui::{Grid, Ui};

use crate::app::session::Session;
use crate::app::widgets::{
    add_number, caution, choice_row, count_row, problem_caution, quiet, ranged_number, segments,
};
use crate::base::Choice;
use crate::likelihood::{Engine, TagOptions};
use crate::model::{Setup, check_is_supported};

pub fn show(ui: &mut Ui, setup: &mut Setup) {
    let options = [(Engine::Cohort, "Cohorts"), (Engine::Kalman, "Kalman"), (Engine::Markov, "Markov")];
    setup.engine = segments(ui, &options, setup.engine)
        .into_iter()
        .find(|(_, part)| part.clicked())
        .map_or(setup.engine, |(engine, _)| engine);
    ui.label(quiet(setup.engine.help()));
    Grid::new("engine").min_col_width(70.0).show(ui, |ui| {
        choice_row(ui, "Mortality", "Whether M and q are estimated", &mut setup.tag_options.mortality);
        if setup.has_tracks && setup.engine != Engine::Cohort {
            let help = "Where the error in a track's positions comes from";
            choice_row(ui, "Fix error", help, &mut setup.tag_options.fix_error);
        }
    });
}

/// What the engine cannot do with this model or these data, which must show even while it is folded away.
pub fn cautions(ui: &mut Ui, session: &Session) {
    let setup = session.setup();
    match check_is_supported(setup, session.study.survey()) {
        Err(problem) => problem_caution(ui, &problem),
        Ok(()) if setup.engine == Engine::Cohort && setup.has_tracks => {
            caution(ui, "The tracks are left out: choose another engine.")
        }
        Ok(()) => {}
    }
}

/// The Kalman or Markov engine's rows in the grid of expert options.
pub fn expert(ui: &mut Ui, engine: Engine, options: &mut TagOptions) {
    choice_row(ui, "Exact ends", "Which of a track's ends have no error", &mut options.known_ends);
    choice_row(ui, "Spreading", "What a D that varies does", &mut options.spreading);
    if engine == Engine::Kalman {
        choice_row(ui, "Read rates", "Where movement and fishing are read for a conventional tag", &mut options.filter);
        ui.weak("Steps");
        count_row(ui, "Steps a month", &mut options.steps, TagOptions::STEPS, " a month")
            .on_hover_text("More are more accurate, and slower in proportion");
        return ui.end_row();
    }
    ui.weak("Split");
    let mut split = options.split.unwrap_or(0);
    let field = ranged_number(&mut split, 0..=*TagOptions::SPLITS.end(), 0.05);
    let field =
        field.custom_formatter(|split, _| if split == 0.0 { "from the data".into() } else { split.to_string() });
    let help = "The chain's cells along each of the model's. Doubling it takes some ten times as long. 0 chooses it from the data.";
    add_number(ui, "Split of the cells", field).on_hover_text(help);
    options.split = Some(split).filter(|&split| split > 0);
    ui.end_row();
    ui.weak("Buffer");
    let help = "Unfished sea beyond each edge. At its far side a closed edge reflects, and an open one absorbs.";
    count_row(ui, "Cells of buffer", &mut options.buffer, TagOptions::BUFFERS, " cells").on_hover_text(help);
    ui.end_row();
}
