//! Writes a scene as SVG.

use std::fmt::{self, Write};

use super::colour::Colour;
use super::page::Page;
use super::scene::{Align, Label, Mark, Point, Rect, Scene};

/// A page as SVG. Its ids start with `prefix`, so that several pictures can share a document.
pub fn to_svg(page: &Page, prefix: &str) -> String {
    let [width, height] = page.size;
    let [stated_width, stated_height] = match page.millimetres {
        Some(across) => [across, across * height / width].map(|side| format!("{side:.2}mm")),
        None => page.size.map(|side| side.to_string()),
    };
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{stated_width}\" height=\"{stated_height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Inter, Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" {}/>\n",
        Paint("fill", page.colour)
    );
    write_scene(&mut svg, &page.scene, prefix).expect("a string takes any write");
    svg + "</svg>\n"
}

fn write_scene(svg: &mut String, scene: &Scene, prefix: &str) -> fmt::Result {
    let outlined = |fill: &Colour, outline: &Colour| {
        format!("{} {} stroke-width=\"{}\"", Paint("fill", *fill), Paint("stroke", *outline), Mark::OUTLINE_WIDTH)
    };
    for mark in &scene.marks {
        match mark {
            Mark::Tiles(tiles) => {
                svg.push_str("<g shape-rendering=\"crispEdges\">\n");
                for &(rect, part, colour) in tiles {
                    writeln!(svg, "<path d=\"{}Z\" {}/>", PathData(&part.of(rect)), Paint("fill", colour))?;
                }
                svg.push_str("</g>\n");
            }
            Mark::Area { points, rings, colour, .. } => {
                svg.push_str("<path fill-rule=\"evenodd\" d=\"");
                rings.iter().try_for_each(|ring| write!(svg, "{}Z", PathData(&points[ring.clone()])))?;
                writeln!(svg, "\" {}/>", Paint("fill", *colour))?;
            }
            Mark::Lines { paths, width, colour } => {
                svg.push_str("<path fill=\"none\" d=\"");
                paths.iter().try_for_each(|path| write!(svg, "{}", PathData(path)))?;
                writeln!(svg, "\" {} stroke-width=\"{width}\"/>", Paint("stroke", *colour))?;
            }
            Mark::Polygon { points, fill, outline } => {
                writeln!(svg, "<path d=\"{}Z\" {}/>", PathData(points), outlined(fill, outline))?
            }
            Mark::Circle { centre: [x, y], radius, fill, outline } => {
                writeln!(svg, "<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\" {}/>", outlined(fill, outline))?;
            }
            Mark::Text(label) => write_label(svg, label)?,
            Mark::Clip(rect @ Rect { left, top, .. }, inside) => {
                let id = svg.len();
                let (width, height) = (rect.width(), rect.height());
                writeln!(
                    svg,
                    "<clipPath id=\"{prefix}{id}\"><rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\"/></clipPath>"
                )?;
                writeln!(svg, "<g clip-path=\"url(#{prefix}{id})\">")?;
                write_scene(svg, inside, prefix)?;
                svg.push_str("</g>\n");
            }
        }
    }
    Ok(())
}

fn write_label(svg: &mut String, label @ Label { text, at: [x, _], align, size, bold, colour }: &Label) -> fmt::Result {
    let anchor = match align {
        Align::Left => "start",
        Align::Centre => "middle",
        Align::Right => "end",
    };
    // Editors disagree on `dominant-baseline`, so the baseline is placed here.
    let baseline = label.baseline();
    let weight = if *bold { 600 } else { 400 };
    let fill = Paint("fill", *colour);
    write!(
        svg,
        "<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" font-weight=\"{weight}\" text-anchor=\"{anchor}\" {fill}>"
    )?;
    writeln!(svg, "{}</text>", Escaped(text))
}

/// Text that stays text in SVG and HTML.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            // XML has no way to hold these.
            _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => f.write_char('?'),
            _ => f.write_char(letter),
        })
    }
}

struct PathData<'a>(&'a [Point]);

impl fmt::Display for PathData<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut points = self.0.iter().enumerate();
        points.try_for_each(|(i, [x, y])| write!(f, "{}{x:.2},{y:.2}", if i == 0 { 'M' } else { ' ' }))
    }
}

/// A `fill` or a `stroke` attribute, with its opacity.
struct Paint(&'static str, Colour);

impl fmt::Display for Paint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(name, Colour([r, g, b, a])) = self;
        match a {
            0 => write!(f, "{name}=\"none\""),
            255 => write!(f, "{name}=\"#{r:02x}{g:02x}{b:02x}\""),
            _ => write!(f, "{name}=\"#{r:02x}{g:02x}{b:02x}\" {name}-opacity=\"{:.2}\"", f32::from(*a) / 255.0),
        }
    }
}
