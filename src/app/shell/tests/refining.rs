//! The refinements, one release, and the zones.

use std::sync::Arc;

use super::*;
use crate::analysis::zones::ZoneOutcomes;
use crate::app::session::{Action, Message};
use crate::likelihood::Cohorts;
use crate::model::{Preset, Quantity};
use crate::movement::Movement;
use crate::ocean::{Extent, Redraw};
use crate::project::{Opening, Released};

#[test]
fn refinements_are_chosen_fitted_and_undone() {
    let mut window = sample();
    ["Uniform", "Statistics", "Refinements", "Separate Dy"].iter().for_each(|label| click(&mut window, label));
    window.get_by_role_and_label(Role::ComboBox, "Cohorts of").click_accesskit();
    settle(&mut window);
    click(&mut window, "By month of release");
    enter(&mut window, "Horizon", "9");
    enter(&mut window, "Classes", "3");
    let refinements = session(&window).setup().refinements.clone();
    assert!(
        (refinements.grouping.cohorts, refinements.grouping.horizon, refinements.grouping.classes.count())
            == (Cohorts::Monthly, 9, 2)
            && refinements.is_anisotropic
    );
    run(&mut window, [Command::Undo, Command::Fit]);
    click(&mut window, "Parameters");
    window.get_by_label("Options for Dy_ratio");
    assert!(
        session(&window)
            .shown_fit()
            .is_some_and(|stored| stored.fit.converged() && stored.setup.refinements.grouping.classes.count() == 1)
    );
}

#[test]
fn a_zone_is_drawn_without_touching_the_model_and_one_release_is_shown() {
    let mut window = sample();
    let before = session(&window).setup().clone();
    ["Zones", "Draw a zone"].iter().for_each(|label| click(&mut window, label));
    let ring = Extent { west: 150.0, east: 165.0, south: -12.0, north: -2.0 }.corners();
    window.state_mut().update(Message::Session(Action::Edit(Edit::Redraw(Redraw::Polygon { ring, into: None }))));
    let released =
        Some(Released { month: before.period.month(session(&window).study.survey().releases[0].month), at: None });
    let view = ViewState { released, ..session(&window).view().clone() };
    window.state_mut().update(Message::Session(Action::Edit(Edit::view(view))));
    settle(&mut window);
    let view_context = session(&window).view_context(Default::default()).unwrap();
    assert!(
        *session(&window).setup() == before && view_context.computed::<Arc<ZoneOutcomes>>().unwrap().zones.len() == 2
    );
    assert!(view_context.prediction.survey.releases.len() < session(&window).study.survey().releases.len());
    run(&mut window, [Command::Undo]);
    assert!(session(&window).study.project().zones.own.is_none());
}

#[test]
fn a_doubted_fit_is_not_called_converged_and_one_click_mends_it() {
    let mut window = window(Opening::Sample(Sample::SkipjackSchools));
    click(&mut window, "Play or pause");
    let plain = Edit::setup(session(&window).setup(), |setup| {
        Preset::Papers.apply(setup);
        setup.movement = Movement::Uniform;
    });
    window.state_mut().update(Message::Session(Action::Edit(plain)));
    press(&mut window, Modifiers::NONE, Key::F);
    window.get_by_label_contains("Not to be trusted");
    window.get_by_label("Returns come in clumps");
    assert!(window.query_by_label("Converged").is_none());

    click(&mut window, "Fit the recommended model");
    window.get_by_label("Converged");
    assert_eq!(Preset::of(session(&window).setup()), Some(Preset::Recommended));

    click(&mut window, "Parameters");
    click(&mut window, "Options for D");
    click(&mut window, "Influence");
    assert!(session(&window).view().panes.contains(&Pane::Influence));
    assert_eq!(session(&window).view().profiled.name, Quantity::D);

    click(&mut window, "Some fish are residents");
    assert_eq!(session(&window).view().panes, [Pane::Residents, Pane::Migrants].into());
    assert!(session(&window).prediction().unwrap().residents.is_some());
}

#[test]
fn a_new_project_has_the_recommended_model_and_a_stored_one_keeps_its_own() {
    let fixtures = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for (path, is_recommended) in [("tiny/domain", true), ("format-1.ron", false), ("prepared", false)] {
        let study = Opening::Paths(vec![fixtures.join(path)]).open().unwrap();
        assert_eq!(Preset::of(&study.project().setup) == Some(Preset::Recommended), is_recommended, "{path}");
    }
}
