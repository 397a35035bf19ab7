//! Paints a figure's scene with egui.

use eframe::egui::{self, Align2, Color32, Mesh, Painter, Pos2, Shape, Stroke};

use super::style;
use crate::plot::{Align, Colour, Mark, Point, Rect, Scene};

pub fn colour(Colour([r, g, b, a]): Colour) -> Color32 {
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

pub fn frame(rect: egui::Rect) -> Rect {
    Rect::sized(rect.min.into(), rect.size().into())
}

pub fn screen(rect: Rect) -> egui::Rect {
    egui::Rect::from_x_y_ranges(rect.left..=rect.right, rect.top..=rect.bottom)
}

pub fn scene(painter: &Painter, scene: Scene) {
    let path = |points: Vec<Point>| points.into_iter().map(Pos2::from).collect::<Vec<_>>();
    let outline = |line| Stroke::new(Mark::OUTLINE_WIDTH, colour(line));
    for mark in scene.marks {
        let mut mesh = Mesh::default();
        match mark {
            Mark::Tiles(tiles) => {
                for (rect, part, fill) in tiles {
                    let first = mesh.vertices.len() as u32;
                    part.of(rect).into_iter().for_each(|corner| mesh.colored_vertex(corner.into(), colour(fill)));
                    mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|i| first + i));
                }
                painter.add(mesh);
            }
            Mark::Area { points, triangles, colour: fill, .. } => {
                points.into_iter().for_each(|point| mesh.colored_vertex(point.into(), colour(fill)));
                painter.add(Mesh { indices: triangles, ..mesh });
            }
            Mark::Lines { paths, width, colour: line } => {
                let stroke = Stroke::new(width, colour(line));
                painter.extend(paths.into_iter().map(|points| Shape::line(path(points), stroke)));
            }
            Mark::Polygon { points, fill, outline: line } => {
                painter.add(Shape::convex_polygon(path(points), colour(fill), outline(line)));
            }
            Mark::Circle { centre, radius, fill, outline: line } => {
                painter.circle(centre.into(), radius, colour(fill), outline(line));
            }
            Mark::Text(label) => {
                let anchor = match label.align {
                    Align::Left => Align2::LEFT_CENTER,
                    Align::Centre => Align2::CENTER_CENTER,
                    Align::Right => Align2::RIGHT_CENTER,
                };
                let font = style::font(label.size, label.bold);
                painter.text(label.at.into(), anchor, label.text, font, colour(label.colour));
            }
            Mark::Clip(rect, inside) => self::scene(&painter.with_clip_rect(screen(rect)), inside),
        }
    }
}
