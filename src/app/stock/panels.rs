//! Each topic's settings.

use eframe::egui::{Label, ScrollArea, Ui};

use super::controls::{Columns, column, listed, number, option, optional, rows, ticks};
use super::forecast_panel;
use crate::app::session::{Command, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{Scrolling, first_section, fold, hinted_field, menu, quiet, section};
use crate::base::words::{capitalised, counted};
use crate::ocean::Stride;
use crate::project::stock::{self, StockSettings, StockViewState, Topic};
use crate::stock::hidden::{AssessmentMethod, AssessmentSettings};
use crate::stock::kriging::{KrigingSettings, Pooling};

pub fn show(ui: &mut Ui, session: &Session, stock: &mut StockSettings, view: &mut StockViewState, out: &mut Outbox) {
    let study = &session.study;
    let names = [true, false].map(|of_series| stock::column_names(study, of_series));
    let titles = &study.project().stock.titles;
    let [series, samples] = names.each_ref().map(|names| Columns { names, titles });
    first_section(ui, "Tables");
    for table in &study.records.measured {
        let name = table.path.file_name().unwrap_or_default().display();
        let size = counted(table.rows.len(), if table.are_series { "row" } else { "sample" });
        ui.add(Label::new(quiet(format!("{name}: {size}"))).truncate());
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        [Command::AddTables, Command::Columns].into_iter().for_each(|command| command.button(ui, out));
        menu(ui, "Titles", |ui| {
            ui.weak("What each column is, for the figures to name it by");
            ScrollArea::vertical().max_height(420.0).follow(ui, |ui| {
                rows(ui, "titles", |ui| {
                    for name in names.iter().flatten() {
                        ui.label(name);
                        let title = titles.get(name).map_or("", String::as_str);
                        if let Some(typed) = hinted_field(ui, name, [&format!("Title of {name}"), name], title, 220.0) {
                            stock.set_title(name, &typed);
                        }
                        ui.end_row();
                    }
                })
            });
        });
    });
    match view.topic {
        Topic::Kriging if samples.names.is_empty() => {
            drop(ui.label("Add a table with a row for each sample: its place, any date, and what was measured."))
        }
        Topic::Kriging => {
            let is_dated = stock::column(study, &stock.kriging.value, Some(false))
                .is_ok_and(|column| column.table.rows.iter().any(|row| row.day.is_some()));
            kriging(ui, samples, is_dated, &mut stock.kriging, out);
            let help = "Save the maps as a table, and add that to the fields which can drive the tags' movement";
            if study.project().has_model() && ui.button("Use as a covariate…").on_hover_text(help).clicked() {
                out.send(Message::Ask(PathRequest::Covariate));
            }
        }
        _ if series.names.is_empty() => {
            drop(ui.label("Add a table with a row for each year, month or week, and a column for each series."))
        }
        Topic::Forecast => forecast_panel::show(ui, series, (&mut stock.forecast, &mut stock.seed), view, out),
        Topic::Hidden => {
            landings(ui, series, &mut stock.hidden);
            hidden(ui, stock, out);
        }
        Topic::Lags => {
            let lags = &mut stock.lags;
            section(ui, "Fields and series");
            ticks(ui, Columns { names: &[samples.names, series.names].concat(), titles }, &mut lags.drivers);
            section(ui, "Correlation");
            rows(ui, "lags", |ui| {
                option(ui, "Response", "What they are correlated with", &mut lags.response);
                number(ui, "Longest lag", "In the steps of the landings", 0..=2000, &mut lags.most_lag);
                let help = "What comes later can be no cause, so this tests the method";
                number(ui, "Longest lead", help, 0..=2000, &mut lags.most_lead);
            });
            ui.checkbox(&mut lags.controls_discoveries, "Control false discoveries")
                .on_hover_text("At most 5% of the significant cells and lags are then expected to be chance");
            ui.label(quiet("The fields are as under Kriging, and the growth as under Hidden stock."));
        }
        Topic::Cycles => {
            landings(ui, series, &mut stock.hidden);
            section(ui, "Index and spectrum");
            rows(ui, "cycles", |ui| {
                column(ui, "Climate index", "The series whose lags are tried", series, &mut stock.cycles.index);
                let help = "Type a number of steps, such as 24";
                optional(ui, ["Longest lag", "Two years", help], &mut stock.cycles.most_lag, out);
                let help = "Type the spectrum's window in steps, such as 60";
                optional(ui, ["Window", "A third of the series", help], &mut stock.cycles.window, out);
            });
        }
    }
}

