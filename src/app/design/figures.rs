//! The design's maps, charts and tables, and the bar that chooses them. Sites are placed and dragged on the maps.

use eframe::egui::{self, ComboBox, CursorIcon, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2};

use crate::analysis::design::{Gains, Site};
use crate::app::session::{Action, DesignAction, Landmark, Message, Outbox, Session};
use crate::app::widgets::{
    self, board, board_bar, bold, cell_tip, choose, figure_checkbox, menu, month_field, paint, quiet, select_cells,
};
use crate::base::Choice;
use crate::base::words::counted;
use crate::plot::Map;
use crate::project::design::{Design, DesignViewState};
use crate::project::{AnyPane, DesignPane, Edit, design};
use crate::views::design::DesignContext;

/// How near a site a press must be to take it, in points.
const REACH: f32 = 12.0;

pub fn show(ui: &mut Ui, session: &Session, context: &DesignContext, design: &mut Design, out: &mut Outbox) {
    let mut view = session.view().clone();
    ui.horizontal_wrapped(|ui| {
        ui.allocate_ui([100.0, 38.0].into(), |ui| board_bar(ui, session, &[], out, |ui, out| picker(ui, session, out)));
        if view.design.panes.iter().any(|pane| pane.is_of_replicates()) {
            replicates(ui, session, &mut view.design, out);
        }
        if let Some(plan) = session.study.project().plan().filter(|_| view.design.panes.contains(&DesignPane::Gain)) {
            ui.label(quiet("Next release in"));
            let shown = context.computed::<Gains>().map_or(plan.period.first, |gains| gains.month);
            let shown = plan.period.nearest(view.design.month.unwrap_or(shown));
            let month =
                month_field(ui, "Month of the next release", shown, [plan.period.first, plan.period.last].map(Some));
            view.design.month = if month == shown { view.design.month } else { Some(month) };
        }
    });
    out.change_view(session.view(), |old| *old = view);
    board(ui, &session.view().shown(), session, context.theme, out, &mut |ui, tile, out| {
        if let (AnyPane::Design(pane), Some(view)) = (tile.pane, tile.view)
            && !select_cells(ui, &tile.response, &view, session, out)
        {
            place_sites(ui, &tile.response, pane, session, context, design, out);
        }
    });
}

fn picker(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    ui.horizontal_top(|ui| {
        for (question, of_replicates) in [("What would the plan tell?", false), ("Do simulations agree?", true)] {
            ui.vertical(|ui| {
                ui.set_width(220.0);
                ui.label(bold(question));
                let panes = DesignPane::ALL.iter().filter(|pane| pane.is_of_replicates() == of_replicates);
                panes.for_each(|&pane| figure_checkbox(ui, AnyPane::Design(pane), session, out));
            });
        }
    });
}

/// Which parameters and which batches the charts of replicates show.
fn replicates(ui: &mut Ui, session: &Session, view: &mut DesignViewState, out: &mut Outbox) {
    let batches = &session.study.project().batches;
    let name =
        |i: usize| format!("{}: {}, {}", i + 1, batches[i].label, counted(batches[i].replicates.len(), "replicate"));
    choose(ui, "Parameters charted", 76.0, &mut view.family);
    let chosen = batches.iter().find(|batch| Some(&batch.recipe) == view.batch.as_ref());
    let list = ComboBox::from_id_salt("batch").width(150.0).truncate().height(360.0);
    let list = list.selected_text(chosen.map_or("This plan's replicates", |batch| &batch.label)).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.selectable_value(&mut view.batch, None, "This plan's replicates");
        for (i, batch) in batches.iter().enumerate().rev() {
            ui.selectable_value(&mut view.batch, Some(batch.recipe.clone()), name(i));
        }
    });
    list.response
        .accessible_name("Replicates charted")
        .on_hover_text("Any stored batch, of a scenario or of a plan as it was");
    if batches.len() > 1 && view.panes.iter().any(|pane| matches!(pane, DesignPane::Estimates | DesignPane::Coverage)) {
        menu(ui, "With other batches", |ui| {
            for (i, batch) in batches.iter().enumerate().rev() {
                if ui.checkbox(&mut view.overlaid.contains(&batch.recipe), name(i)).changed()
                    && !view.overlaid.remove(&batch.recipe)
                {
                    view.overlaid.insert(batch.recipe.clone());
                }
            }
        });
    }
    if let Some(batch) = chosen.filter(|_| ui.button("Delete them").clicked()) {
        out.edit(Edit::ForgetReplicates(vec![batch.recipe.clone()]));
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
    if let Some(site) = sites.first() {
        Landmark::Site.is_at(&ui.interact(
            Rect::from_center_size(point(site), Vec2::splat(REACH)),
            response.id.with("site"),
            Sense::hover(),
        ));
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
