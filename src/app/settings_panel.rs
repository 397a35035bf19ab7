//! The left panel, which follows the work: data, regions and seasons, movement, fit.

use eframe::egui::{self, Button, DragValue, Frame, Grid, Panel, ProgressBar, RichText, ScrollArea, Ui, vec2};

use super::command::Command;
use super::command_line::Copied;
use super::message::{Message, Outbox};
use super::session::Session;
use super::widgets::{
    Entry, Scrolling, bold, choose, choose_among, copy_command, facts, fold, on_right, primary, section,
};
use super::{
    covariates_panel, engine_panel, movement_panel, refinements_panel, regions_panel, seasons_panel, statistics_panel,
    zones_panel,
};
use crate::analysis::{Layout, Setup};
use crate::base::Choice;
use crate::base::words::{counted, significant, thousands};
use crate::data::Kind;
use crate::figure::Theme;
use crate::likelihood::{Deaths, Engine};
use crate::ocean::Geometry;
use crate::project::check::Workspace;
use crate::project::{Edit, View};
use crate::transport::Scheme;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let frame = Frame::new().inner_margin(egui::Margin { top: 10, ..Default::default() });
    let mut setup = session.setup().clone();
    Panel::bottom("fit").frame(frame).show(ui, |ui| {
        search(ui, &mut setup);
        fit(ui, session, out);
    });
    ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
        data(ui, session, out);
        engine_panel::show(ui, session, &mut setup);
        movement_panel::show(ui, &mut setup);
        if setup.engine == Engine::Cohort || setup.refinements.has_residents {
            ui.checkbox(&mut setup.refinements.has_residents, "Some fish are residents")
                .on_hover_text("A share of the fish stays near its release, with no drift and a small D of its own");
        }
        let regions = |ui: &mut Ui, setup: &mut Setup, out: &mut Outbox| {
            regions_panel::show(ui, session, out);
            seasons_panel::show(ui, setup, session.study.month(), theme, out);
        };
        // Whichever sets the movement comes first, and the other is folded away.
        if session.setup().movement.is_driven() {
            covariates_panel::show(ui, session, &mut setup, out);
            fold(ui, "Regions and seasons", |ui| regions(ui, &mut setup, out));
        } else {
            regions(ui, &mut setup, out);
            covariates_panel::show(ui, session, &mut setup, out);
        }
        fold(ui, "Zones", |ui| zones_panel::show(ui, session, theme, out));
        fold(ui, "Statistics", |ui| statistics_panel::show(ui, &mut setup));
        fold(ui, "Refinements", |ui| refinements_panel::show(ui, session, &mut setup, out));
        fold(ui, "Expert options", |ui| expert(ui, &mut setup));
        if setup != *session.setup() {
            out.edit(Edit::Setup(Box::new(setup)));
        }
    });
}

pub fn data(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    section(ui, "Data");
    let (study, setup) = (&session.study, session.setup());
    let share = |kind| {
        let tally = study.survey().ledger.tally(kind);
        let of = (tally.used < tally.total()).then(|| format!(" of {}", thousands(tally.total())));
        format!("{}{}", thousands(tally.used), of.unwrap_or_default())
    };
    let rows = [
        ("Tags", share(Kind::Release)),
        ("Recaptures", share(Kind::Recapture)),
        ("Fleets", setup.fleets.len().to_string()),
        ("Period", setup.period.name()),
    ];
    let fixes = setup.has_tracks.then(|| ("Fixes", share(Kind::Fix)));
    facts(ui, "data", rows.into_iter().chain(fixes).map(|(name, value)| (name.into(), value)));
    if !study.survey().has_observations() && !setup.has_tracks {
        let advice = match () {
            () if study.records.recaptures.is_empty() => {
                "There are no recaptures to fit. Add tables of tags in Check data."
            }
            () if setup.fleets.is_empty() && setup.has_mortality() => {
                "There is no effort. Add it, or assume it even, in Check data."
            }
            () if study.survey().ledger.has_only_unused_effort() => "No effort is within the grid and the months.",
            () => "No recapture is used. Match the fleets, or see why in the ledger.",
        };
        ui.colored_label(ui.visuals().warn_fg_color, advice);
        let is_offered = setup.has_mortality() && !study.records.recaptures.is_empty();
        if is_offered
            && ui
                .button("Fit movement alone")
                .on_hover_text("With the Kalman engine, which then needs no effort")
                .clicked()
        {
            let deaths = if setup.fleets.is_empty() { Deaths::Auto } else { Deaths::Ignore };
            out.edit(Edit::setup(setup, |setup| {
                (setup.engine, setup.tag_options.mortality) = (Engine::Kalman, deaths)
            }));
            [Command::Switch(Workspace::Explore), Command::Fit]
                .into_iter()
                .for_each(|command| out.send(Message::Run(command)));
        }
    }
    ui.horizontal_wrapped(|ui| {
        Command::Ledger.button(ui, out);
        Command::Fleets.button(ui, out);
        if !study.warnings.is_empty() {
            let label = RichText::new(format!("{}…", counted(study.warnings.len(), "warning")))
                .color(ui.visuals().warn_fg_color);
            Command::Warnings.attach(ui.button(label), out);
        }
    });
}

