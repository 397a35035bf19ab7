//! The menus.

use eframe::egui::{ScrollArea, Ui};

use crate::app::session::{Command, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{Scrolling, button_clicked};
use crate::base::Choice;
use crate::project::Sample;

pub fn show(ui: &mut Ui, session: Option<&Session>, out: &mut Outbox) {
    use Command::*;
    ui.menu_button("File", |ui| {
        items(
            ui,
            &[
                &[Open, OpenFolder],
                &[AddTables, AddFields, ImportRegions, ImportZones],
                &[Save, SaveAs, Bundle],
                &[Gallery],
            ],
            session,
            out,
        )
    });
    ui.menu_button("View", |ui| {
        items(
            ui,
            &[
                &[Table, Style, Maximise, Rearrange, WholeDomain],
                &[SwitchSettings, SwitchResults],
                &[Present, SwitchTheme, Larger, Smaller],
            ],
            session,
            out,
        )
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
    use Command::*;
    items(
        ui,
        &[&[ExportPicture], &[FitReport, CheckReport], &[ExportFields, ExportRegions, ExportTagest, ForAssessment]],
        Some(session),
        out,
    );
    ui.menu_button("A table as CSV", |ui| {
        // There are more tables than fit on a small screen.
        ScrollArea::vertical().max_height(480.0).follow(ui, |ui| {
            for table in session.tables() {
                let (_, label, help) = table.about();
                if button_clicked(ui, format!("{label}…"), help) {
                    out.ask(PathRequest::Table(table));
                }
            }
        });
    });
}
