//! The design's maps, charts and tables, and the bar that chooses them. Sites are placed and dragged on the maps.

use eframe::egui::{self, ComboBox, CursorIcon, Pos2, Response, Stroke, Ui};

use crate::analysis::design::{Gains, Site};
use crate::app::session::{Action, DesignAction, Message, Outbox, Session};
use crate::app::widgets::{self, cell_tip, choose, month_field, paint, plain_figure, quiet, toggle_bar};
use crate::base::Choice;
use crate::plot::{Figure, Map, PageStyle};
use crate::project::design::Design;
use crate::project::{DesignPane, Edit, design};
use crate::views::AnyPane;
use crate::views::design::DesignContext;

/// How near a site a press must be to take it, in points.
const REACH: f32 = 12.0;

pub fn show(ui: &mut Ui, session: &Session, context: &DesignContext, design: &mut Design, out: &mut Outbox) {
    bar(ui, session, context, out);
    let room = ui.available_rect_before_wrap();
    let chosen = &session.view().design.panes;
    if chosen.is_empty() {
        ui.add_space(room.height() / 3.0);
        ui.vertical_centered(|ui| ui.weak("Choose a map, a chart or a table above."));
    }
    let figures: Vec<Figure> = chosen.iter().map(|&pane| context.figure(pane)).collect();
    let domain = &session.study.project().true_setup().domain;
    let least_share = if chosen.contains(&DesignPane::Returns) { 0.68 } else { 0.0 };
    let rects = widgets::places(room, &figures.iter().collect::<Vec<_>>(), domain, least_share);
    for ((&pane, figure), rect) in chosen.iter().zip(&figures).zip(rects) {
        let page = PageStyle::new(context.theme, session.camera);
        if let Some(response) = plain_figure(ui, rect, (AnyPane::Design(pane), figure), page, out) {
            place_sites(ui, &response, pane, session, context, design, out);
        }
    }
}

fn bar(ui: &mut Ui, session: &Session, context: &DesignContext, out: &mut Outbox) {
    let project = session.study.project();
    let mut whole = session.view().clone();
    let view = &mut whole.design;
    for (title, of_replicates) in [("Show", false), ("Replicates", true)] {
        toggle_bar(ui, title, 60.0, |ui| {
            let panes = DesignPane::ALL.iter().filter(|pane| pane.is_of_replicates() == of_replicates);
            panes.for_each(|&pane| widgets::toggle(ui, &mut view.panes, pane, true));
            if of_replicates && view.panes.iter().any(|pane| pane.is_of_replicates()) {
                choose(ui, "Parameters charted", 76.0, &mut view.family);
                let chosen = project.batches.iter().find(|batch| Some(&batch.recipe) == view.batch.as_ref());
                let list = ComboBox::from_id_salt("batch").width(110.0).truncate().height(360.0);
                let list = list.selected_text(chosen.map_or("This plan's", |batch| &batch.label)).show_ui(ui, |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    ui.selectable_value(&mut view.batch, None, "This plan's");
                    for (i, batch) in project.batches.iter().enumerate().rev() {
                        let text = format!("{}: {} ({})", i + 1, batch.label, batch.replicates.len());
                        ui.selectable_value(&mut view.batch, Some(batch.recipe.clone()), text);
                    }
                });
                let help = "Any stored batch, of a scenario or of a plan as it was";
                list.response.accessible_name("Replicates charted").on_hover_text(help);
                if let Some(batch) = chosen.filter(|_| ui.button("Delete them").clicked()) {
                    out.edit(Edit::ForgetReplicates(vec![batch.recipe.clone()]));
                }
            }
            if let Some(plan) = project.plan().filter(|_| of_replicates && view.panes.contains(&DesignPane::Gain)) {
                ui.add_space(12.0);
                ui.label(quiet("Next release in"));
                let shown = context.computed::<Gains>().map_or(plan.period.first, |gains| gains.month);
                let shown = plan.period.nearest(view.month.unwrap_or(shown));
                let limits = [plan.period.first, plan.period.last].map(Some);
                let month = month_field(ui, "Month of the next release", shown, limits);
                view.month = if month == shown { view.month } else { Some(month) };
            }
        });
    }
    (&view.panes - &project.view.design.panes).into_iter().for_each(|new| view.bring_forward(new));
    if whole != *session.view() {
        out.edit(Edit::view(whole));
    }
}

/// A click takes a site or adds one, and a drag moves a site or the map. A site keeps to the middles of cells at sea.
fn place_sites(
    ui: &mut Ui,
    response: &Response,
    pane: DesignPane,
    session: &Session,
    context: &DesignContext,
    design: &mut Design,
    out: &mut Outbox,
) {
    let project = session.study.project();
    let domain = &project.true_setup().domain;
    let sites = project.plan().map_or(&[][..], |plan| &plan.sites);
    let select = |site| Action::Design(DesignAction::Select(site));
    let view = Map::projection(domain, paint::frame(response.rect), session.camera);
    let plot = paint::screen(view.plot);
    let point = |site: &Site| Pos2::from(view.point(view.nearest(site.at)));
    let nearest = |at: Pos2| {
        let distances = sites.iter().map(|site| point(site).distance(at)).enumerate();
        distances.filter(|(_, distance)| *distance <= REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(i, _)| i)
    };
    if let Some(site) = session.design.site.and_then(|i| sites.get(i)) {
        let stroke = Stroke::new(1.6, paint::colour(context.theme.palette().text));
        ui.painter_at(plot).circle_stroke(point(site), REACH + 1.0, stroke);
    }
    if response.drag_started() {
        let taken = ui.input(|input| input.pointer.press_origin()).and_then(nearest);
        ui.data_mut(|data| data.insert_temp(response.id, taken));
        if taken.is_some() {
            out.act(select(taken));
        }
    }
    let held = ui.data(|data| data.get_temp::<Option<usize>>(response.id)).flatten().filter(|_| response.dragged());
    let pointer = response.hover_pos().or(response.interact_pointer_pos()).filter(|&at| plot.contains(at));
    let cell = pointer.and_then(|at| domain.grid.cell_at(view.position(at.into())));
    if widgets::steer(ui, response, &view, session.camera, held.is_some(), out) {
        return;
    }
    let plan = project.plan_index();
    match (held.zip(plan), pointer.and_then(nearest), cell) {
        (Some((site, plan)), _, cell) => {
            let sea = cell.filter(|&cell| domain.is_water(cell));
            ui.ctx().set_cursor_icon(if sea.is_some() { CursorIcon::Grabbing } else { CursorIcon::NotAllowed });
            if let Some((site, cell)) = design.plans.get_mut(plan).and_then(|plan| plan.sites.get_mut(site)).zip(sea) {
                site.at = domain.grid.centre(cell);
            }
        }
        (_, Some(site), _) => {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
            if response.clicked() {
                out.act(select(Some(site)));
            }
        }
        (_, _, Some(cell)) if response.clicked() => {
            let mut changed = project.plan().cloned().unwrap_or_else(|| design::empty_plan(&session.study));
            changed.add_site(domain.grid.centre(cell));
            if let Some(Err(problem)) = changed.sites.last().map(|site| site.cell(domain)) {
                return out.send(Message::Warn(problem));
            }
            out.act(select(Some(sites.len())));
            match plan {
                Some(plan) => design.plans[plan] = changed,
                None => design.plans.push(changed),
            }
        }
        (_, _, Some(cell)) => cell_tip(response, domain.grid.cell_name(cell), context.read_out(pane, cell)),
        _ => {}
    }
}
