//! The right panel while a map's style is chosen: its colours, their range, and its layers.

use eframe::egui::{Button, ComboBox, DragValue, Grid, Mesh, Rect, RichText, Slider, Ui, vec2};

use super::board::is_ratio;
use super::{
    Icon, add_number, button_clicked, icon_button, on_right, paint, quiet, read_number, section, segments, style,
};
use crate::app::session::{Action, Outbox, Session};
use crate::base::Choice;
use crate::base::words::round_number;
use crate::plot::{ColourScale, Figure, Ramp, ScaleStyle, Spacing, Theme};
use crate::project::{AnyPane, CheckPane, FigureStyle, Layer, MapLayer, Pane, Tile, ViewState};
use crate::views::styling::layers_of;

pub fn show(ui: &mut Ui, (pane, part): (AnyPane, usize), session: &Session, theme: Theme, out: &mut Outbox) {
    let mut view = session.view().clone();
    let mut own = view.style(pane).clone();
    ui.horizontal(|ui| {
        if icon_button(ui, Icon::Left, "Back to the results", vec2(24.0, 24.0))
            .on_hover_text("Back to the results (Escape)")
            .clicked()
        {
            out.act(Action::Style(None));
        }
        ui.label(RichText::new(format!("Style: {}", pane.about().1)).font(style::font(15.0, true)));
    });
    let Some(Figure::Map(map)) = session.figures(pane, theme).into_iter().nth(part) else { return };
    if let Some((quantity, unit, scale)) = &map.legend.bar {
        section(ui, "Colours");
        ui.label(quiet([*quantity, unit].join(", ").trim_end_matches(", ")));
        colours(
            ui,
            scale,
            if is_ratio(Tile::Figure(pane, part), &view) { &mut own.ratio_scale } else { &mut own.scale },
        );
    }
    section(ui, "Layers");
    Grid::new("layers").min_col_width(36.0).show(ui, |ui| {
        for (layer, opacity) in layers_of(pane, &map, &view) {
            own.opacities.extend(layer_row(ui, layer, opacity).map(|opacity| (layer, opacity)));
        }
    });
    ui.add_space(6.0);
    options(ui, pane, session, &mut own, &mut view);
    ui.add_space(10.0);
    ui.horizontal(|ui| {
        let reset = ui.add_enabled(own != FigureStyle::default(), Button::new("Reset the style"));
        if reset.on_hover_text("Go back to this view's own colours, range and layers").clicked() {
            own = FigureStyle::default();
        }
        on_right(ui, |ui| ui.label(quiet("It is saved with the project.")));
    });
    view.restyle(pane, |style| *style = own);
    out.change_view(session.view(), |old| *old = view);
}

fn swatch(ui: &Ui, rect: Rect, ramp: Ramp, scale: &ColourScale) {
    const STEPS: usize = 32;
    let mut mesh = Mesh::default();
    for i in 0..STEPS {
        let [left, right] = [i, i + 1].map(|edge| rect.left() + rect.width() * edge as f32 / STEPS as f32);
        mesh.add_colored_rect(
            rect.with_min_x(left).with_max_x(right),
            paint::colour(scale.sample(ramp, (i as f64 + 0.5) / STEPS as f64)),
        );
    }
    ui.painter().add(mesh);
}

