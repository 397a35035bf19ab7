//! Figures as the bytes of a file, with no display.

use std::error::Error;
use std::io::Cursor;
use std::path::Path;

use image::RgbaImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use rayon::prelude::*;
use resvg::{tiny_skia, usvg};
use tiff::encoder::{Compression, Rational, TiffEncoder, colortype};
use tiff::tags::ResolutionUnit;

use super::colour::Theme;
use super::figure::Figure;
use super::projection::Camera;
use super::scene::{Rect, Scene};
use super::svg::to_svg;
use crate::base::{Monitor, Result};

/// The regular font and the bold one.
pub const FONTS: [&[u8]; 2] =
    [include_bytes!("../../assets/fonts/Inter-Regular.otf"), include_bytes!("../../assets/fonts/Inter-SemiBold.otf")];
const MARGIN: f32 = 10.0;
/// How long a GIF shows each frame, in hundredths of a second.
const FRAME_DELAY: u16 = 25;

type Drawn<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
/// The bytes of a picture's file, or why it could not be drawn.
pub type Encoded = Drawn<Vec<u8>>;

#[derive(Clone, Copy, PartialEq)]
pub enum PictureFormat {
    Png,
    Tiff,
    Svg,
    Gif,
}

impl PictureFormat {
    /// The format that a file's ending names.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "png" => Some(Self::Png),
            "tif" | "tiff" => Some(Self::Tiff),
            "svg" => Some(Self::Svg),
            "gif" => Some(Self::Gif),
            _ => None,
        }
    }
}

/// How figures are put on a page, one below another.
#[derive(Clone, Copy)]
pub struct PageStyle {
    pub theme: Theme,
    pub camera: Camera,
    /// The width of a raster, where it is not the usual. The layout is the same at any width.
    pub pixels: Option<u32>,
    /// The resolution that a TIFF states, which sets its size in print.
    pub dots_per_inch: u32,
}

impl PageStyle {
    /// What journals ask of a colour figure.
    pub const DOTS_PER_INCH: u32 = 300;

    pub fn new(theme: Theme, camera: Camera) -> Self {
        Self { theme, camera, pixels: None, dots_per_inch: Self::DOTS_PER_INCH }
    }

    /// The figures as SVG, whose ids start with `prefix`.
    pub fn svg<'a>(&self, figures: impl IntoIterator<Item = Figure<'a>>, prefix: &str) -> String {
        let mut scene = Scene::default();
        let mut extent = [0.0, MARGIN];
        for figure in figures {
            let size = figure.natural_size();
            scene.marks.extend(figure.draw(Rect::sized([MARGIN, extent[1]], size), self.camera, self.theme).marks);
            extent = [size[0] + 2.0 * MARGIN, extent[1] + size[1] + MARGIN];
        }
        to_svg(&scene, extent, self.theme.palette().page, prefix)
    }

    /// The figures as a still picture.
    pub fn encode<'a>(&self, figures: impl IntoIterator<Item = Figure<'a>>, format: PictureFormat) -> Encoded {
        let svg = self.svg(figures, "c");
        if format == PictureFormat::Svg {
            return Ok(svg.into());
        }
        let image = rasterise(&svg, self.pixels.unwrap_or(2000))?;
        let mut file = Cursor::new(Vec::new());
        if format == PictureFormat::Tiff {
            // `image` cannot state a resolution, so its encoder is used directly. Journals ask for LZW, and no alpha.
            let mut encoder = TiffEncoder::new(&mut file)?.with_compression(Compression::Lzw);
            let mut page = encoder.new_image::<colortype::RGB8>(image.width(), image.height())?;
            page.resolution(ResolutionUnit::Inch, Rational { n: self.dots_per_inch, d: 1 });
            page.write_data(&image.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect::<Vec<u8>>())?;
        } else {
            let encoder = PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive);
            image.write_with_encoder(encoder)?;
        }
        Ok(file.into_inner())
    }

    /// An animated GIF. Its frames are quantised and compressed in parallel, which `image`'s encoder does not do.
    pub fn animate<'a>(
        &self,
        count: usize,
        figures: impl Fn(usize) -> Result<Vec<Figure<'a>>> + Sync,
        monitor: Monitor,
    ) -> Encoded {
        let tick = monitor.stage("Drawing the frames", count);
        let frame = |i: usize| -> Drawn<_> {
            let mut image = rasterise(&self.svg(figures(i)?, "c"), self.pixels.unwrap_or(1000))?;
            let mut frame =
                gif::Frame::from_rgba_speed(image.width().try_into()?, image.height().try_into()?, &mut image, 10);
            frame.delay = FRAME_DELAY;
            frame.make_lzw_pre_encoded();
            tick();
            Ok(frame)
        };
        let frames =
            (0..count).into_par_iter().filter(|_| !monitor.is_stopped()).map(frame).collect::<Drawn<Vec<_>>>()?;
        let (width, height) = frames.first().map_or((1, 1), |first| (first.width, first.height));
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        frames.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
        Ok(encoder.into_inner()?)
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
    let mut pixels = tiny_skia::Pixmap::new(width, (tree.size().height() * scale) as u32).ok_or("it has no size")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Ok(RgbaImage::from_raw(width, pixels.height(), pixels.take_demultiplied()).expect("there are four bytes a pixel"))
}
