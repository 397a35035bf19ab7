//! Chooses the track, the recaptured tag and the blocks of biomass that the maps show.

use eframe::egui::{Button, Ui};

use crate::app::session::{Action, Outbox, Session};
use crate::app::widgets::{add_number, name_field, quiet, ranged_number};
use crate::model::paths::chosen_recovery;
use crate::ocean::{Extent, Position};
use crate::plot::Camera;
use crate::project::{Pane, ViewState};
use crate::views::Selection;

/// Adds the pickers that the panes in view need.
pub fn show(ui: &mut Ui, session: &Session, view: &mut ViewState, out: &mut Outbox) {
    let tags = session.study.survey().individuals.as_deref();
    let uses = |selection| session.view().panes.iter().any(|pane| pane.uses(selection));
    if let Some(tags) = tags.filter(|tags| uses(Selection::Track) && tags.tracks.len() > 1) {
        let names: Vec<&str> = tags.tracks.iter().map(|track| track.name.as_str()).collect();
        let shown = names.iter().position(|name| Some(*name) == view.track.as_deref()).unwrap_or(0);
        if let Some(chosen) = step_through(ui, "Track", &names, shown) {
            view.track = Some(names[chosen].into());
            let grid = &session.setup().domain.grid;
            let fixes = tags.tracks[chosen].fixes.iter().map(|fix| grid.position(fix.at[0], fix.at[1]));
            if let Some(extent) = Extent::around(fixes) {
                out.act(Action::Look(Camera::framing_with(extent, 2.0, grid)));
            }
        }
    }
    if let Some(tags) = tags.filter(|_| uses(Selection::Tag))
        && let Some((_, shown)) = chosen_recovery(tags, view.tag.as_deref())
    {
        let mut names: Vec<&str> = tags.recoveries().map(|(_, tag)| tag.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        let shown = names.partition_point(|name| *name < shown.name.as_str());
        if let Some(chosen) = step_through(ui, "Tag", &names, shown) {
            view.tag = Some(names[chosen].into());
        }
    }
    if uses(Selection::Block) {
        let mut block = view.biomass_block.unwrap_or(0);
        let field = ranged_number(&mut block, 0..=100, 0.03).prefix("Blocks: ");
        let field = field.custom_formatter(|block, _| if block == 0.0 { "auto".into() } else { block.to_string() });
        let help = "The cells along a block of even density. Smaller blocks take much longer. 0 chooses the smallest that are quick.";
        add_number(ui, "Cells along a block of biomass", field).on_hover_text(help);
        view.biomass_block = Some(block).filter(|&block| block > 0);
    }
}

/// Two arrows and a field that choose among names. Returns any new choice.
/// What is typed finds the first name that equals it, or else the first that contains it.
fn step_through(ui: &mut Ui, what: &str, names: &[&str], shown: usize) -> Option<usize> {
    ui.label(quiet(format!(" {what}")));
    let arrow = |ui: &mut Ui, sign: &str, name: &str, to: usize| {
        let button = ui.add(Button::new(sign)).accessible_name(format!("{name} {}", what.to_lowercase()));
        button.clicked().then_some(to % names.len())
    };
    let back = arrow(ui, "‹", "Previous", shown + names.len() - 1);
    let typed = name_field(ui, "picker", what, names[shown], 80.0).map(|text| text.trim().to_lowercase());
    let found = typed.and_then(|text| {
        let exact = names.iter().position(|name| name.to_lowercase() == text);
        exact.or_else(|| names.iter().position(|name| name.to_lowercase().contains(&text)))
    });
    back.or(found).or(arrow(ui, "›", "Next", shown + 1))
}

/// The view with the track or the recapture that is nearest a click, on a pane that shows one.
pub fn picked(session: &Session, pane: Pane, at: Position) -> Option<ViewState> {
    let tags = session.study.survey().individuals.as_ref()?;
    let at = session.setup().domain.grid.in_cells(at);
    let nearest = |places: &mut dyn Iterator<Item = (&String, [f64; 2])>| {
        let distance = |place: &[f64; 2]| (place[0] - at[0]).hypot(place[1] - at[1]);
        places.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1))).map(|(name, _)| name.clone())
    };
    let view = session.view().clone();
    if pane.uses(Selection::Track) {
        let mut fixes = tags.tracks.iter().flat_map(|track| track.fixes.iter().map(|fix| (&track.name, fix.at)));
        return Some(ViewState { track: nearest(&mut fixes), ..view });
    }
    let mut recaptures = tags.recoveries().map(|(_, tag)| (&tag.name, tag.spot.at));
    pane.uses(Selection::Tag).then(|| ViewState { tag: nearest(&mut recaptures), ..view })
}
