//! The centre of a workspace: its figures and its table, as tiles that can be dragged, split, maximised and closed.

mod automatic;
mod tree;

use eframe::egui::{self, CursorIcon, Id, Rect, Response, Sense, Stroke, Ui, UiBuilder, WidgetText, vec2};
use egui_tiles::{Behavior, EditAction, ResizeState, TileId, UiResponse};

use self::automatic::{Candidate, arrange};
use self::tree::{arrangement_of, tree_of};
use super::buttons::corner_button;
use super::style::ACCENT;
use super::{Icon, figures, paint, progress_bar, table};
use crate::app::session::{Action, Command, Message, Outbox, Session};
use crate::base::words::capitalised;
use crate::ocean::Extent;
use crate::plot::{Camera, Figure, Heading, Map, Projection, Theme};
use crate::project::{AnyPane, Arrangement, Edit, Tile, ViewState};

const BUTTON: f32 = 22.0;

/// A figure that has just been drawn, for its workspace to act on.
pub struct ShownTile<'a> {
    pub pane: AnyPane,
    /// Which of the view's figures it is, from 0.
    pub part: usize,
    pub figure: &'a Figure<'a>,
    pub response: Response,
    /// The projection, if it is a map.
    pub view: Option<Projection>,
}

type Workspace<'a> = &'a mut dyn FnMut(&mut Ui, ShownTile, &mut Outbox);

struct Board<'a, 's> {
    session: &'s Session,
    theme: Theme,
    figures: Vec<(Tile, Figure<'s>)>,
    workspace: Workspace<'a>,
    out: &'a mut Outbox,
    is_edited: bool,
}

/// Shows some views, and the table if one is open. `workspace` is handed each figure once it is drawn.
pub fn board(ui: &mut Ui, panes: &[AnyPane], session: &Session, theme: Theme, out: &mut Outbox, workspace: Workspace) {
    let view = session.view();
    let room = ui.available_rect_before_wrap();
    let has_table = view.tables.contains_key(&view.board());
    let maximised =
        view.maximised.filter(|tile| if let Tile::Figure(pane, _) = tile { panes.contains(pane) } else { has_table });
    let mut figures = Vec::new();
    for &pane in
        panes.iter().filter(|&&pane| maximised.is_none_or(|tile| matches!(tile, Tile::Figure(own, _) if own == pane)))
    {
        figures.extend(
            session
                .figures(pane, theme)
                .into_iter()
                .enumerate()
                .map(|(part, figure)| (Tile::Figure(pane, part), figure)),
        );
    }
    let mut tiles: Vec<Tile> = figures.iter().map(|(tile, _)| *tile).chain(has_table.then_some(Tile::Table)).collect();
    if let Some(tile) = maximised.filter(|tile| tiles.contains(tile)) {
        tiles = vec![tile];
    }
    let stored = view.arrangements.get(&view.board()).filter(|_| maximised.is_none());
    let arrangement = stored.and_then(|stored| stored.holding(&tiles, room.size().into())).or_else(|| {
        let candidate = |&tile: &Tile| {
            let figure = figures.iter().find(|(own, _)| *own == tile).map(|(_, figure)| figure);
            Candidate { tile, figure, is_secondary: is_ratio(tile, view) }
        };
        arrange(&tiles.iter().map(candidate).collect::<Vec<_>>(), room.size().into())
    });
    let Some(arrangement) = arrangement else {
        ui.add_space(room.height() / 3.0);
        ui.vertical_centered(|ui| {
            if panes.is_empty() { ui.weak("Choose a map or a chart under Figures, above.") } else { ui.spinner() }
        });
        return;
    };
    let mut tree = tree_of(Id::unique(view.board()), &arrangement);
    let mut board = Board { session, theme, figures, workspace, out, is_edited: false };
    tree.ui(&mut board, ui);
    let edited = tree.root().filter(|_| board.is_edited).and_then(|root| arrangement_of(&tree.tiles, root));
    if let Some(edited) = edited.and_then(|edited: Arrangement| edited.holding(&tiles, room.size().into())) {
        out.change_view(view, |view| drop(view.arrangements.insert(view.board(), edited)));
    }
}

/// Whether a tile is the map of one fit's values over another's.
pub(super) fn is_ratio(tile: Tile, view: &ViewState) -> bool {
    matches!(tile, Tile::Figure(AnyPane::Explore(pane), 2) if pane.view().difference.is_some() && view.beside.is_some())
}

fn title(tile: Tile) -> String {
    match tile {
        Tile::Figure(pane, 0) => pane.about().1.into(),
        Tile::Figure(pane, part) => format!("{} {}", pane.about().1, part + 1),
        Tile::Table => "the table".into(),
    }
}

impl Board<'_, '_> {
    /// A tile's buttons, from the right: each one's icon, name and message.
    fn buttons(&self, tile: Tile) -> Vec<(Icon, String, Message)> {
        let view = self.session.view();
        let changed = |change: &dyn Fn(&mut ViewState)| {
            let mut view = view.clone();
            change(&mut view);
            Message::Session(Action::Edit(Edit::view(view)))
        };
        let name = title(tile);
        let close = |view: &mut ViewState| {
            view.maximised = None;
            match tile {
                Tile::Table => drop(view.tables.remove(&view.board())),
                Tile::Figure(AnyPane::Explore(pane), 1..)
                    if view.beside.is_some() && pane.view().computes.is_empty() =>
                {
                    view.beside = None
                }
                Tile::Figure(pane, _) => view.set_shown(pane, false),
            }
        };
        let mut all = vec![(Icon::Close, format!("Close {name}"), changed(&close))];
        all.push(match view.maximised == Some(tile) {
            true => (Icon::Restore, "Show the other figures".into(), changed(&|view| view.maximised = None)),
            false => (Icon::Maximise, format!("Maximise {name}"), changed(&|view| view.maximised = Some(tile))),
        });
        if let Tile::Figure(pane, _) = tile {
            all.push((Icon::Export, format!("Export {name}"), Message::Export(vec![pane])));
            let styled = Some(tile).filter(|_| self.session.styling != Some(tile));
            all.extend(
                pane.is_map()
                    .then(|| (Icon::Style, format!("Style of {name}"), Message::Session(Action::Style(styled)))),
            );
        }
        all
    }

