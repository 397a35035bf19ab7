//! The slider along the bottom, through the kriged maps or through the lags.

use eframe::egui::{Rect, RichText, Sense, Slider, Ui, pos2, vec2};

use crate::app::session::{Landmark, Outbox, Session};
use crate::app::widgets::{self, paint, quiet, style};
use crate::plot::Theme;
use crate::project::stock::{FrameSequence, StockViewState, Topic};

pub fn show(
    ui: &mut Ui,
    session: &Session,
    frames: &FrameSequence,
    view: &mut StockViewState,
    theme: Theme,
    out: &mut Outbox,
) {
    let (name, meaning) = if view.topic == Topic::Lags {
        ("Lag", "The sum of the significant correlations at each lag, from the longest lead")
    } else {
        ("Map", "The samples on each map")
    };
    ui.horizontal(|ui| {
        ui.vertical(|ui| {
            ui.set_width(244.0);
            let calendar = session.stock.mapped(view).and_then(|result| result.atlas()?.kriged.calendar);
            let noun = if view.topic == Topic::Lags {
                "lag"
            } else {
                calendar.map_or("map", |calendar| calendar.stride.noun())
            };
            ui.horizontal(|ui| widgets::play_controls(ui, session, noun, out));
            ui.label(RichText::new(&frames.name).font(style::font(22.0, true)));
        });
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 34.0), Sense::hover());
            let bars = response.rect.shrink2(vec2(9.0, 0.0));
            let last = (frames.weights.len() - 1).max(1);
            let most = frames.weights.iter().copied().fold(1e-30, f64::max);
            for (i, weight) in frames.weights.iter().enumerate() {
                let x = bars.left() + bars.width() * i as f32 / last as f32;
                let half = (0.4 * bars.width() / last as f32).clamp(0.5, 8.0);
                let top = bars.bottom() - bars.height() * (weight / most) as f32;
                let bar = Rect::from_min_max(pos2(x - half, top), pos2(x + half, bars.bottom()));
                let colour = if i == frames.shown { theme.palette().text } else { theme.palette().observed.faded(0.6) };
                painter.rect_filled(bar, 0, paint::colour(colour));
            }
            let mut shown = frames.shown;
            ui.spacing_mut().slider_width = ui.available_width();
            let slider = Slider::new(&mut shown, 0..=frames.weights.len() - 1).show_value(false).smart_aim(false);
            let slider = ui.add(slider).accessible_name(name);
            Landmark::FrameSlider.is_at(&slider);
            if slider.changed() {
                frames.show(shown, view);
            }
            ui.label(quiet(meaning));
        });
    });
}
