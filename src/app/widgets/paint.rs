//! Paints a figure's scene with egui.

use eframe::egui::emath::TSTransform;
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
    scaled_scene(painter, scene, TSTransform::IDENTITY);
}

/// Paints a scene at another size and place.
pub fn scaled_scene(painter: &Painter, scene: Scene, to_screen: TSTransform) {
    let scale = to_screen.scaling;
    let at = |point: Point| to_screen * Pos2::from(point);
    let path = |points: Vec<Point>| points.into_iter().map(at).collect::<Vec<_>>();
    let outline = |line| Stroke::new(scale * Mark::OUTLINE_WIDTH, colour(line));
    for mark in scene.marks {
        let mut mesh = Mesh::default();
        match mark {
            Mark::Tiles(tiles) => {
                for (rect, part, fill) in tiles {
                    let first = mesh.vertices.len() as u32;
                    part.of(rect).into_iter().for_each(|corner| mesh.colored_vertex(at(corner), colour(fill)));
                    mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|i| first + i));
                }
                painter.add(mesh);
            }
            Mark::Area { points, triangles, colour: fill, .. } => {
                points.into_iter().for_each(|point| mesh.colored_vertex(at(point), colour(fill)));
                painter.add(Mesh { indices: triangles, ..mesh });
            }
            Mark::Lines { paths, width, colour: line } => {
                let stroke = Stroke::new(scale * width, colour(line));
                painter.extend(paths.into_iter().map(|points| Shape::line(path(points), stroke)));
            }
            Mark::Polygon { points, fill, outline: line } => {
                painter.add(Shape::convex_polygon(path(points), colour(fill), outline(line)));
            }
            Mark::Circle { centre, radius, fill, outline: line } => {
                painter.circle(at(centre), scale * radius, colour(fill), outline(line));
            }
            Mark::Text(label) => {
                let anchor = match label.align {
                    Align::Left => Align2::LEFT_CENTER,
                    Align::Centre => Align2::CENTER_CENTER,
                    Align::Right => Align2::RIGHT_CENTER,
                };
                painter.text(
                    at(label.at),
                    anchor,
                    label.text,
                    style::font((scale * label.size).max(1.0), label.bold),
                    colour(label.colour),
                );
            }
            Mark::Clip(rect, inside) => {
                scaled_scene(&painter.with_clip_rect(to_screen * screen(rect)), inside, to_screen)
            }
        }
    }
}
