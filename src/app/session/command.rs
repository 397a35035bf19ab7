//! Each command's label, tooltip and shortcut, in one place.

use Command::*;
use eframe::egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Popup, Response, Ui};

use super::Session;
use super::message::{Message, Outbox};
use crate::base::Choice;
use crate::project::check::Workspace;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Gallery,
    Open,
    OpenFolder,
    Save,
    SaveAs,
    Undo,
    Redo,
    Compare,
    StopWork,
    Fit,
    CancelFit,
    PlayOrPause,
    PreviousMonth,
    NextMonth,
    WholeDomain,
    AddTables,
    Columns,
    Ledger,
    Fleets,
    Warnings,
    SwitchTheme,
    SwitchResults,
    Larger,
    Smaller,
    Present,
    FitReport,
    Bundle,
    Palette,
    Shortcuts,
    KeyPointer,
    Switch(Workspace),
}

impl Command {
    /// Every command. One whose shortcut has Shift comes before its twin without, which would match the keys too.
    pub fn all() -> impl Iterator<Item = Self> {
        let all = [
            Palette,
            Shortcuts,
            Fit,
            CancelFit,
            Compare,
            StopWork,
            PlayOrPause,
            PreviousMonth,
            NextMonth,
            WholeDomain,
            KeyPointer,
            Redo,
            Undo,
            Open,
            OpenFolder,
            SaveAs,
            Save,
            AddTables,
            Columns,
            Ledger,
            Fleets,
            Warnings,
            FitReport,
            Bundle,
            Gallery,
            Present,
            SwitchTheme,
            SwitchResults,
            Larger,
            Smaller,
        ];
        all.into_iter().chain(Workspace::ALL.iter().copied().map(Switch))
    }

    /// Whether the command can do anything with this project open, or with none.
    pub fn applies_to(self, session: Option<&Session>) -> bool {
        let has_model = || session.is_some_and(|session| session.study.project().has_model());
        match self {
            Open | OpenFolder | SwitchTheme | Larger | Smaller | Present | Palette | Shortcuts | KeyPointer => true,
            Warnings => session.is_some_and(|session| !session.study.warnings.is_empty()),
            Fit => session.is_some_and(|session| !session.is_in_stock()),
            FitReport => has_model() && session.is_some_and(|session| !session.fitting.is_running()),
            Compare | Ledger | Fleets | Switch(Workspace::Explore | Workspace::Check | Workspace::Design) => {
                has_model()
            }
            _ => session.is_some(),
        }
    }

