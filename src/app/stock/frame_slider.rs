//! The slider along the bottom, through the kriged maps or through the lags.

use eframe::egui::{Rect, RichText, Sense, Slider, Ui, pos2, vec2};

use crate::app::session::{Outbox, Session};
use crate::app::widgets::{self, paint, quiet, style};
use crate::plot::Theme;
use crate::project::stock::{FrameSequence, StockViewState, Topic};

pub fn show(
    ui: &mut Ui,
    session: &Session,
    reel: &FrameSequence,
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
            ui.horizontal(|ui| widgets::play_controls(ui, session, out));
            ui.label(RichText::new(&reel.name).font(style::font(22.0, true)));
        });
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 34.0), Sense::hover());
            let bars = response.rect.shrink2(vec2(9.0, 0.0));
            let last = (reel.weights.len() - 1).max(1);
            let most = reel.weights.iter().copied().fold(1e-30, f64::max);
            for (i, weight) in reel.weights.iter().enumerate() {
                let x = bars.left() + bars.width() * i as f32 / last as f32;
                let half = (0.4 * bars.width() / last as f32).clamp(0.5, 8.0);
                let bar = Rect::from_min_max(
                    pos2(x - half, bars.bottom() - bars.height() * (weight / most) as f32),
                    pos2(x + half, bars.bottom()),
                );
                painter.rect_filled(
                    bar,
                    0,
                    paint::colour(if i == reel.shown {
                        theme.palette().text
                    } else {
                        theme.palette().observed.faded(0.6)
                    }),
                );
            }
            let mut shown = reel.shown;
            ui.spacing_mut().slider_width = ui.available_width();
            if ui
                .add(Slider::new(&mut shown, 0..=reel.weights.len() - 1).show_value(false).smart_aim(false))
                .accessible_name(name)
                .changed()
            {
                reel.show(shown, view);
            }
            ui.label(quiet(meaning));
        });
    });
}
