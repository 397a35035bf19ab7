//! Pages as the bytes of a file, with no display.

use std::error::Error;
use std::io::Cursor;
use std::path::Path;

use image::RgbaImage;
use resvg::{tiny_skia, usvg};
use tiff::encoder::{Compression, Rational, TiffEncoder, colortype};
use tiff::tags::ResolutionUnit;

use super::page::{MILLIMETRES_PER_INCH, Page, PageStyle};
use super::pdf::to_pdf;
use super::svg::to_svg;
use crate::base::{Choice, choice};

/// The regular font and the bold one.
pub const FONTS: [&[u8]; 2] =
    [include_bytes!("../../assets/fonts/Inter-Regular.otf"), include_bytes!("../../assets/fonts/Inter-SemiBold.otf")];

/// A raster of more pixels than this would take gigabytes.
const MOST_PIXELS: f32 = 2.5e8;

pub(super) type Drawn<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
/// The bytes of a picture's file, or why it could not be drawn.
pub type Encoded = Drawn<Vec<u8>>;

choice! {
    PictureFormat {
        Png = ("png", "PNG", "Pixels, for slides and drafts."),
        Pdf = ("pdf", "PDF", "Lines and text that stay sharp, with the fonts embedded. Most journals prefer it."),
        Tiff = ("tif", "TIFF", "Pixels in RGB, compressed with LZW, as journals ask."),
        Svg = ("svg", "SVG", "Lines and text, to edit in a drawing program."),
        Gif = ("gif", "GIF", "An animation of the months."),
    }
}

impl PictureFormat {
    /// The format that a file's ending names.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?.to_str()?;
        Self::from_key(ending).or(ending.eq_ignore_ascii_case("tiff").then_some(Self::Tiff))
    }
}

impl PageStyle {
    /// A page as a still picture.
    pub fn encode(&self, page: &Page, format: PictureFormat) -> Encoded {
        let mut file = Cursor::new(Vec::new());
        // `image` cannot state a resolution, so the encoders that it wraps are used directly.
        match format {
            PictureFormat::Svg => return Ok(to_svg(page, "c").into()),
            PictureFormat::Pdf => return to_pdf(page),
            PictureFormat::Tiff => {
                let image = page.rasterise(self.raster_width(2000))?;
                let mut encoder = TiffEncoder::new(&mut file)?.with_compression(Compression::Lzw);
                let mut tiff = encoder.new_image::<colortype::RGB8>(image.width(), image.height())?;
                tiff.resolution(ResolutionUnit::Inch, Rational { n: self.dots_per_inch, d: 1 });
                tiff.write_data(&image.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect::<Vec<u8>>())?;
            }
            PictureFormat::Png | PictureFormat::Gif => {
                let image = page.rasterise(self.raster_width(2000))?;
                let per_metre = (self.dots_per_inch as f32 * 1e3 / MILLIMETRES_PER_INCH).round() as u32;
                let mut encoder = png::Encoder::new(&mut file, image.width(), image.height());
                encoder.set_color(png::ColorType::Rgba);
                encoder.set_pixel_dims(Some(png::PixelDimensions {
                    xppu: per_metre,
                    yppu: per_metre,
                    unit: png::Unit::Meter,
                }));
                let mut png = encoder.write_header()?;
                png.write_image_data(&image)?;
                png.finish()?;
            }
        }
        Ok(file.into_inner())
    }
}

impl Page {
    pub fn svg(&self, prefix: &str) -> String {
        to_svg(self, prefix)
    }

    pub(super) fn rasterise(&self, width: u32) -> Drawn<RgbaImage> {
        rasterise(&to_svg(self, "c"), width)
    }
}

/// The program's icon, as a square of RGBA pixels.
pub fn icon(side: u32) -> Vec<u8> {
    rasterise(include_str!("../../assets/tagdrift.svg"), side).expect("the icon is a picture").into_raw()
}

fn rasterise(svg: &str, width: u32) -> Drawn<RgbaImage> {
    let mut options = usvg::Options::default();
    FONTS.iter().for_each(|font| options.fontdb_mut().load_font_data(font.to_vec()));
    let tree = usvg::Tree::from_str(svg, &options)?;
    let scale = width as f32 / tree.size().width();
    let height = tree.size().height() * scale;
    if height * width as f32 > MOST_PIXELS {
        return Err("it would have over 250 million pixels".into());
    }
    let mut pixels = tiny_skia::Pixmap::new(width, height as u32).ok_or("it has no size")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Ok(RgbaImage::from_raw(width, pixels.height(), pixels.take_demultiplied()).expect("there are four bytes a pixel"))
}