    /// The command's label, tooltip and shortcut.
    fn describe(self) -> (&'static str, &'static str, Option<(Modifiers, Key)>) {
        let plain = |key| Some((Modifiers::NONE, key));
        let control = |key| Some((Modifiers::COMMAND, key));
        match self {
            Gallery => ("Gallery", "Close this project, and go back to the samples and recent projects", None),
            Open => ("Open files…", "Open a project, a bundle, tables, or tagest's files", control(Key::O)),
            OpenFolder => ("Open a folder…", "Open a folder of tables, or a tagest domain folder", None),
            Save => ("Save", "Save the settings, parameters and fits. Data files are never changed", control(Key::S)),
            SaveAs => ("Save as…", "Save under another name", Some((Modifiers::COMMAND | Modifiers::SHIFT, Key::S))),
            Undo => ("Undo", "Take back the last edit. Fits stay in the list", control(Key::Z)),
            Redo => ("Redo", "Make the edit again", Some((Modifiers::COMMAND | Modifiers::SHIFT, Key::Z))),
            Compare => ("Compare fits…", "Rank, name, cross-validate and restore past fits", None),
            StopWork => ("Stop", "Stop this work", None),
            Fit => (
                "Fit",
                "Estimate the parameters, starting from those on the maps. In Design, run the replicates",
                plain(Key::F),
            ),
            CancelFit => {
                ("Cancel", "Give up a drawing, or else stop the fit and keep its best point", plain(Key::Escape))
            }
            PlayOrPause => ("Play or pause", "Play or pause the months", plain(Key::Space)),
            PreviousMonth => ("Previous month", "Step back a month", plain(Key::ArrowLeft)),
            NextMonth => ("Next month", "Step on a month", plain(Key::ArrowRight)),
            WholeDomain => ("Whole domain", "Undo any pan and zoom", plain(Key::Home)),
            AddTables => (
                "Add tables…",
                "Add tags, tracks, effort, series or samples. You can also drop them on the window",
                None,
            ),
            Columns => ("Columns…", "See or correct how the tables are read", None),
            Ledger => ("Ledger…", "See what became of every record, and why", None),
            Fleets => ("Fleets…", "Match effort files to fleets, and set reporting rates", None),
            Warnings => ("Warnings…", "See what was doubtful in the files", None),
            SwitchTheme => ("Light or dark", "Switch between the light and dark themes", None),
            SwitchResults => ("Results panel", "Show the results, or hide them to give the maps more room", None),
            Larger => ("Larger", "Enlarge everything", control(Key::Equals)),
            Smaller => ("Smaller", "Shrink everything", control(Key::Minus)),
            Present => (
                "Presentation",
                "Fill the screen with the figures, in large type, for a projector; or go back",
                plain(Key::F5),
            ),
            FitReport => {
                ("Report of the fit…", "Save its methods, figures, estimates and ledger as one HTML page", None)
            }
            Bundle => ("Bundle for a colleague…", "Save the project with all its data as one zip file", None),
            Palette => ("Find a command…", "Search every command, figure and tool", control(Key::K)),
            Shortcuts => ("Keys…", "List the keyboard's shortcuts", plain(Key::F1)),
            KeyPointer => ("Point with the keys", "Read, click and draw on the maps with no mouse", plain(Key::F6)),
            Switch(workspace) => {
                let key = [Key::Num1, Key::Num2, Key::Num3, Key::Num4][workspace as usize];
                (workspace.label(), workspace.help(), control(key))
            }
        }
    }

    pub fn label(self) -> &'static str {
        self.describe().0
    }

    pub fn help(self) -> &'static str {
        self.describe().1.trim_end_matches('.')
    }

    /// The command's shortcut as this system writes it, or blank.
    pub fn keys(self, context: &Context) -> String {
        self.shortcut().map(|shortcut| context.format_shortcut(&shortcut)).unwrap_or_default()
    }

    fn shortcut(self) -> Option<KeyboardShortcut> {
        self.describe().2.map(|(modifiers, key)| KeyboardShortcut::new(modifiers, key))
    }

    /// Gives a control this command's tooltip, and runs the command when it is clicked.
    pub fn attach(self, response: Response, out: &mut Outbox) {
        let keys = self.shortcut().map(|shortcut| format!(" ({})", response.ctx.format_shortcut(&shortcut)));
        if response.on_hover_text(format!("{}{}", self.help(), keys.unwrap_or_default())).clicked() {
            out.send(Message::Run(self));
        }
    }

    pub fn button(self, ui: &mut Ui, out: &mut Outbox) {
        self.attach(ui.button(self.label()), out);
    }

    pub fn menu_item(self, ui: &mut Ui, out: &mut Outbox) {
        let item = ui.add(Button::new(self.label()).shortcut_text(self.keys(ui.ctx())));
        self.attach(item.accessible_name(self.label()), out);
    }
}

/// Sends the commands whose shortcuts were pressed.
pub fn listen(context: &Context, had_keyboard: bool, out: &mut Outbox) {
    // A plain key belongs to whichever control or menu has the keyboard.
    let keyboard_is_taken = had_keyboard || context.egui_wants_keyboard_input() || Popup::is_any_open(context);
    for command in Command::all() {
        let is_for_text = matches!(command, Undo | Redo) && context.text_edit_focused();
        let is_always_heard = |keys: &KeyboardShortcut| {
            (keys.modifiers.any() && !is_for_text) || matches!(command, Present | Shortcuts | KeyPointer)
        };
        let Some(keys) = command.shortcut().filter(|keys| !keyboard_is_taken || is_always_heard(keys)) else {
            continue;
        };
        for _ in 0..context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key)) {
            out.send(Message::Run(command));
        }
    }
}
