//! The strip in which a tour speaks. It covers nothing, and leaves every control working.

use eframe::egui::{Align, Button, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use crate::app::session::{Message, Outbox, Tour, TourStop, stops};
use crate::app::widgets::{bold, on_right, primary, style};

impl Tour {
    pub fn show(self, ui: &mut Ui, out: &mut Outbox) {
        let all = stops(self.sample);
        let TourStop(_, text, demonstration) = &all[self.stop];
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
                    out.send(Message::Tour((!is_last).then_some(Self { stop: self.stop + 1, ..self })));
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
