//! Turns the pointer on a map into edits, by the tool in hand.

use eframe::egui::{Key, PointerButton, Pos2, Response, Ui, Vec2, vec2};

use super::closing::close_polygon;
use crate::app::session::{Action, Draft, Outbox, Session, Tool};
use crate::app::widgets::paint;
use crate::model::{ImaginaryRelease, ParameterKey, ParameterLayout, Quantity};
use crate::movement::Movement;
use crate::ocean::polygon::{Ring, distance_to_segment};
use crate::ocean::{Extent, Position, Redraw, Region, Stroke};
use crate::plot::Projection;
use crate::project::{Edit, Pane};

/// How near the pointer must be to a handle, in points.
const REACH: f32 = 9.0;

/// One map under the pointer.
pub struct Canvas<'a> {
    pub session: &'a Session,
    pub view: Projection,
    pub pane: Pane,
    /// False for the map of a fit beside the present one, or of their difference.
    pub is_present: bool,
}

/// A region's arrow, from its middle.
pub struct Arrow {
    pub region: Region,
    pub tail: Pos2,
    pub tip: Pos2,
    /// The parameters u and v.
    pub keys: [ParameterKey; 2],
    pub values: [f64; 2],
}

pub fn extent_between(a: Position, b: Position) -> Extent {
    Extent { west: a.lon.min(b.lon), east: a.lon.max(b.lon), south: a.lat.min(b.lat), north: a.lat.max(b.lat) }
}

