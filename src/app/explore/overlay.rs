//! Paints the selected region, the handles and what is half drawn over a map.

use eframe::egui::{Align2, Color32, Mesh, Painter, Pos2, Shape, Stroke, vec2};

use super::drawing::{Canvas, extent_between};
use crate::app::session::{Draft, Tool};
use crate::app::widgets::{paint, style};
use crate::ocean::{Cell, Grid, Position, polygon};
use crate::plot::Theme;

pub struct Overlay<'a> {
    pub canvas: &'a Canvas<'a>,
    pub painter: Painter,
    pub theme: Theme,
}

impl Overlay<'_> {
    /// The colours of a line and of its rim.
    fn ink(&self) -> (Color32, Color32) {
        (paint::colour(self.theme.palette().text), paint::colour(self.theme.palette().page))
    }

    /// Draws a line with a rim, to show against any map.
    fn line(&self, points: Vec<Pos2>, width: f32) {
        let (ink, rim) = self.ink();
        self.painter.add(Shape::line(points.clone(), Stroke::new(width + 2.0, rim.gamma_multiply(0.6))));
        self.painter.add(Shape::line(points, Stroke::new(width, ink)));
    }

    fn ring(&self, ring: &[Position], width: f32) {
        self.line(ring.iter().chain(ring.first()).map(|&at| self.canvas.point(at)).collect(), width);
    }

    fn handle(&self, at: Pos2) {
        self.painter.circle(at, 4.5, style::ACCENT, Stroke::new(1.5, Color32::WHITE));
    }

    fn grid(&self) -> &Grid {
        &self.canvas.session.setup().domain.grid
    }

    pub fn cell(&self, cell: Cell, width: f32) {
        self.ring(&self.grid().bounds(cell).corners(), width);
    }

    /// Shades the cells that a draft would take.
    fn shade(&self, cells: Vec<Cell>) {
        let mut mesh = Mesh::default();
        for cell in cells {
            let rect = paint::screen(self.canvas.view.rect(self.grid().bounds(cell)));
            mesh.add_colored_rect(rect, self.ink().0.gamma_multiply(0.3));
        }
        self.painter.add(mesh);
    }

    pub fn show(&self, pointer: Option<Pos2>) {
        let canvas @ Canvas { session, .. } = self.canvas;
        let tool = session.toolbox.tool;
        match (&session.draft, tool) {
            (_, Tool::Explore | Tool::Select) => {}
            (_, Tool::Arrows) => self.arrows(),
            (Some(Draft::Outline { to, .. }), _) => self.outline(to),
            (None, Tool::Reshape) => canvas.outlines().iter().for_each(|ring| self.outline(ring)),
            (Some(Draft::Closure { index, .. }), _) => {
                // The maps' own outline trails the pointer by as long as the scenario takes.
                let closure = session.study.project().scenario().and_then(|scenario| scenario.closures.get(*index));
                closure
                    .into_iter()
                    .flat_map(|closure| &closure.polygons)
                    .for_each(|polygon| self.ring(&polygon.outline, 1.6));
            }
            (Some(Draft::Points(ring)), Tool::Polygon | Tool::Closure) => {
                let closed: Vec<Position> =
                    ring.iter().copied().chain(pointer.map(|at| canvas.view.position(at.into()))).collect();
                self.shade(polygon::cells_within(self.grid(), &closed));
                self.line(closed.iter().map(|&at| canvas.point(at)).collect(), 1.6);
                ring.iter().for_each(|&at| self.handle(canvas.point(at)));
            }
            (Some(Draft::Points(path)), Tool::Brush | Tool::Shore) => {
                self.shade(polygon::cells_along(self.grid(), path, session.toolbox.radius))
            }
            (Some(Draft::Points(ends)), Tool::Split) => {
                self.line(ends.iter().map(|&at| canvas.point(at)).collect(), 2.0)
            }
            (Some(Draft::Points(ends)), _) => {
                let corners = extent_between(ends[0], ends[ends.len() - 1]).corners();
                self.shade(if tool == Tool::Rectangle { polygon::cells_within(self.grid(), &corners) } else { vec![] });
                self.ring(&corners, 1.6);
            }
            (Some(Draft::Domain(extent)), _) => {
                self.ring(&Grid::covering(*extent, session.toolbox.cell_size).extent().corners(), 2.0)
            }
            (_, Tool::Polygon | Tool::Rectangle | Tool::Brush | Tool::Fill | Tool::Split) => self.selected_region(),
            _ => {}
        }
        if let Some(at) = pointer.filter(|_| matches!(tool, Tool::Brush | Tool::Shore)) {
            let radius = session.toolbox.radius * self.grid().cell_height * canvas.view.scale[1];
            self.painter.circle_stroke(at, radius as f32, Stroke::new(1.2, self.ink().0));
        }
    }

    fn selected_region(&self) {
        let domain = &self.canvas.session.setup().domain;
        let region = self.canvas.session.region;
        for piece in polygon::trace(&domain.grid, |cell| region.is_some() && domain.regions.get(cell) == region) {
            piece.holes.iter().chain([&piece.outline]).for_each(|ring| self.ring(ring, 1.6));
        }
    }

    fn outline(&self, ring: &[Position]) {
        self.ring(ring, 1.8);
        ring.iter().for_each(|&at| self.handle(self.canvas.point(at)));
    }

    fn arrows(&self) {
        for arrow in self.canvas.arrows() {
            self.line(vec![arrow.tail, arrow.tip], 2.4);
            self.painter.circle_filled(arrow.tail, 2.5, self.ink().0);
            self.handle(arrow.tip);
            if self.canvas.session.draft == Some(Draft::Arrow(arrow.region)) {
                let [u, v] = arrow.values;
                let text = format!("u {u:.2}, v {v:.2} {}", self.canvas.session.setup().geometry().speed_unit());
                let (ink, page) = self.ink();
                let galley = self.painter.layout_no_wrap(text, style::font(13.0, true), ink);
                let rect = Align2::CENTER_BOTTOM.anchor_size(arrow.tip - vec2(0.0, 12.0), galley.size());
                self.painter.rect_filled(rect.expand(3.0), 4, page);
                self.painter.galley(rect.min, galley, ink);
            }
        }
    }
}