fn kriging(ui: &mut Ui, columns: Columns, is_dated: bool, kriging: &mut KrigingSettings, out: &mut Outbox) {
    section(ui, "Samples");
    rows(ui, "samples", |ui| {
        column(ui, "Value", "The column to krige", columns, &mut kriging.value);
        option(ui, "Transform", "The scale of the kriging and of its results", &mut kriging.transform);
    });
    ui.checkbox(&mut kriging.keeps_outliers, "Use the outliers")
        .on_hover_text("They are otherwise flagged and left out");
    section(ui, "Variogram");
    rows(ui, "variogram", |ui| {
        option(ui, "Model", "How it rises with distance", &mut kriging.shape);
        if is_dated {
            option(ui, "Dates", "What is made of them", &mut kriging.pooling);
        }
        let help = "Type the longest distance, in km or the plane's unit";
        optional(ui, ["Cutoff", "A third of the diagonal", help], &mut kriging.cutoff, out);
    });
    section(ui, "Maps");
    rows(ui, "maps", |ui| {
        if is_dated && kriging.pooling != Pooling::Timeless {
            let help = "Type a month such as 1990-01. Earlier samples make the backdrop";
            optional(ui, ["From", "The first sample", help], &mut kriging.from, out);
            optional(ui, ["To", "The last sample", "Type a month such as 1999-12"], &mut kriging.to, out);
            let unnamed = kriging.stride.filter(|stride| stride.noun() == "step");
            let unnamed = unnamed.map(|stride| (Some(stride), format!("{:.0} days", stride.days())));
            let strides = Stride::NAMED.map(|(stride, noun)| (Some(stride), capitalised(noun)));
            let options = [(None, "Automatic".into())].into_iter().chain(strides).chain(unnamed);
            listed(ui, "Every", "The time between maps", options, &mut kriging.stride);
            let help = "Type the days over which a correlation falls to 1/e";
            optional(ui, ["Memory, days", "30, or a step", help], &mut kriging.memory, out);
        }
        let help = "Type it in degrees, or in the plane's unit";
        optional(ui, ["Cell size", "Automatic", help], &mut kriging.cell_size, out);
        let help = "Type how many of the nearest samples an estimate uses";
        optional(ui, ["Neighbours", "Automatic", help], &mut kriging.neighbours, out);
    });
}

fn landings(ui: &mut Ui, columns: Columns, hidden: &mut AssessmentSettings) {
    section(ui, "Ports");
    let others: Vec<String> =
        columns.names.iter().filter(|name| Some(*name) != hidden.total.as_ref()).cloned().collect();
    ticks(ui, Columns { names: &others, ..columns }, &mut hidden.ports);
    let totals = [(None, "None".into())]
        .into_iter()
        .chain(columns.names.iter().map(|name| (Some(name.clone()), columns.label(name))));
    let help = "All the ports together. What it has beyond those ticked is one more port";
    rows(ui, "total", |ui| listed(ui, "Total", help, totals, &mut hidden.total));
    hidden.ports.retain(|port| Some(port) != hidden.total.as_ref());
}

fn hidden(ui: &mut Ui, StockSettings { hidden, seed, .. }: &mut StockSettings, out: &mut Outbox) {
    section(ui, "Model");
    rows(ui, "hidden", |ui| {
        option(ui, "Method", "How the stock is estimated", &mut hidden.method);
        let help = "A port that lands no more than this is closed";
        number(ui, "Closed below", help, 0.0..=1e15, &mut hidden.closed_below);
    });
    fold(ui, "Starting values", |ui| {
        rows(ui, "starts", |ui| {
            let help = "Type it in the unit of the catch, such as 16e6";
            optional(ui, ["Stock", "28 greatest catches", help], &mut hidden.first_stock, out);
            optional(ui, ["Rate", "Automatic", "Type the growth in a step, such as 0.01"], &mut hidden.first_rate, out);
            if hidden.method == AssessmentMethod::Paper {
                number(ui, "Proposals", "Random changes to try", 0..=1_000_000, &mut hidden.proposals);
                number(ui, "Seed", "Of those changes", 0..=u64::from(u32::MAX), seed);
            }
        });
    });
}
