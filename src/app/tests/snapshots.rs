//! What only the window shows of each view: the values under the pointer, and the command that it copies.

use std::fmt::Write;
use std::path::Path;

use super::*;
use crate::app::command_line::{self, Copied};
use crate::figure::{DataSubject, DesignSubject, StockSubject, Theme};
use crate::project::check::DataPane;
use crate::project::design::DesignPane;
use crate::project::stock::{StockPane, Topic};

fn show(window: &mut Window, change: impl FnOnce(&mut View)) {
    let mut view = session(window).view().clone();
    change(&mut view);
    window.state_mut().update(Message::Session(message::Action::Edit(Edit::view(view))));
    settle(window);
}

fn note(text: &mut String, session: &Session, copied: Copied, read_out: Option<Vec<(String, String)>>) {
    let rows = read_out.into_iter().flatten().map(|(name, value)| format!(" | {name}: {value}"));
    let command = command_line::words(session, Theme::Light, copied)[3..].join(" ");
    writeln!(text, "{command}{}", rows.collect::<String>()).unwrap();
}

#[test]
fn every_view_reads_out_and_is_copied_as_in_the_snapshot() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let open = |name: &str| window(Opening::Paths(vec![tests.join(format!("fixtures/{name}.ron"))]));
    let mut text = String::new();
    for name in ["format-2", "format-1-fields", "format-1-engines"] {
        let mut window = open(name);
        show(&mut window, |view| {
            (view.workspace, view.panes) = (Workspace::Explore, Pane::ALL.iter().copied().collect())
        });
        let session = session(&window);
        let subject = session.subject(Theme::Light).unwrap();
        let cell = session.study.survey().journeys().next().unwrap().cell;
        for &pane in Pane::ALL.iter().filter(|pane| pane.is_map() || name == "format-2") {
            note(&mut text, session, Copied::Picture(pane), pane.is_map().then(|| subject.read_out(pane, cell)));
        }
    }

    let mut window = open("format-1-design");
    let cell = session(&window).study.survey().journeys().next().unwrap().cell;
    show(&mut window, |view| view.workspace = Workspace::Check);
    let audit = session(&window).checking.audit().unwrap();
    let square = audit.fishery.grid.square_at(audit.setup.domain.grid.centre(cell));
    for &pane in DataPane::ALL {
        let subject = DataSubject::new(audit, session(&window).view(), Theme::Light);
        note(&mut text, session(&window), Copied::DataPicture(pane), pane.is_map().then(|| subject.read_out(square)));
    }
    show(&mut window, |view| (view.workspace, view.design.panes) = (Workspace::Design, [DesignPane::Gain].into()));
    for &pane in DesignPane::ALL {
        let session = session(&window);
        let subject = DesignSubject { outlook: session.designing.outlook(&session.study), theme: Theme::Light };
        note(&mut text, session, Copied::DesignPicture(pane), pane.is_map().then(|| subject.read_out(pane, cell)));
    }

    let mut window = open("format-1-stock");
    for &topic in Topic::ALL {
        show(&mut window, |view| {
            (view.stock.topic, view.stock.panes) = (topic, StockPane::ALL.iter().copied().collect())
        });
        let session = session(&window);
        let view = &session.view().stock;
        let subject = StockSubject { view, theme: Theme::Light, is_simulated: false, is_behind: false };
        for pane in topic.panes() {
            let read_out = session.stocking.mapped(view).filter(|_| pane.is_map()).map(|result| {
                let layout = &result.atlas().unwrap().layout;
                subject.read_out(result, layout.domain.grid.centre(layout.cells[layout.cells.len() / 2])).unwrap().1
            });
            note(&mut text, session, Copied::StockPicture(pane), read_out);
        }
    }

    let path = tests.join("snapshots/window.txt");
    if std::env::var_os("TAGDRIFT_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap();
    stored.lines().zip(text.lines()).for_each(|(stored, found)| assert_eq!(stored, found));
    assert_eq!(stored.lines().count(), text.lines().count());
}
