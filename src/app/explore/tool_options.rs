//! The options and the help of the tool that is in hand.

use eframe::egui::{Button, ComboBox, DragValue, Label, RichText, Slider, Ui};

use crate::app::session::{Action, Draft, Outbox, Session, Tool, Toolbox};
use crate::app::widgets::{add_number, menu, primary};
use crate::base::Choice;
use crate::ocean::{Edge, Edges, Grid, Redraw, Region};
use crate::project::{Edit, ViewState};

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let mut toolbox = session.toolbox;
    let help = if session.draws_zone {
        "Click the zone's corners on a map, and then its first again."
    } else {
        toolbox.tool.help()
    };
    if !session.draws_zone {
        options(ui, session, &mut toolbox, out);
    }
    ui.add(Label::new(RichText::new(help).weak().size(12.5)).truncate());
    if toolbox != session.toolbox {
        out.act(Action::Tools(toolbox));
    }
}

fn options(ui: &mut Ui, session: &Session, toolbox: &mut Toolbox, out: &mut Outbox) {
    let tool = session.toolbox.tool;
    let domain = &session.setup().domain;
    if matches!(tool, Tool::Polygon | Tool::Rectangle | Tool::Brush | Tool::Fill) {
        let name = |region: Option<Region>| {
            region.map_or("Into a new region".into(), |region| format!("Into region {}", domain.region_name(region)))
        };
        let list = ComboBox::from_id_salt("target").width(150.0).truncate().height(400.0);
        let list = list.selected_text(name(session.target())).show_ui(ui, |ui| {
            for region in [None].into_iter().chain(domain.regions.regions().into_iter().map(Some)) {
                if ui.selectable_label(region == session.target(), name(region)).clicked() {
                    toolbox.adds = region.is_some();
                    out.act(Action::SelectRegion(region.or(session.region)));
                }
            }
        });
        list.response.accessible_name("Region to draw into");
    }
    if tool == Tool::Shore {
        ui.selectable_value(&mut toolbox.paints_land, true, "Paint land");
        ui.selectable_value(&mut toolbox.paints_land, false, "Paint water");
    }
    if matches!(tool, Tool::Brush | Tool::Shore) {
        ui.spacing_mut().slider_width = 70.0;
        let slider = Slider::new(&mut toolbox.radius, 0.3..=6.0).show_value(false);
        ui.add(slider).accessible_name("Brush size").on_hover_text("The size of the brush");
    }
    let has_imagined = !session.view().imagined.is_empty();
    if tool == Tool::Release && ui.add_enabled(has_imagined, Button::new("Remove them all")).clicked() {
        out.edit(Edit::view(ViewState { imagined: vec![], ..session.view().clone() }));
    }
    if tool == Tool::Domain {
        let size = DragValue::new(&mut toolbox.cell_size).range(0.05..=10.0).speed(0.01).max_decimals(2);
        let unit = if session.study.records.is_planar { " × 100 km" } else { "°" };
        add_number(ui, "Cell size", size.prefix("Cells of ").suffix(unit));
        if let Some(Draft::Domain(extent)) = session.draft {
            let grid = Grid::covering(extent, toolbox.cell_size);
            let button = ui.add(primary(&format!("Use {} × {} cells", grid.columns, grid.rows)));
            if button.on_hover_text(session.setup().geometry().extent_name(grid.extent())).clicked() {
                out.redraw(Redraw::Regrid { extent, cell_size: toolbox.cell_size });
            }
        }
        let mut edges = domain.edges;
        menu(ui, "Edges", |ui| {
            let Edges { west, east, south, north } = &mut edges;
            for (name, edge) in [("West", west), ("East", east), ("South", south), ("North", north)] {
                ui.horizontal(|ui| {
                    ui.add_sized([44.0, 20.0], Label::new(name));
                    for &option in Edge::ALL {
                        ui.radio_value(edge, option, option.label())
                            .accessible_name(format!("{name} edge {}", option.key()))
                            .on_hover_text(option.help());
                    }
                });
            }
        });
        if edges != domain.edges {
            out.edit(Edit::setup(session.setup(), |setup| setup.domain.edges = edges));
        }
    }
}
