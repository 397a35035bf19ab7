//! The left panel, which follows the work: data, regions and seasons, movement, fit.

use eframe::egui::{self, Button, DragValue, Frame, Grid, Panel, ProgressBar, RichText, ScrollArea, Ui, vec2};

use super::command::Command;
use super::message::Outbox;
use super::paint;
use super::session::Session;
use super::widgets::{bold, choose, facts, primary, quiet, section};
use crate::analysis::{Layout, Setup};
use crate::base::Choice;
use crate::base::words::{counted, significant, thousands};
use crate::data::Kind;
use crate::figure::Theme;
use crate::movement::{Diffusion, Movement};
use crate::ocean::{MONTH_NAMES, Seasons};
use crate::project::Edit;
use crate::transport::Scheme;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let frame = Frame::new().inner_margin(egui::Margin { top: 10, ..Default::default() });
    Panel::bottom("fit").frame(frame).show(ui, |ui| fit(ui, session, out));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let mut setup = session.setup().clone();
        data(ui, session, out);
        regions_and_seasons(ui, &mut setup, theme);
        movement(ui, &mut setup);
        ui.add_space(6.0);
        egui::CollapsingHeader::new("Expert options").show_unindented(ui, |ui| expert(ui, &mut setup));
        if setup != *session.setup() {
            out.edit(Edit::Setup(Box::new(setup)));
        }
    });
}

fn data(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    section(ui, "Data");
    let (study, setup) = (&session.study, session.setup());
    let share = |kind| {
        let tally = study.survey().ledger.tally(&study.records, kind);
        let of = (tally.used < tally.total()).then(|| format!(" of {}", thousands(tally.total())));
        format!("{}{}", thousands(tally.used), of.unwrap_or_default())
    };
    let rows = [
        ("Tags", share(Kind::Release)),
        ("Recaptures", share(Kind::Recapture)),
        ("Fleets", setup.fleets.len().to_string()),
        ("Period", setup.period.name()),
    ];
    facts(ui, "data", rows.map(|(name, value)| (name.into(), value)));
    if study.survey().returns.is_empty() {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            "No recapture is used. Match the fleets, or see why in the ledger.",
        );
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

fn regions_and_seasons(ui: &mut Ui, setup: &mut Setup, theme: Theme) {
    section(ui, "Regions and seasons");
    let (grid, regions) = (&setup.domain.grid, setup.domain.regions.regions().len());
    ui.label(format!("{} on {} × {} cells", counted(regions, "region"), grid.columns, grid.rows));
    let mut starts = setup.seasons.starts().to_vec();
    ui.horizontal(|ui| {
        let width = (ui.available_width() - 11.0) / 12.0;
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (1.0, 0.0);
        for (month, name) in (1..).zip(MONTH_NAMES) {
            let is_start = starts.contains(&month);
            let fill = paint::colour(theme.category(setup.seasons.in_month_of_year(month).index()));
            let letter = if is_start { bold(&name[..1]).underline() } else { RichText::new(&name[..1]) };
            let help = if is_start {
                format!("A season starts in {name}. Click to join it to the one before.")
            } else {
                format!("Click to start a season in {name}")
            };
            let button = Button::new(letter).fill(fill).corner_radius(2);
            if ui.add_sized([width, 26.0], button).accessible_name(name).on_hover_text(help).clicked() {
                starts.retain(|&start| start != month);
                starts.extend((!is_start).then_some(month));
                starts.sort_unstable();
            }
        }
    });
    let names: Vec<String> = setup.seasons.all().map(|season| setup.seasons.name(season)).collect();
    ui.label(quiet(format!("{}: {}", counted(names.len(), "season"), names.join(", "))));
    // The last season cannot be joined to anything.
    if let Ok(seasons) = Seasons::try_from(starts) {
        setup.seasons = seasons;
    }
}

fn movement(ui: &mut Ui, setup: &mut Setup) {
    section(ui, "Movement");
    for &option in Movement::ALL {
        ui.radio_value(&mut setup.movement, option, option.label()).on_hover_text(option.help());
    }
    let mut is_constant = setup.diffusion == Diffusion::Constant;
    let checkbox = egui::Checkbox::new(&mut is_constant, "One diffusion everywhere");
    ui.add_enabled(setup.movement != Movement::Uniform, checkbox).on_hover_text(Diffusion::Constant.help());
    setup.diffusion = if is_constant { Diffusion::Constant } else { Diffusion::Varying };
}

fn expert(ui: &mut Ui, setup: &mut Setup) {
    fn row(ui: &mut Ui, name: &str, help: &str, value: &mut impl Choice) {
        ui.weak(name).on_hover_text(help);
        choose(ui, name, 145.0, value);
        ui.end_row();
    }
    Grid::new("expert").show(ui, |ui| {
        let (scheme, domain) = (&mut setup.scheme, &mut setup.domain);
        row(ui, "Prior", "What is believed before the data are seen", &mut setup.prior);
        row(ui, "Advection", "How the flux across a face is formed", &mut scheme.advection);
        row(ui, "Stepping", "How a sub-step is taken", &mut scheme.stepping);
        row(ui, "Catch", "Which tags a month's fishing acts on", &mut scheme.catch);
        ui.weak("Sub-steps");
        ui.add(
            DragValue::new(&mut scheme.substeps)
                .range(1..=Scheme::MOST_SUBSTEPS)
                .speed(0.05)
                .suffix(" a month")
                .update_while_editing(false),
        )
        .accessible_name("Sub-steps a month")
        .on_hover_text("More are more accurate, and slower in proportion");
        ui.end_row();
        row(ui, "Cells", "How degrees become distances", &mut domain.grid.geometry);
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
    if session.is_fitting() {
        let (first, last) = (session.steps.first(), session.steps.last());
        Command::CancelFit.attach(ui.add_sized(size, Button::new(bold(Command::CancelFit.label()))), out);
        let text = last.map(|step| {
            format!("{}, gradient {}", counted(step.evaluations, "evaluation"), significant(step.max_gradient, 2))
        });
        let done = first.zip(last).map_or(0.0, |(first, last)| last.share_done(first));
        ui.add(
            ProgressBar::new(done as f32)
                .desired_height(24.0)
                .corner_radius(5)
                .text(text.unwrap_or("Starting…".into())),
        );
        return;
    }
    Command::Fit.attach(ui.add_sized(size, primary(Command::Fit.label())), out);
    ui.horizontal(|ui| {
        ui.weak(counted(Layout::new(session.setup()).parameters.len(), "parameter"));
        let reset = super::widgets::on_right(ui, |ui| ui.button("Start over"));
        if reset.on_hover_text("Go back to the default starting values. Past fits are kept.").clicked() {
            out.edit(Edit::ResetParameters);
        }
    });
}