impl Canvas<'_> {
    pub fn point(&self, at: Position) -> Pos2 {
        self.view.point(at).into()
    }

    /// To a thousandth of a degree, which is finer than a pointer and reads well in the project file.
    fn place(&self, point: Pos2) -> Position {
        let Position { lon, lat } = self.view.position(point.into());
        Position { lon: (lon * 1e3).round() / 1e3, lat: (lat.clamp(-90.0, 90.0) * 1e3).round() / 1e3 }
    }

    fn region_at(&self, at: Position) -> Option<Region> {
        let domain = &self.session.setup().domain;
        domain.regions.get(domain.grid.cell_at(at)?)
    }

    /// The selected region's outlines, on the turn of the globe that the map shows.
    pub fn outlines(&self) -> Vec<Ring> {
        let domain = &self.session.setup().domain;
        let mut rings = self.session.region.map(|region| domain.outlines(region)).unwrap_or_default();
        for ring in &mut rings {
            let shift = ring[0].near(domain.grid.extent().centre().lon).lon - ring[0].lon;
            ring.iter_mut().for_each(|at| at.lon += shift);
        }
        rings
    }

    /// The length of a draggable arrow, in points for each nautical mile a day. It shrinks with the map.
    fn arrow_scale(&self) -> f32 {
        (self.view.rect(self.session.setup().domain.grid.extent()).width() / 50.0).clamp(4.0, 14.0)
    }

    pub fn arrows(&self) -> Vec<Arrow> {
        if !self.is_present || self.pane != Pane::Movement && self.session.view().panes.contains(&Pane::Movement) {
            return vec![];
        }
        let setup = self.session.setup();
        let layout = ParameterLayout::new(setup);
        let season = Some(setup.seasons.of(self.session.study.month()));
        let table = layout.conform(self.session.parameters());
        let arrow = |(region, middle)| {
            let find =
                |name| layout.covering(ParameterKey { season, region: Some(region), ..ParameterKey::plain(name) });
            let parameters = [find(Quantity::U)?, find(Quantity::V)?];
            let values = parameters.map(|parameter| parameter.get(&table));
            let tail = self.point(setup.domain.grid.centre(middle));
            // A tip beyond the map could not be picked up.
            let reach = self.arrow_scale() * vec2(values[0] as f32, -values[1] as f32);
            let tip = paint::screen(self.view.plot).clamp(tail + reach);
            Some(Arrow { region, tail, tip, keys: parameters.map(|parameter| parameter.key), values })
        };
        let shown = match setup.movement {
            Movement::Regions => usize::MAX,
            Movement::Uniform => 1,
            _ => 0,
        };
        let arrows = setup.domain.middles().into_iter().filter_map(arrow);
        arrows.filter(|arrow| self.view.plot.contains(arrow.tail.into())).take(shown).collect()
    }

    /// Returns whether the tool has taken the drag, which otherwise pans.
    pub fn work(&self, ui: &Ui, response: &Response, out: &mut Outbox) -> bool {
        let Some(pointer) = response.interact_pointer_pos() else { return false };
        if response.clicked() {
            self.click(pointer, response.double_clicked(), out);
        }
        let origin = ui.input(|input| input.pointer.press_origin());
        let is_dragged = |draft: &Draft| {
            let tool = self.session.toolbox.tool;
            matches!(draft, Draft::Closure { .. })
                || !(matches!(draft, Draft::Domain(_)) || tool.takes_corners() || tool == Tool::Select)
        };
        let draft = match origin.filter(|_| response.drag_started_by(PointerButton::Primary)) {
            Some(origin) => self.grab(origin, ui.input(|input| input.modifiers.shift)),
            None => self.session.draft.clone().filter(is_dragged),
        };
        let is_over = response.drag_stopped_by(PointerButton::Primary);
        let Some(mut draft) = draft.filter(|_| is_over || response.dragged_by(PointerButton::Primary)) else {
            return false;
        };
        self.drag(&mut draft, pointer, origin, out);
        if is_over {
            out.act(Action::Draft(None));
            self.release(draft, out);
        } else if self.session.draft.as_ref() != Some(&draft) {
            out.act(Action::Draft(Some(draft)));
        }
        true
    }

    fn click(&self, pointer: Pos2, is_double: bool, out: &mut Outbox) {
        let session = self.session;
        let at = self.place(pointer);
        match session.toolbox.tool {
            Tool::Polygon | Tool::Closure => {
                let mut ring = if let Some(Draft::Points(ring)) = &session.draft { ring.clone() } else { vec![] };
                let is_on =
                    |corner: Option<&Position>| corner.is_some_and(|&at| self.point(at).distance(pointer) < REACH);
                if ring.len() >= 3 && (is_on(ring.first()) || is_double && is_on(ring.last())) {
                    finish_polygon(session, ring, out);
                } else if !(is_on(ring.last()) || is_double && ring.is_empty()) {
                    ring.push(at);
                    out.act(Action::Draft(Some(Draft::Points(ring))));
                }
            }
            Tool::Brush | Tool::Shore => self.release(Draft::Points(vec![at]), out),
            Tool::Fill => out.redraw(Redraw::Fill { at, into: session.target() }),
            Tool::Release => out.act(Action::Imagine(ImaginaryRelease { month: session.study.month(), at })),
            Tool::Reshape | Tool::Split | Tool::Rectangle | Tool::Arrows => {
                out.act(Action::SelectRegion(self.region_at(at)))
            }
            Tool::Explore | Tool::Select | Tool::Domain => {}
        }
    }

    /// What a drag from here takes hold of.
    pub fn grab(&self, origin: Pos2, adds_corner: bool) -> Option<Draft> {
        match self.session.toolbox.tool {
            Tool::Rectangle | Tool::Brush | Tool::Split | Tool::Shore | Tool::Domain => {
                Some(Draft::Points(vec![self.place(origin)]))
            }
            Tool::Closure => Some(self.grab_closure(self.place(origin))),
            Tool::Arrows => {
                let distance = |arrow: &Arrow| arrow.tip.distance(origin);
                let nearest = self.arrows().into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
                (distance(&nearest) < 1.5 * REACH).then_some(Draft::Arrow(nearest.region))
            }
            Tool::Reshape => self.outlines().into_iter().find_map(|from| {
                let pair = |point: Pos2| [f64::from(point.x), f64::from(point.y)];
                let next = |i: usize| (i + 1) % from.len();
                let corner = |i: usize| self.point(from[i]);
                let nearest = |distance: &dyn Fn(usize) -> f32| {
                    let in_reach = (0..from.len()).filter(|&i| distance(i) < REACH);
                    in_reach.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                };
                let side =
                    nearest(&|i| distance_to_segment(pair(origin), pair(corner(i)), pair(corner(next(i)))) as f32);
                let mut grabbed = from.clone();
                let moving = match (nearest(&|i| corner(i).distance(origin)), side?) {
                    (Some(i), _) => vec![i],
                    (None, i) if adds_corner => {
                        grabbed.insert(i + 1, self.place(origin));
                        vec![i + 1]
                    }
                    (None, i) => vec![i, next(i)],
                };
                Some(Draft::Outline { to: grabbed.clone(), from, grabbed, moving })
            }),
            Tool::Explore | Tool::Select | Tool::Polygon | Tool::Fill | Tool::Release => None,
        }
    }

    fn drag(&self, draft: &mut Draft, pointer: Pos2, origin: Option<Pos2>, out: &mut Outbox) {
        match draft {
            Draft::Points(points) => {
                if !matches!(self.session.toolbox.tool, Tool::Brush | Tool::Shore) {
                    points.truncate(1);
                }
                points.push(self.place(pointer));
                points.dedup();
            }
            Draft::Outline { to, grabbed, moving, .. } => {
                let Some(mut shift) = origin.map(|origin| pointer - origin) else { return };
                // A side moves square to itself, so that a rectangle stays one.
                if let [a, b] = moving[..] {
                    let across: Vec2 = (self.point(grabbed[b]) - self.point(grabbed[a])).normalized().rot90();
                    shift = across * shift.dot(across);
                }
                moving.iter().for_each(|&i| to[i] = self.place(self.point(grabbed[i]) + shift));
            }
            Draft::Arrow(region) => {
                // Once the button is up there is no gesture for an edit to join, and the last one has been made.
                for arrow in self.arrows().into_iter().filter(|arrow| arrow.region == *region && origin.is_some()) {
                    let along = (pointer - arrow.tail) / self.arrow_scale();
                    let values = [along.x, -along.y].map(|speed| (f64::from(speed) * 100.0).round() / 100.0);
                    if values != arrow.values {
                        out.edit(Edit::Parameters(arrow.keys.into_iter().zip(values).collect()));
                    }
                }
            }
            Draft::Closure { .. } => self.drag_closure(draft, self.place(pointer), origin.is_some(), out),
            Draft::Domain(_) => {}
        }
    }

    /// Makes the edit of a draft, once the button is up.
    fn release(&self, draft: Draft, out: &mut Outbox) {
        let session @ Session { toolbox, .. } = self.session;
        let into = session.target();
        let stroke = |path| Stroke { path, radius: toolbox.radius };
        match (draft, toolbox.tool) {
            (Draft::Points(path), Tool::Brush) => out.redraw(Redraw::Brush { stroke: stroke(path), into }),
            (Draft::Points(path), Tool::Shore) => {
                out.redraw(Redraw::Shore { stroke: stroke(path), is_land: toolbox.paints_land })
            }
            (Draft::Points(ends), tool) if ends.len() == 2 => {
                let extent = extent_between(ends[0], ends[1]);
                match tool {
                    Tool::Domain => out.act(Action::Draft(Some(Draft::Domain(extent)))),
                    Tool::Split => {
                        let at_an_end = ends.iter().find_map(|&at| self.region_at(at));
                        if let Some(region) = self.region_at(extent.centre()).or(at_an_end).or(session.region) {
                            out.redraw(Redraw::Split { region, line: [ends[0], ends[1]] });
                        }
                    }
                    _ => out.redraw(Redraw::Polygon { ring: extent.corners(), into }),
                }
            }
            (Draft::Outline { from, to, .. }, _) => {
                if let Some(region) = session.region {
                    out.redraw(Redraw::Reshape { region, from, to });
                }
            }
            _ => {}
        }
    }
}

fn finish_polygon(session: &Session, ring: Ring, out: &mut Outbox) {
    match session.toolbox.tool {
        Tool::Closure => close_polygon(session, ring, out),
        _ => out.redraw(Redraw::Polygon { ring, into: session.target() }),
    }
}

/// Enter closes a polygon, and Backspace takes back its last corner.
pub fn listen(ui: &Ui, session: &Session, out: &mut Outbox) {
    let Some(Draft::Points(ring)) = session.draft.as_ref().filter(|_| session.toolbox.tool.takes_corners()) else {
        return;
    };
    let pressed = |key| !ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(key));
    if pressed(Key::Enter) {
        finish_polygon(session, ring.clone(), out);
    } else if pressed(Key::Backspace) {
        out.act(Action::Draft((ring.len() > 1).then(|| Draft::Points(ring[..ring.len() - 1].into()))));
    }
}
