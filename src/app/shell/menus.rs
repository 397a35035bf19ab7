//! The menus.

use eframe::egui::{ScrollArea, Ui};

use crate::app::session::{Command, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{Scrolling, button_clicked, export_menu};
use crate::base::Choice;
use crate::project::Sample;
use crate::project::check::Workspace;
use crate::views::{AnyPane, AnyTable, Table};

pub fn show(ui: &mut Ui, session: Option<&Session>, out: &mut Outbox) {
    use Command::*;
    ui.menu_button("File", |ui| {
        items(ui, &[&[Open, OpenFolder, AddTables], &[Save, SaveAs, Bundle], &[Gallery]], session, out)
    });
    ui.menu_button("View", |ui| {
        items(ui, &[&[Present, SwitchTheme, Larger, Smaller], &[SwitchResults, WholeDomain]], session, out)
    });
    if let Some(session) = session {
        ui.menu_button("Export", |ui| export(ui, session, out));
    }
    ui.menu_button("Help", |ui| {
        items(ui, &[&[Palette, Shortcuts, KeyPointer]], session, out);
        ui.menu_button("Tours", |ui| {
            for &sample in Sample::ALL.iter().filter(|sample| ui.button(sample.label()).clicked()) {
                out.send(Message::StartTour(sample));
            }
        });
        ui.separator();
        ui.weak(concat!("Tagdrift ", env!("CARGO_PKG_VERSION")));
    });
}

fn items(ui: &mut Ui, groups: &[&[Command]], session: Option<&Session>, out: &mut Outbox) {
    for (i, group) in groups.iter().enumerate() {
        if i > 0 {
            ui.separator();
        }
        for command in *group {
            ui.add_enabled_ui(command.applies_to(session), |ui| command.menu_item(ui, out));
        }
    }
}

fn export(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let view = session.view();
    let shown: Vec<AnyPane> = match view.workspace {
        Workspace::Explore => view.panes.iter().copied().map(AnyPane::Explore).collect(),
        Workspace::Check => view.check.panes.iter().copied().map(AnyPane::Check).collect(),
        Workspace::Design => view.design.panes.iter().copied().map(AnyPane::Design).collect(),
        Workspace::Stock => view.stock.shown().map(AnyPane::Stock).collect(),
    };
    for pane in shown {
        ui.menu_button(pane.about().1, |ui| export_menu(ui, pane, out));
    }
    if view.workspace == Workspace::Stock {
        return;
    }
    ui.separator();
    items(ui, &[&[Command::FitReport]], Some(session), out);
    let mut item = |label, help, request| {
        if button_clicked(ui, label, help) {
            out.ask(request);
        }
    };
    item("Report of the checks…", "The findings and their maps, as one HTML page", PathRequest::Report);
    item(
        "All fields as NetCDF…",
        "The movement, the tags and the covariates of every month",
        PathRequest::ExportFields,
    );
    item("tagest's files…", "The domain, the tags and the effort, as the model takes them", PathRequest::Tagest);
    ui.menu_button("Tables", |ui| {
        // There are more tables than fit on a small screen.
        ScrollArea::vertical().max_height(480.0).follow(ui, |ui| {
            for table @ Table { about: (_, label, help), .. } in Table::all() {
                if button_clicked(ui, format!("{label}…"), help) {
                    out.ask(PathRequest::Table(AnyTable::Project(table)));
                }
            }
        });
    });
}
