//! A short guided tour of each sample.

use eframe::egui::{Context, Id, Rect, Response};

use super::command::Command;
use super::design_state::DesignAction;
use super::goal::Goal;
use super::message::{Action, Message};
use super::toolbox::Tool;
use crate::model::Preset;
use crate::movement::Movement;
use crate::project::check::Workspace;
use crate::project::{CheckPane, DesignPane, Edit, Pane, Sample, StockPane};

/// A control that a tour can point at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landmark {
    Command(Command),
    Movement(Movement),
    Preset,
    AddFigure,
    FirstFinding,
    FixFinding,
    AddInput,
    FrameSlider,
    Site,
    Shift,
}

impl Landmark {
    fn id(self) -> Id {
        Id::unique(format!("landmark {self:?}"))
    }

    /// Notes where the control is in this frame.
    pub fn is_at(self, response: &Response) {
        let seen = (response.ctx.cumulative_pass_nr(), response.interact_rect);
        response.ctx.data_mut(|data| data.insert_temp(self.id(), seen));
    }

    /// Where the control is, if it has been drawn in this frame.
    pub fn place(self, context: &Context) -> Option<Rect> {
        let (pass, rect) = context.data(|data| data.get_temp::<(u64, Rect)>(self.id()))?;
        (pass == context.cumulative_pass_nr() && rect.is_positive()).then_some(rect)
    }
}

pub struct TourStop {
    /// What is brought into view.
    pub view: Goal,
    pub text: &'static str,
    pub task: Option<TourTask>,
}

/// What a stop asks its user to do. The tour moves on when that is done.
#[derive(Clone, Copy)]
pub struct TourTask {
    pub control: Landmark,
    pub is_done_by: fn(&Message) -> bool,
    /// What "Show me" does.
    pub demonstration: Option<Goal>,
}

const fn say(view: Goal, text: &'static str) -> TourStop {
    TourStop { view, text, task: None }
}

const fn ask(view: Goal, task: TourTask, text: &'static str) -> TourStop {
    TourStop { view, text, task: Some(task) }
}

/// The task of using a control, which is done by a message of this pattern.
macro_rules! task {
    ($control:expr, $demonstration:expr, $pattern:pat $(if $guard:expr)?) => {
        TourTask {
            control: $control,
            is_done_by: |message| matches!(message, $pattern $(if $guard)?),
            demonstration: $demonstration,
        }
    };
    ($command:ident) => {
        task!(Landmark::Command(Command::$command), Some(Goal::Run(Command::$command)), Message::Run(Command::$command))
    };
}

const EXPLORE: Goal = Goal::Run(Command::Switch(Workspace::Explore));
const RECTANGLE: Command = Command::Take(Tool::Rectangle);
const PLAY: TourTask = task!(PlayOrPause);
const COMPARE: TourTask = task!(Compare);
const FIT: TourTask = task!(Fit);
const DRAW: TourTask =
    task!(Landmark::Command(RECTANGLE), Some(Goal::Run(RECTANGLE)), Message::Session(Action::Edit(Edit::Redraw(_))));
const SPLINES: TourTask = task!(
    Landmark::Movement(Movement::Spline),
    Some(Goal::Movement(Movement::Spline)),
    Message::Session(Action::Edit(Edit::Setup(setup))) if setup.movement == Movement::Spline
);
const PAPERS: TourTask = task!(
    Landmark::Preset,
    None,
    Message::Session(Action::Edit(Edit::Setup(setup))) if Preset::of(setup) == Some(Preset::Papers)
);
const FOCUS: TourTask = task!(Landmark::FirstFinding, None, Message::Session(Action::Focus(Some(_))));
const FIX: TourTask = task!(Landmark::FixFinding, None, Message::Session(Action::Decide(..)));
const MOVE_SITE: TourTask = task!(Landmark::Site, None, Message::Session(Action::Edit(Edit::Design(_))));
const REPLICATE: TourTask = task!(
    Landmark::Command(Command::Fit),
    Some(Goal::Run(Command::Fit)),
    Message::Run(Command::Fit) | Message::Session(Action::Design(DesignAction::Run))
);
const ADD_TOTAL: TourTask = task!(
    Landmark::AddFigure,
    Some(Goal::Pane(Pane::TotalBiomass)),
    Message::Session(Action::Edit(Edit::View(view))) if view.panes.contains(&Pane::TotalBiomass)
);
const WHAT_IF: Goal = Goal::Run(Command::WhatIf);
const CLOSURE: Command = Command::Take(Tool::Closure);
const CLOSE: TourTask =
    task!(Landmark::Command(CLOSURE), Some(Goal::Run(CLOSURE)), Message::Session(Action::Edit(Edit::Scenarios(_))));
