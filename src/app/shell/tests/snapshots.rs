//! What only the window shows of each view: the values under the pointer, and the command that it copies.

use std::fmt::Write;

use super::*;
use crate::app::session::command_line;
use crate::app::session::command_line::CopiedCommand;
use crate::plot::{PageStyle, PictureFormat};
use crate::project::check::Workspace;
use crate::project::stock::Topic;
use crate::project::{CheckPane, DesignPane, StockPane};

fn note(text: &mut String, session: &Session, pane: AnyPane, read_out: Option<Vec<(String, String)>>) {
    let rows = read_out.into_iter().flatten().map(|(name, value)| format!(" | {name}: {value}"));
    let picture = session.picture(&[pane], PageStyle::new(Theme::Light));
    let command =
        command_line::words(session, CopiedCommand::Picture(picture.into(), PictureFormat::Png))[3..].join(" ");
    writeln!(text, "{command}{}", rows.collect::<String>()).unwrap();
}

#[test]
fn every_view_reads_out_and_is_copied_as_in_the_snapshot() {
    let open = |name: &str| window(Opening::Paths(vec![fixture(&format!("{name}.ron"))]));
    let mut text = String::new();
    for name in ["format-2", "format-1-fields", "format-1-engines"] {
        let mut window = open(name);
        show(&mut window, |view| {
            (view.workspace, view.panes) = (Workspace::Explore, Pane::ALL.iter().copied().collect())
        });
        let session = session(&window);

        let cell = session.study.survey().journeys().next().unwrap().cell;
        for &pane in Pane::ALL.iter().filter(|pane| pane.is_map() || name == "format-2") {
            let context = session.pane_context(pane, Theme::Light).unwrap();
            note(&mut text, session, AnyPane::Explore(pane), pane.is_map().then(|| context.read_out(pane, cell)));
        }
    }

    let mut window = open("format-1-design");
    let cell = session(&window).study.survey().journeys().next().unwrap().cell;
    show(&mut window, |view| view.workspace = Workspace::Check);
    let audit = session(&window).check.audit().unwrap();
    let square = audit.fishery.grid.square_at(audit.setup.domain.grid.centre(cell));
    for &pane in CheckPane::ALL {
        let context = session(&window).check_context(Theme::Light).unwrap();
        note(&mut text, session(&window), AnyPane::Check(pane), pane.is_map().then(|| context.read_out(pane, square)));
    }
    show(&mut window, |view| (view.workspace, view.design.panes) = (Workspace::Design, [DesignPane::Gain].into()));
    for &pane in DesignPane::ALL {
        let session = session(&window);
        let context = session.design.context(&session.study, Theme::Light);
        note(&mut text, session, AnyPane::Design(pane), pane.is_map().then(|| context.read_out(pane, cell)));
    }

    let mut window = open("format-1-stock");
    for &topic in Topic::ALL {
        show(&mut window, |view| {
            (view.stock.topic, view.stock.panes) = (topic, StockPane::ALL.iter().copied().collect())
        });
        let session = session(&window);
        let view = &session.view().stock;
        let context = session.stock_context(Theme::Light);
        for pane in topic.panes() {
            let read_out = session.stock.mapped(view).filter(|_| pane.is_map()).map(|result| {
                let layout = &result.atlas().unwrap().layout;
                let middle = layout.domain.grid.centre(layout.cells[layout.cells.len() / 2]);
                context.read_out(pane, result, middle).unwrap().1
            });
            note(&mut text, session, AnyPane::Stock(pane), read_out);
        }
    }

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots/window.txt");
    if std::env::var_os("TAGDRIFT_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap();
    stored.lines().zip(text.lines()).for_each(|(stored, found)| assert_eq!(stored, found));
    assert_eq!(stored.lines().count(), text.lines().count());
}