    fn figure(&mut self, ui: &mut Ui, rect: Rect, (pane, part): (AnyPane, usize), corner: f32) {
        let session = self.session;
        let Some((_, figure)) = self.figures.iter_mut().find(|(own, _)| *own == Tile::Figure(pane, part)) else {
            return;
        };
        figure.heading_mut().corner = corner;
        if let Figure::Charts(charts) = figure {
            charts.reflow(rect.size().into());
        }
        let response = figures::show(ui, rect, (pane, part), figure, (session, self.theme), self.out);
        let view = if let Figure::Map(map) = figure {
            Some(Map::projection(map.domain, paint::frame(rect), session.camera))
        } else {
            None
        };
        if let Some(seen) =
            view.filter(|_| part == 0 && session.camera != Camera::default()).map(|view| rounded(view.visible()))
            && session.on_screen.get(&pane) != Some(&seen)
        {
            self.out.act(Action::Seen(pane, seen));
        }
        (self.workspace)(ui, ShownTile { pane, part, figure, response, view }, self.out);
        if let Some(progress) = session.progress_of(pane).filter(|progress| progress.is_noticeable()) {
            let size = vec2((rect.width() - 24.0).min(340.0), 20.0);
            ui.place(
                Rect::from_center_size(rect.center_top() + vec2(0.0, Heading::HEIGHT + 20.0), size),
                progress_bar(&progress, size.y),
            );
        }
    }
}

/// An extent to a thousandth of a degree, which reads well in a command.
fn rounded(Extent { west, east, south, north }: Extent) -> Extent {
    let [west, east, south, north] = [west, east, south, north].map(|edge| (edge * 1e3).round() / 1e3);
    Extent { west, east, south, north }
}

impl Behavior<Tile> for Board<'_, '_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, &mut tile: &mut Tile) -> UiResponse {
        let rect = ui.max_rect();
        // The ids follow the tile and not its place, so that it keeps its state as it is moved.
        let ui = &mut ui.new_child(UiBuilder::new().scope_id(Id::unique(("tile", tile))).max_rect(rect));
        ui.shrink_clip_rect(rect);
        if ui.rect_contains_pointer(rect) {
            Command::note_tile_under_pointer(ui.ctx(), tile);
        }
        let buttons = self.buttons(tile);
        let corner = BUTTON * buttons.len() as f32 + 2.0;
        if let Tile::Figure(pane, part) = tile {
            self.figure(ui, rect, (pane, part), corner);
        }
        let strip = rect.with_max_y(rect.top() + Heading::HEIGHT - 4.0);
        let handle = ui
            .interact(strip, ui.scope_id().with("handle"), Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Grab);
        handle
            .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, format!("Heading of {}", title(tile))));
        if tile == Tile::Table {
            table::show(ui, rect, corner, self.session, self.out);
        }
        for (i, (icon, name, message)) in buttons.into_iter().enumerate().rev() {
            let place =
                Rect::from_min_size(rect.right_top() + vec2(-BUTTON * (i + 1) as f32 - 2.0, 3.0), vec2(BUTTON, BUTTON));
            let is_clicked = corner_button(ui, place, icon, &name).on_hover_text(name).clicked();
            if is_clicked || matches!(icon, Icon::Maximise | Icon::Restore) && handle.double_clicked() {
                self.out.send(message);
            }
        }
        if self.session.styling == Some(tile) {
            ui.painter().rect_stroke(rect, 4, Stroke::new(1.5, ACCENT), egui::StrokeKind::Inside);
        }
        if handle.drag_started() { UiResponse::DragStarted } else { UiResponse::None }
    }

    fn tab_title_for_pane(&mut self, tile: &Tile) -> WidgetText {
        capitalised(&title(*tile)).into()
    }

    fn tab_title_for_tile(&mut self, tiles: &egui_tiles::Tiles<Tile>, id: TileId) -> WidgetText {
        let held = arrangement_of(tiles, id).map(|part| part.tiles()).unwrap_or_default();
        capitalised(&held.into_iter().map(title).collect::<Vec<_>>().join(", ")).into()
    }

    fn gap_width(&self, _: &egui::Style) -> f32 {
        7.0
    }

    fn min_size(&self) -> f32 {
        120.0
    }

    fn resize_stroke(&self, style: &egui::Style, state: ResizeState) -> Stroke {
        if state == ResizeState::Idle { style.visuals.window_stroke } else { Stroke::new(2.0, ACCENT) }
    }

    fn drag_preview_stroke(&self, _: &egui::Visuals) -> Stroke {
        Stroke::new(2.0, ACCENT)
    }

    fn drag_preview_color(&self, _: &egui::Visuals) -> egui::Color32 {
        ACCENT.gamma_multiply(0.35)
    }

    fn on_edit(&mut self, action: EditAction) {
        self.is_edited |= action != EditAction::TileDragged;
    }
}
