//! Writes a page as PDF, with its fonts embedded and its text as text.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Ref, Str};
use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::colour::Colour;
use super::export::{Drawn, Encoded, FONTS};
use super::page::{MILLIMETRES_PER_INCH, Page};
use super::scene::{Label, Mark, Point, Rect, Scene};

const FONT_NAMES: [&[u8]; 2] = [b"Inter-Regular", b"Inter-SemiBold"];
/// Characters are coded by their glyphs' numbers.
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// A PDF measures a font in thousandths of its size.
const EM: f32 = 1000.0;

pub fn to_pdf(page: &Page) -> Encoded {
    let [width, height] = page.size;
    // With no width stated, a point of the layout is a CSS pixel, as in the SVG.
    let scale = page.millimetres.map_or(0.75, |across| across / MILLIMETRES_PER_INCH * 72.0 / width);
    let fonts = [Font::new(0)?, Font::new(1)?];
    let mut pen = Pen { content: Content::new(), fonts, opacities: BTreeSet::new(), last: None };
    // The scene's y runs down the page.
    pen.content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * height]).set_line_join(LineJoinStyle::RoundJoin);
    pen.shape(&[&Rect::sized([0.0; 2], page.size).outline()], page.colour, Colour::CLEAR);
    pen.scene(&page.scene);

    let mut pdf = Pdf::new();
    let mut next = Ref::new(1);
    let [catalog, tree, sheet, contents, regular, bold] = [(); 6].map(|()| next.bump());
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([sheet]).count(1);
    let mut writer = pdf.page(sheet);
    writer.parent(tree).media_box(pdf_writer::Rect::new(0.0, 0.0, scale * width, scale * height)).contents(contents);
    let mut resources = writer.resources();
    resources.fonts().pair(Name(FONT_NAMES[0]), regular).pair(Name(FONT_NAMES[1]), bold);
    let mut states = resources.ext_g_states();
    for &opacities in &pen.opacities {
        let [fill, stroke] = opacities.map(|opacity| f32::from(opacity) / 255.0);
        let mut state =
            states.insert(Name(state_name(opacities).as_bytes())).start::<pdf_writer::writers::ExtGraphicsState>();
        state.non_stroking_alpha(fill).stroking_alpha(stroke);
    }
    states.finish();
    resources.finish();
    writer.finish();
    for (font, id) in pen.fonts.iter().zip([regular, bold]) {
        font.embed(&mut pdf, id, &mut next)?;
    }
    pdf.stream(contents, &deflated(&pen.content.finish())?).filter(Filter::FlateDecode);
    Ok(pdf.finish())
}

fn deflated(bytes: &[u8]) -> Encoded {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

/// The name of the graphics state with these opacities of fill and of stroke.
fn state_name([fill, stroke]: [u8; 2]) -> String {
    format!("a{fill}-{stroke}")
}

struct Font {
    /// The index in [`FONTS`].
    index: usize,
    file: FontRef<'static>,
    /// The character of each glyph that has been used.
    used: BTreeMap<u16, char>,
}

impl Font {
    fn new(index: usize) -> Drawn<Self> {
        Ok(Self { index, file: FontRef::new(FONTS[index])?, used: BTreeMap::new() })
    }

    /// The glyph of a character, or that of a question mark if the font has none.
    fn glyph(&mut self, letter: char) -> u16 {
        let of = |letter| Some((self.file.charmap().map(letter)?.to_u32() as u16, letter));
        let (glyph, letter) = of(letter).or_else(|| of('?')).unwrap_or((0, '?'));
        self.used.insert(glyph, letter);
        glyph
    }

    fn advance(&self, glyph: u16) -> f32 {
        self.file
            .glyph_metrics(Size::new(EM), LocationRef::default())
            .advance_width(GlyphId::from(glyph))
            .unwrap_or(0.0)
    }

    fn embed(&self, pdf: &mut Pdf, id: Ref, next: &mut Ref) -> Drawn<()> {
        let [descendant, descriptor, file, to_unicode] = [(); 4].map(|()| next.bump());
        let name = Name(FONT_NAMES[self.index]);
        pdf.type0_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(to_unicode);
        let mut font = pdf.cid_font(descendant);
        font.subtype(CidFontType::Type0).base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        let mut widths = font.widths();
        let mut characters = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (&glyph, &letter) in &self.used {
            widths.consecutive(glyph, [self.advance(glyph)]);
            characters.pair(glyph, letter);
        }
        widths.finish();
        font.finish();
        let metrics = self.file.metrics(Size::new(EM), LocationRef::default());
        let bounds = metrics.bounds.unwrap_or_default();
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(pdf_writer::Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max))
            .italic_angle(0.0)
            .ascent(metrics.ascent)
            .descent(metrics.descent)
            .cap_height(metrics.cap_height.unwrap_or(metrics.ascent))
            .stem_v(80.0)
            .font_file3(file);
        pdf.stream(file, &deflated(FONTS[self.index])?)
            .filter(Filter::FlateDecode)
            .pair(Name(b"Subtype"), Name(b"OpenType"));
        pdf.cmap(to_unicode, &characters.finish());
        Ok(())
    }
}

/// Turns marks into a page's content, and notes the resources that they need.
struct Pen {
    content: Content,
    fonts: [Font; 2],
    opacities: BTreeSet<[u8; 2]>,
    /// The fill and the stroke that are set, if they are known.
    last: Option<[Colour; 2]>,
}

