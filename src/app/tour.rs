//! A short guided tour of each sample, in a strip that covers nothing and leaves every control working.

use eframe::egui::{Align, Button, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use super::command::Command;
use super::goal::Goal;
use super::message::{Message, Outbox};
use super::style;
use super::tools::Tool;
use super::widgets::{bold, on_right, primary};
use crate::movement::Movement;
use crate::project::check::{DataPane, Workspace};
use crate::project::design::DesignPane;
use crate::project::stock::StockPane;
use crate::project::{Pane, Sample};

/// What is brought into view, what is said, and what "Show me" does.
struct Stop(Goal, &'static str, Option<Goal>);

const EXPLORE: Goal = Goal::Run(Command::Switch(Workspace::Explore));
const FIT: Option<Goal> = Some(Goal::Run(Command::Fit));

#[rustfmt::skip]
fn stops(sample: Sample) -> &'static [Stop] {
    match sample {
        Sample::SkipjackWest => &[
            Stop(Goal::Pane(Pane::Density), "The first map shows where the model puts the tagged fish, month by month. Space pauses it, the arrow keys step it, and pointing at a cell reads it.", None),
            Stop(Goal::Pane(Pane::Triangles), "In the second, each square is a cell's returns: observed at upper left, predicted at lower right. Press Fit, at the bottom left, and watch them come to agree.", FIT),
            Stop(Goal::Pane(Pane::Movement), "This is the movement behind that: arrows for advection, and colour for diffusion. Both fade where no tag has been. The Parameters tab gives each with its interval.", None),
            Stop(EXPLORE, "Now ask a question of your own. Take the Rectangle tool, drag a new region on the map, and press Fit again. Undo takes back any edit.", Some(Goal::Tool(Tool::Rectangle))),
            Stop(Goal::Tool(Tool::Explore), "Was the new region worth its parameters? Compare fits ranks your hypotheses by AIC, and scores them on releases that they have not seen.", Some(Goal::Run(Command::Compare))),
            Stop(EXPLORE, "Or let the sea's temperature steer the fish: choose Splines under Movement, and fit. For anything else, use Find a command in the Help menu.", Some(Goal::Movement(Movement::Spline))),
        ],
        Sample::SkipjackSchools => &[
            Stop(Goal::Pane(Pane::Density), "The first map shows where the model puts the tagged fish, month by month. Space pauses it. These fish swim in schools and went in on any day, as real ones do.", None),
            Stop(Goal::Pane(Pane::Triangles), "In the second, each square is a cell's returns: observed at upper left, predicted at lower right. Press Fit, at the bottom left, and watch them come to agree.", FIT),
            Stop(Goal::Pane(Pane::Movement), "The answer is on the right, with an interval that allows for the schools: the truth is M = 0.12. This map is the movement, as arrows for advection and colour for diffusion.", None),
            Stop(Goal::Pane(Pane::Influence), "Which releases is that answer owed to? A large disc holds much of the data, and its colour says which way it pulls M. Point at one to see M without it.", None),
            Stop(EXPLORE, "Now set Model, above Fit, to The papers', and fit again. M comes out too low, and the verdict says why, with one click to mend it.", None),
            Stop(EXPLORE, "Ask a question of your own: take the Rectangle tool, drag a new region on the map, and fit. Compare fits then ranks your hypotheses.", Some(Goal::Tool(Tool::Rectangle))),
        ],
        Sample::YellowfinHawaii => &[
            Stop(Goal::DataPane(DataPane::CpueRatio), "Look at data before you model them. This map is each cell's catch over what its effort should have caught, so it is 1 where nothing is odd.", None),
            Stop(Goal::DataPane(DataPane::CpueRatio), "The findings on the right are ranked. Click the first: offshore, the handliners HIHL catch twelve times their average for a trip. That is another fishery.", None),
            Stop(Goal::DataPane(DataPane::CpueRatio), "Below the findings, add the other cells that are too high, name their fleet HIOH, and press Move to a new fleet. The ratios settle. No file is changed.", None),
            Stop(Goal::DesignPane(DesignPane::Plan), "Design judges an experiment before it is paid for. Drag a release site, or click the sea to add one, and watch the expected errors on the right.", None),
            Stop(Goal::DesignPane(DesignPane::Plan), "Those errors come from theory. Run the replicates, at the bottom left, to check them by simulating the experiment and fitting it many times.", FIT),
        ],
        Sample::SkipjackEast => &[
            Stop(Goal::Alone(Pane::Tracks), "Here each fish is followed on its own, by the Kalman engine. These are 35 archival tracks: click one for its fixes and their errors.", None),
            Stop(EXPLORE, "Splines of temperature drive the movement. Press Fit, at the bottom left. It uses the conventional tags too, and takes some seconds.", FIT),
            Stop(Goal::Alone(Pane::Curves), "The curves are what the fish respond to, with 95% bands. They were simulated to like 25.5 °C best: see whether the fit found that.", None),
            Stop(Goal::Alone(Pane::Preference), "The same preference on the map. The fish swim up its slope, which shifts with the seasons: press Space to play them.", Some(Goal::Run(Command::PlayOrPause))),
            Stop(Goal::Alone(Pane::Biomass), "The fit also gives each fleet's catchability, which turns its catches into biomass. More, above the maps, has the total with its interval.", Some(Goal::Pane(Pane::TotalBiomass))),
        ],
        Sample::Cod => &[
            Stop(Goal::StockPane(StockPane::Forecast), "These are real data. A small network forecasts cod recruits (CR) three years ahead, from September's temperature (TS), spawners (CS) and capelin (LB). No forecast has seen its own year.", None),
            Stop(Goal::StockPane(StockPane::Skill), "Is it any good? The table sets it beside linear regression and persistence. A true forecast can learn only from past years, so look at that row too.", None),
            Stop(Goal::StockPane(StockPane::Weights), "Add an input on the left, such as the North Atlantic Oscillation (N), or change a lag, and it is trained again. The weights show which inputs it leans on.", None),
            Stop(Goal::StockPane(StockPane::Comparison), "The new table, Input sets, scores several choices of inputs, as the paper did. Beware: the best of many looks better than it is.", None),
        ],
        Sample::Anchoveta => &[
            Stop(Goal::StockPane(StockPane::Kriged), "Kriging turns scattered plankton casts into a map for each week. The second map says how uncertain that is. Space plays the weeks.", Some(Goal::Run(Command::PlayOrPause))),
            Stop(Goal::StockPane(StockPane::Stock), "Nobody has counted the fish. This stock and its growth are estimated from the landings alone, so read on the right what they leave in doubt.", None),
            Stop(Goal::StockPane(StockPane::LagMap), "Where and when does plankton go with later growth? Drag the lag along the bottom. The simulation planted 8°S 80°W, at 60 weeks.", None),
            Stop(Goal::StockPane(StockPane::IndexLags), "A warning to end with: the index here has no effect on the fish, so any lag that AIC keeps is chance. The results say what chance alone would give.", None),
        ],
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tour {
    sample: Sample,
    stop: usize,
}

impl Tour {
    pub fn of(sample: Sample) -> Self {
        Self { sample, stop: 0 }
    }

    /// Whether the stop before asked for one, without which this has nothing to show.
    pub fn follows_a_fit(self) -> bool {
        self.stop.checked_sub(1).is_some_and(|before| stops(self.sample)[before].2 == FIT)
    }

    pub fn view(self) -> Goal {
        stops(self.sample)[self.stop].0
    }

    pub fn show(self, ui: &mut Ui, out: &mut Outbox) {
        let (all, fill) = (stops(self.sample), ui.visuals().panel_fill.lerp_to_gamma(style::ACCENT, 0.2));
        let (Stop(_, text, demonstration), is_last) = (&all[self.stop], self.stop + 1 == all.len());
        let strip = Panel::top("tour").frame(Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 4)));
        strip.resizable(false).exact_size(50.0).show(ui, |ui| {
            on_right(ui, |ui| {
                if ui
                    .add_enabled(!is_last, Button::new("Skip the tour"))
                    .on_hover_text("It stays in the Help menu")
                    .clicked()
                {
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