/// `scale` is as the map has it, with whatever is `chosen` already.
fn colours(ui: &mut Ui, scale: &ColourScale, chosen: &mut ScaleStyle) {
    let beside_text = |row: Rect, margin: f32| {
        row.with_min_x(row.right() - 90.0 - margin).with_max_x(row.right() - margin).shrink2(vec2(0.0, 6.0))
    };
    Grid::new("colours").min_col_width(56.0).show(ui, |ui| {
        ui.weak("Map");
        let list = ComboBox::from_id_salt("ramp").width(240.0).height(400.0).selected_text(scale.ramp.label()).show_ui(
            ui,
            |ui| {
                for &ramp in Ramp::ALL {
                    let row = ui.selectable_label(ramp == scale.ramp, ramp.label()).on_hover_text(ramp.help());
                    swatch(ui, beside_text(row.rect, 6.0), ramp, scale);
                    if row.clicked() {
                        chosen.ramp = Some(ramp);
                    }
                }
            },
        );
        swatch(ui, beside_text(list.response.rect, 28.0), scale.ramp, scale);
        list.response.accessible_name("Colour map");
        ui.end_row();

        ui.weak("Range");
        ui.horizontal(|ui| {
            let mut ends = [scale.low, scale.high];
            let is_log = scale.spacing == Spacing::Log;
            for (end, name) in ends.iter_mut().zip(["Low end of the colours", "High end of the colours"]) {
                let (old, speed) = (*end, if is_log { 0.02 * *end } else { 0.005 * (scale.high - scale.low) });
                // Text that is left as it was shown must not round the value.
                let read = move |text: &str| read_number(text).filter(|_| text != round_number(old));
                add_number(
                    ui,
                    name,
                    DragValue::new(end)
                        .speed(speed)
                        .update_while_editing(false)
                        .custom_formatter(|value, _| round_number(value))
                        .custom_parser(read),
                );
                ui.weak(if name.starts_with("Low") { "to" } else { "" });
            }
            if ends != [scale.low, scale.high] {
                chosen.range = Some(ends.map(|end| format!("{end:.3e}").parse().unwrap_or(end)));
                // A range that reaches 0 can only be linear.
                chosen.spacing.take_if(|_| ends[0] <= 0.0);
            }
            if chosen.range.is_some() && button_clicked(ui, "Automatic", "Go back to the range that suits the data") {
                chosen.range = None;
            }
        });
        ui.end_row();

        ui.weak("Scale");
        ui.allocate_ui(vec2(160.0, 24.0), |ui| {
            let can_be_log = scale.low > 0.0 || scale.low == 0.0 && chosen.range.is_none();
            ui.add_enabled_ui(can_be_log, |ui| {
                for (spacing, response) in
                    segments(ui, &[Spacing::Linear, Spacing::Log].map(|own| (own, own.label())), scale.spacing)
                {
                    if response.on_disabled_hover_text("A log scale needs a range above 0").clicked() {
                        chosen.spacing = Some(spacing);
                    }
                }
            });
        });
        ui.end_row();
    });
}

/// A layer's switch and its opacity. Returns any new opacity.
fn layer_row(ui: &mut Ui, layer: MapLayer, opacity: f32) -> Option<f32> {
    let is_switched = ui
        .checkbox(&mut (opacity > 0.0), layer.label())
        .accessible_name(format!("{} layer", layer.label()))
        .on_hover_text(layer.help())
        .changed();
    let mut percent = (100.0 * opacity).round();
    ui.spacing_mut().slider_width = 130.0;
    let slider = Slider::new(&mut percent, 0.0..=100.0).step_by(5.0).show_value(false);
    let slider = ui.add(slider).accessible_name(format!("Opacity of {}", layer.label().to_lowercase()));
    ui.label(quiet(format!("{percent}%")));
    ui.end_row();
    if is_switched { Some(f32::from(opacity == 0.0)) } else { slider.changed().then_some(percent / 100.0) }
}

/// The choices that only some maps have.
fn options(ui: &mut Ui, pane: AnyPane, session: &Session, own: &mut FigureStyle, view: &mut ViewState) {
    if matches!(pane, AnyPane::Explore(Pane::Tracks) | AnyPane::Check(CheckPane::Tags)) && session.setup().has_tracks {
        ui.checkbox(&mut own.tracks_by_time, "Colour the tracks by time")
            .on_hover_text("By the days since each one's start");
    }
    if matches!(pane, AnyPane::Explore(Pane::Movement | Pane::Preference)) {
        super::toggle(ui, &mut view.layers, Layer::Mean);
    }
}