impl Pen {
    fn scene(&mut self, scene: &Scene) {
        for mark in &scene.marks {
            match mark {
                Mark::Tiles(tiles) => {
                    // Viewers smooth each edge, which leaves seams between tiles unless a hairline of their colour
                    // covers them.
                    self.content.set_line_width(0.25);
                    for &(rect, part, colour) in tiles {
                        self.shape(&[&part.of(rect)], colour, if colour.0[3] == 255 { colour } else { Colour::CLEAR });
                    }
                }
                Mark::Area { points, rings, colour, .. } => self.shape(
                    &rings.iter().map(|ring| &points[ring.clone()]).collect::<Vec<_>>(),
                    *colour,
                    Colour::CLEAR,
                ),
                Mark::Lines { paths, .. } if paths.iter().all(Vec::is_empty) => {}
                Mark::Lines { paths, width, colour } => {
                    self.colours(Colour::CLEAR, *colour);
                    self.content.set_line_width(*width);
                    paths.iter().for_each(|path| self.path(path));
                    self.content.stroke();
                }
                Mark::Polygon { points, fill, outline } => {
                    self.content.set_line_width(Mark::OUTLINE_WIDTH);
                    self.shape(&[points], *fill, *outline);
                }
                &Mark::Circle { centre, radius, fill, outline } => self.circle(centre, radius, fill, outline),
                Mark::Text(label) => self.text(label),
                Mark::Clip(rect, inside) => {
                    self.content
                        .save_state()
                        .rect(rect.left, rect.top, rect.width(), rect.height())
                        .clip_nonzero()
                        .end_path();
                    self.scene(inside);
                    self.content.restore_state();
                    self.last = None;
                }
            }
        }
    }

    fn colours(&mut self, fill: Colour, stroke: Colour) {
        if self.last.replace([fill, stroke]) == Some([fill, stroke]) {
            return;
        }
        let [[r, g, b, _], [red, green, blue, _]] =
            [fill, stroke].map(|colour| colour.0.map(|part| (f32::from(part) / 0.255).round() / 1e3));
        // What is clear is not painted at all, so that a page with nothing translucent uses no transparency.
        let opacities = [fill, stroke].map(|colour| if colour.0[3] == 0 { 255 } else { colour.0[3] });
        self.opacities.insert(opacities);
        self.content
            .set_fill_rgb(r, g, b)
            .set_stroke_rgb(red, green, blue)
            .set_parameters(Name(state_name(opacities).as_bytes()));
    }

    fn path(&mut self, points: &[Point]) {
        let finite = points.iter().filter(|point| point.iter().all(|part| part.is_finite()));
        for (i, [x, y]) in finite.map(|point| point.map(|part| (part * 100.0).round() / 100.0)).enumerate() {
            if i == 0 {
                self.content.move_to(x, y)
            } else {
                self.content.line_to(x, y)
            };
        }
    }

    fn shape(&mut self, rings: &[&[Point]], fill: Colour, outline: Colour) {
        if rings.is_empty() {
            return;
        }
        self.colours(fill, outline);
        for ring in rings {
            self.path(ring);
            self.content.close_path();
        }
        self.paint(fill, outline);
    }

    fn paint(&mut self, fill: Colour, outline: Colour) {
        match [fill, outline].map(|colour| colour.0[3] > 0) {
            [true, true] => self.content.fill_even_odd_and_stroke(),
            [true, false] => self.content.fill_even_odd(),
            [false, true] => self.content.stroke(),
            [false, false] => self.content.end_path(),
        };
    }

    /// Four cubic arcs, whose handles are 4(√2 − 1)/3 of the radius long.
    fn circle(&mut self, [x, y]: Point, radius: f32, fill: Colour, outline: Colour) {
        if !(x + y + radius).is_finite() {
            return;
        }
        const HANDLE: f32 = 0.552_285;
        self.colours(fill, outline);
        self.content.set_line_width(Mark::OUTLINE_WIDTH).move_to(x + radius, y);
        for [a, b] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|way: Point| way.map(|part| part * radius))
        {
            self.content.cubic_to(
                x + a - HANDLE * b,
                y + b + HANDLE * a,
                x - b + HANDLE * a,
                y + a + HANDLE * b,
                x - b,
                y + a,
            );
        }
        self.content.close_path();
        self.paint(fill, outline);
    }

    fn text(&mut self, label: &Label) {
        if label.text.is_empty() || label.colour.0[3] == 0 {
            return;
        }
        self.colours(label.colour, Colour::CLEAR);
        let font = &mut self.fonts[usize::from(label.bold)];
        let glyphs: Vec<u16> = label.text.chars().map(|letter| font.glyph(letter)).collect();
        let width = glyphs.iter().map(|&glyph| font.advance(glyph)).sum::<f32>() * label.size / EM;
        let codes: Vec<u8> = glyphs.into_iter().flat_map(u16::to_be_bytes).collect();
        self.content
            .begin_text()
            .set_font(Name(FONT_NAMES[font.index]), label.size)
            .set_text_matrix([1.0, 0.0, 0.0, -1.0, label.at[0] - label.align.share_before() * width, label.baseline()])
            .show(Str(&codes))
            .end_text();
    }
}