const WARM: TourTask = task!(Landmark::Shift, None, Message::Session(Action::Edit(Edit::Scenarios(_))));
const ADD_INPUT: TourTask = task!(Landmark::AddInput, None, Message::Session(Action::Edit(Edit::Stock(_))));
const DRAG_LAG: TourTask = task!(
    Landmark::FrameSlider,
    None,
    Message::Session(Action::Edit(Edit::View(view))) if view.stock.lag.is_some_and(|lag| (55..=65).contains(&lag))
);

#[rustfmt::skip]
pub fn stops(sample: Sample) -> &'static [TourStop] {
    match sample {
        Sample::SkipjackWest => const { &[
            ask(Goal::Pane(Pane::Density), PLAY, "The first map shows where the model puts the tagged fish, month by month. Pointing at a cell reads it, and the arrow keys step it. Pause it to go on."),
            ask(Goal::Pane(Pane::Triangles), FIT, "In the second, each square is a cell's returns: observed at upper left, predicted at lower right. Press Fit, and watch them come to agree."),
            say(Goal::Pane(Pane::Movement), "The answer is on the right. This is the movement behind it: arrows for drift, and colour for diffusion. Both fade where no tag has been."),
            ask(EXPLORE, DRAW, "Now ask a question of your own. Take the Rectangle tool, and drag a new region on the map. Undo takes back any edit."),
            ask(Goal::Run(Command::Take(Tool::Explore)), FIT, "Fit again. The right panel will say what has changed."),
            ask(EXPLORE, COMPARE, "Was the new region worth its parameters? Compare fits ranks your hypotheses by AIC, and scores them on releases that they have not seen."),
            ask(WHAT_IF, CLOSE, "Managers ask what a closure would do. Take the Closure tool, and drag a box over the fishing north of New Guinea."),
            say(WHAT_IF, "The maps show the same tags without and with it, and the right panel has the change in their catch and survival. Drag the closure, or let its effort move elsewhere."),
            ask(Goal::Run(Command::ShowAnswer), SPLINES, "Or let the sea's temperature steer the fish: choose Splines under Movement, and fit. For anything else, use Find a command in the Help menu."),
        ] },
        Sample::SkipjackSchools => const { &[
            ask(Goal::Pane(Pane::Density), PLAY, "The first map shows where the model puts the tagged fish, month by month. These fish swim in schools and went in on any day, as real ones do. Pause it to go on."),
            ask(Goal::Pane(Pane::Triangles), FIT, "In the second, each square is a cell's returns: observed at upper left, predicted at lower right. Press Fit, and watch them come to agree."),
            say(Goal::Pane(Pane::Movement), "The answer is on the right, with an interval that allows for the schools: the truth is M = 0.12. This map is the movement, as arrows for drift and colour for diffusion."),
            say(Goal::Pane(Pane::Influence), "Which releases is that answer owed to? A large disc holds much of the data, and its colour says which way it pulls M. Point at one to see M without it."),
            ask(EXPLORE, PAPERS, "Now set Model, above Fit, to The papers'."),
            ask(EXPLORE, FIT, "Fit again. M comes out too low, and the right panel says why, with one click to put it right."),
            ask(EXPLORE, DRAW, "Ask a question of your own: take the Rectangle tool, drag a new region on the map, and fit. Compare fits then ranks your hypotheses."),
        ] },
        Sample::YellowfinHawaii => const { &[
            say(Goal::DataPane(CheckPane::CpueRatio), "Look at data before you model them. This map is each cell's catch over what its effort should have caught, so it is 1 where nothing is odd."),
            ask(Goal::DataPane(CheckPane::CpueRatio), FOCUS, "The findings on the right are ranked. Click the first: offshore, the handliners HIHL catch twelve times their average for a trip. That is another fishery."),
            ask(Goal::DataPane(CheckPane::CpueRatio), FIX, "Press Fix to give that cell a fleet of its own; or below it, add the other cells that are too high and move them together. No file is changed."),
            ask(Goal::DesignPane(DesignPane::Plan), MOVE_SITE, "Design judges an experiment before it is paid for. Drag a release site, or click the sea to add one, and watch the expected errors on the right."),
            ask(Goal::DesignPane(DesignPane::Plan), REPLICATE, "Those errors come from theory. Run the replicates, to check them by simulating the experiment and fitting it many times."),
        ] },
        Sample::SkipjackEast => const { &[
            say(Goal::Alone(Pane::Tracks), "Here each fish is followed on its own, by the Kalman engine. These are 35 archival tracks: click one for its fixes and their errors."),
            ask(EXPLORE, FIT, "Splines of temperature drive the movement. Press Fit. It uses the conventional tags too, and takes some seconds."),
            say(Goal::Alone(Pane::Curves), "The curves are what the fish respond to, with 95% bands. They were simulated to like 25.5 °C best: see whether the fit found that."),
            ask(Goal::Alone(Pane::Preference), PLAY, "The same preference on the map. The fish swim up its slope, which shifts with the seasons: play them."),
            ask(Goal::Alone(Pane::Biomass), ADD_TOTAL, "The fit also gives each fleet's catchability, which turns its catches into biomass. Figures, above the maps, has the total with its interval."),
            ask(WHAT_IF, WARM, "What if the sea were warmer? Under The sea, on the right, add 1.5 to the temperature."),
            say(WHAT_IF, "The fish follow the water that they like. Dots mark where it is warmer than any that the tags met, so that their response is a guess. Play the months."),
        ] },
        Sample::Cod => const { &[
            say(Goal::StockPane(StockPane::Forecast), "These are real data. A small network forecasts cod recruits three years ahead, from September's temperature, spawners and capelin. No forecast has seen its own year."),
            say(Goal::StockPane(StockPane::Skill), "Is it any good? The table sets it beside linear regression and persistence. A true forecast can learn only from past years, so look at that row too."),
            ask(Goal::StockPane(StockPane::Weights), ADD_INPUT, "The weights show which inputs it leans on. Add an input, such as the North Atlantic Oscillation, or change a lag, and it is trained again."),
            say(Goal::StockPane(StockPane::Comparison), "The new table, Input sets, scores several choices of inputs, as the paper did. Beware: the best of many looks better than it is."),
        ] },
        Sample::Anchoveta => const { &[
            ask(Goal::StockPane(StockPane::Kriged), PLAY, "Kriging turns scattered plankton casts into a map for each week. The second map says how uncertain that is. Play the weeks."),
            say(Goal::StockPane(StockPane::Stock), "Nobody has counted the fish. This stock and its growth are estimated from the landings alone, so read on the right what they leave in doubt."),
            ask(Goal::StockPane(StockPane::LagMap), DRAG_LAG, "Where and when does plankton go with later growth? The simulation planted 8°S 80°W, at 60 weeks: drag the lag there, along the bottom."),
            say(Goal::StockPane(StockPane::IndexLags), "A warning to end with: the index here has no effect on the fish, so any lag that AIC keeps is chance. The results say what chance alone would give."),
        ] },
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tour {
    pub sample: Sample,
    pub stop: usize,
}

impl Tour {
    pub fn of(sample: Sample) -> Self {
        Self { sample, stop: 0 }
    }

    /// Whether the stop before asked for a fit, without which this stop has nothing to show.
    pub fn follows_a_fit(self) -> bool {
        self.stop
            .checked_sub(1)
            .and_then(|before| stops(self.sample)[before].task)
            .is_some_and(|task| task.control == FIT.control)
    }

    pub fn view(self) -> Goal {
        stops(self.sample)[self.stop].view
    }

    pub fn task(self) -> Option<TourTask> {
        stops(self.sample)[self.stop].task
    }

    /// The next stop, or none after the last.
    pub fn next(self) -> Option<Self> {
        Some(Self { stop: self.stop + 1, ..self }).filter(|next| next.stop < stops(self.sample).len())
    }
}
