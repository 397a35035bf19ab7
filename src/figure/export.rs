//! A figure as the bytes of a file, with no display.

use std::path::Path;

use resvg::{tiny_skia, usvg};

use super::{Camera, Figure, Map, Rect, Theme, svg};
use crate::base::{Problem, Result};

/// Regular and bold.
pub const FONTS: [&[u8]; 2] =
    [include_bytes!("../../assets/fonts/Inter-Regular.otf"), include_bytes!("../../assets/fonts/Inter-SemiBold.otf")];
const MARGIN: f32 = 10.0;

/// PNG or SVG, as the ending of `path` says. A PNG is `pixels` wide, and the layout is the same at any width.
pub fn render(figure: &Figure, camera: Camera, theme: Theme, path: &Path, pixels: u32) -> Result<Vec<u8>> {
    let size = match figure {
        Figure::Map(map) => [980.0, Map::natural_height(map.domain, 980.0).clamp(300.0, 900.0).round()],
        Figure::Chart(_) => [640.0, 340.0],
    };
    let page = size.map(|side| side + 2.0 * MARGIN);
    let text = svg::to_svg(&figure.draw(Rect::sized([MARGIN; 2], size), camera, theme), page, theme.palette().page);
    match path.extension().and_then(|ending| ending.to_str()).map(str::to_lowercase).as_deref() {
        Some("svg") => Ok(text.into()),
        Some("png") => rasterise(&text, pixels as f32 / page[0]).map_err(|cause| {
            Problem::new(format!("the figure cannot be drawn: {cause}"), "Try a smaller width").in_file(path)
        }),
        _ => {
            Err(Problem::new("the name does not say what kind of picture to write", "End it in .png or .svg")
                .in_file(path))
        }
    }
}

fn rasterise(svg: &str, scale: f32) -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
    let fonts = usvg::FontdbResolver::new(|| {
        let mut database = usvg::fontdb::Database::new();
        FONTS.iter().for_each(|font| database.load_font_data(font.to_vec()));
        database
    });
    let resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers)?;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * scale + 0.01) as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or("it has no size")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Ok(pixels.encode_png()?)
}