pub fn row(ui: &mut Ui, name: &str, help: &str, value: &mut impl Choice) {
    ui.weak(name).on_hover_text(help);
    choose(ui, name, 140.0, value);
    ui.end_row();
}

fn search(ui: &mut Ui, setup: &mut Setup) {
    Grid::new("search").min_col_width(70.0).show(ui, |ui| {
        statistics_panel::preset(ui, setup);
        ui.weak("Starts");
        ui.horizontal(|ui| {
            ui.add(Entry(DragValue::new(&mut setup.starts).range(1..=Setup::MOST_STARTS).speed(0.05).update_while_editing(false)),
            )
            .accessible_name("Number of starts")
            .on_hover_text(
                "The surface has several minima. A fit tries this many starting points, and keeps the best. A network's starts also make an ensemble.",
            );
            ui.add(Entry(DragValue::new(&mut setup.seed).prefix("seed ").speed(0.05).update_while_editing(false)))
                .accessible_name("Seed")
                .on_hover_text("The same seed gives the same weights, starts and residuals");
        });
        ui.end_row();
    });
}

pub fn cohort_scheme(ui: &mut Ui, scheme: &mut Scheme) {
    row(ui, "Advection", "How the flux across a face is formed", &mut scheme.advection);
    row(ui, "Stepping", "How a sub-step is taken", &mut scheme.stepping);
    row(ui, "Catch", "Which tags a month's fishing acts on", &mut scheme.catch);
    ui.weak("Sub-steps");
    ui.add(Entry(
        DragValue::new(&mut scheme.substeps)
            .range(1..=Scheme::MOST_SUBSTEPS)
            .speed(0.05)
            .suffix(" a month")
            .update_while_editing(false),
    ))
    .accessible_name("Sub-steps a month")
    .on_hover_text("More are more accurate, and slower in proportion");
    ui.end_row();
}

fn expert(ui: &mut Ui, setup: &mut Setup) {
    Grid::new("expert").min_col_width(70.0).show(ui, |ui| {
        let (scheme, domain) = (&mut setup.scheme, &mut setup.domain);
        if setup.movement.is_driven() {
            movement_panel::blocks(ui, &mut setup.drivers);
        }
        match setup.engine {
            Engine::Cohort => cohort_scheme(ui, scheme),
            engine => engine_panel::expert(ui, engine, &mut setup.tag_options),
        }

        if !domain.grid.geometry.is_plane() {
            ui.weak("Cells").on_hover_text("How degrees become distances");
            choose_among(ui, "Cells", 140.0, &[Geometry::Sphere, Geometry::Flat], &mut domain.grid.geometry);
            ui.end_row();
        }
        // The filter knows no edges.
        if setup.engine == Engine::Kalman {
            return;
        }
        let edges = &mut domain.edges;
        for (name, edge) in [
            ("West edge", &mut edges.west),
            ("East edge", &mut edges.east),
            ("South edge", &mut edges.south),
            ("North edge", &mut edges.north),
        ] {
            row(ui, name, "What happens to tags that reach it", edge);
        }
    });
}

fn fit(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let size = vec2(ui.available_width(), 38.0);
    if session.fitting.is_running() {
        let (first, last) = (session.fitting.steps.first(), session.fitting.steps.last());
        let (done, text) = match (session.fitting.stage(), first.zip(last)) {
            (Some(stage), _) => (stage.share(), stage.doing.into()),
            (_, Some((first, last))) => (
                last.share_done(first),
                format!("{}, gradient {}", counted(last.evaluations, "evaluation"), significant(last.max_gradient, 2)),
            ),
            _ => (0.0, "Starting…".into()),
        };
        // The panel grows upwards, so with the bar on top Cancel and Auto-fit stay under the pointer.
        ui.add(ProgressBar::new(done as f32).desired_height(24.0).corner_radius(5).text(text));
        Command::CancelFit.attach(ui.add_sized(size, Button::new(bold(Command::CancelFit.label()))), out);
        ui.horizontal(|ui| auto_fit(ui, session, out));
        return;
    }
    let label = format!("Fit {}", counted(Layout::new(session.setup()).estimated(session.setup()), "parameter"));
    let button = ui.add_sized(size, primary(&label)).accessible_name(Command::Fit.label());
    button.context_menu(|ui| copy_command(ui, Copied::Fit, out));
    Command::Fit.attach(button, out);
    ui.horizontal(|ui| {
        auto_fit(ui, session, out);
        if on_right(ui, |ui| ui.button("Start over"))
            .on_hover_text("Go back to the default starting values. Past fits are kept.")
            .clicked()
        {
            out.edit(Edit::ResetParameters);
        }
    });
}

fn auto_fit(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let mut auto_fit = session.view().auto_fit;
    let help = "Fit again after every change to the model, from the fields as they are";
    if ui.checkbox(&mut auto_fit, "Auto-fit").on_hover_text(help).changed() {
        out.edit(Edit::view(View { auto_fit, ..session.view().clone() }));
    }
}
