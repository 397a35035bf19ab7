//! The strip in which a tour speaks. It covers nothing, and leaves every control working.

use eframe::egui::{
    Align, Button, Frame, Id, Label, LayerId, Layout, Margin, Order, Panel, RichText, Shape, Stroke, StrokeKind, Ui,
    vec2,
};

use crate::app::session::{Message, Outbox, Tour, TourStop, stops};
use crate::app::widgets::{bold, on_right, primary, style};

impl Tour {
    /// Rings the control that the stop asks to be used, and points an arrow at it. It is called once that has been
    /// drawn.
    pub fn point(self, ui: &Ui) {
        let Some(control) = self.task().and_then(|task| task.control.place(ui.ctx())) else { return };
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("tour")));
        let colour = ui.visuals().warn_fg_color;
        let ring = control.expand(3.0);
        painter.rect_stroke(ring, 7, Stroke::new(2.5, colour), StrokeKind::Outside);
        // The arrow comes from whichever of above and below has the more room.
        let (edge, way) = if ring.center().y > ui.ctx().content_rect().center().y {
            (ring.center_top(), -1.0)
        } else {
            (ring.center_bottom(), 1.0)
        };
        let corners = [vec2(0.0, 4.0 * way), vec2(9.0 * way, 17.0 * way), vec2(-9.0 * way, 17.0 * way)];
        painter.add(Shape::convex_polygon(corners.map(|corner| edge + corner).into(), colour, Stroke::NONE));
    }

    pub fn show(self, ui: &mut Ui, out: &mut Outbox) {
        let all = stops(self.sample);
        let TourStop { text, task, .. } = &all[self.stop];
        let demonstration = task.and_then(|task| task.demonstration);
        let is_last = self.stop + 1 == all.len();
        let fill = ui.visuals().panel_fill.lerp_to_gamma(style::ACCENT, 0.2);
        let strip = Panel::top("tour").frame(Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 4)));
        strip.resizable(false).exact_size(50.0).show(ui, |ui| {
            on_right(ui, |ui| {
                let skip = ui.add_enabled(!is_last, Button::new("Skip the tour"));
                if skip.on_hover_text("It stays in the Help menu").clicked() {
                    out.send(Message::Tour(None));
                }
                if ui.add(primary(if is_last { "Done" } else { "Next" }).min_size([64.0, 0.0].into())).clicked() {
                    out.send(Message::Tour(self.next()));
                }
                if ui.add_enabled(self.stop > 0, Button::new("Back")).clicked() {
                    out.send(Message::Tour(Some(Self { stop: self.stop - 1, ..self })));
                }
                if let Some(goal) = demonstration.filter(|_| ui.button("Show me").clicked()) {
                    out.send(Message::Reach(goal));
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.label(bold(format!("Tour, {} of {}", self.stop + 1, all.len())));
                    ui.add_space(6.0);
                    ui.add(Label::new(RichText::new(*text).size(14.0)).wrap());
                });
            });
        });
    }
}
