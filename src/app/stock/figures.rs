//! The topics, and the figures of the one in view.

use std::collections::BTreeSet;

use eframe::egui::Ui;

use crate::app::session::{Action, Outbox, Selection, Session, Tool};
use crate::app::widgets::{self, board, board_bar, cell_tip, figure_checkbox, paint, select_cells, tab};
use crate::base::Choice;
use crate::plot::Theme;
use crate::project::stock::Topic;
use crate::project::{AnyPane, StockPane};

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let view = session.view();
    // A topic of series alone has no map to wait for.
    let has_samples = session.study.records.measured.iter().any(|table| !table.are_series);
    let is_possible = |pane: &AnyPane| *pane != AnyPane::Stock(StockPane::LagMap) || has_samples;
    let has_maps = view.shown().iter().any(|pane| pane.is_map() && is_possible(pane));
    ui.horizontal_wrapped(|ui| {
        for &topic in Topic::ALL {
            let tab =
                tab(ui, topic.label(), view.stock.topic == topic).accessible_name(format!("{} topic", topic.label()));
            if tab.on_hover_text(topic.help()).clicked() {
                out.change_view(view, |view| view.stock.topic = topic);
            }
        }
    });
    board_bar(ui, session, &[&[Tool::Explore, Tool::Select][..]][..usize::from(has_maps)], out, |ui, out| {
        view.stock
            .topic
            .panes()
            .map(AnyPane::Stock)
            .filter(is_possible)
            .for_each(|pane| figure_checkbox(ui, pane, session, out));
    });
    let panes: Vec<AnyPane> = view.shown().into_iter().filter(is_possible).collect();
    board(ui, &panes, session, theme, out, &mut |ui, tile, out| {
        let (AnyPane::Stock(pane), Some(projection), response) = (tile.pane, tile.view, &tile.response) else { return };
        let is_selecting = select_cells(ui, response, &projection, session, out);
        let is_moving = widgets::steer(ui, response, &projection, session.camera, is_selecting, out);
        let pointer = response
            .hover_pos()
            .filter(|&at| paint::screen(projection.plot).contains(at) && !is_moving && !is_selecting);
        let Some((at, result)) =
            pointer.map(|at| projection.position(at.into())).zip(session.stock.mapped(&view.stock))
        else {
            return;
        };
        if let Some((name, rows)) = session.stock_context(theme).read_out(pane, result, at) {
            cell_tip(response, name, rows);
        }
        if response.clicked() {
            let square: BTreeSet<_> = [session.sea().domain.grid.square_at(at)].into();
            out.act(Action::Select(Selection::Cells(&square - session.squares())));
        }
    });
}
