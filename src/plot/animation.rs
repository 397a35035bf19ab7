//! Pages as an animated GIF.

use std::collections::HashMap;

use color_quant::NeuQuant;
use image::RgbaImage;
use rayon::prelude::*;

use super::colour::Colour;
use super::export::{Drawn, Encoded};
use super::page::Page;
use super::scene::{Label, Mark, Scene};
use crate::base::{Monitor, Result};

/// How long a GIF shows each frame, in hundredths of a second.
const FRAME_DELAY: u16 = 25;
/// The most of a frame's 256 colours that are kept for its marks.
const MOST_KEPT: usize = 48;

/// The frames are drawn, quantised and compressed in parallel, which `image`'s encoder does not do.
pub fn animate(count: usize, width: u32, page: impl Fn(usize) -> Result<Page> + Sync, monitor: Monitor) -> Encoded {
    let tick = monitor.stage("Drawing the frames", count);
    let frame = |i: usize| -> Drawn<_> {
        let page = page(i)?;
        let mut kept = vec![page.colour];
        note_colours(&page.scene, &mut kept);
        let image = page.rasterise(width)?;
        let (indices, palette) = quantise(&image, &kept);
        let mut frame = gif::Frame::from_palette_pixels(
            image.width().try_into()?,
            image.height().try_into()?,
            indices,
            palette,
            None,
        );
        frame.delay = FRAME_DELAY;
        frame.make_lzw_pre_encoded();
        tick();
        Ok(frame)
    };
    let frames = (0..count).into_par_iter().filter(|_| !monitor.is_stopped()).map(frame).collect::<Drawn<Vec<_>>>()?;
    let (width, height) = frames.first().map_or((1, 1), |first| (first.width, first.height));
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[])?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    frames.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
    Ok(encoder.into_inner()?)
}

/// Gathers the colours of symbols, lines and text, the topmost first. They cover so few pixels that a quantiser,
/// which samples the picture, would leave them out.
fn note_colours(scene: &Scene, kept: &mut Vec<Colour>) {
    for mark in scene.marks.iter().rev() {
        match mark {
            Mark::Clip(_, inside) => note_colours(inside, kept),
            Mark::Tiles(_) => {}
            Mark::Area { colour, .. }
            | Mark::Lines { colour, .. }
            | Mark::Text(Label { colour, .. })
            | Mark::Polygon { fill: colour, .. }
            | Mark::Circle { fill: colour, .. } => {
                if kept.len() < MOST_KEPT && !kept.iter().any(|other| other.has_hue_of(*colour)) {
                    kept.push(*colour);
                }
            }
        }
    }
}

/// Each pixel's index, and the palette in RGB: the colours that are `kept`, and then those learnt from the picture.
fn quantise(image: &RgbaImage, kept: &[Colour]) -> (Vec<u8>, Vec<u8>) {
    let learnt = NeuQuant::new(10, 256 - kept.len(), image);
    let palette: Vec<u8> =
        kept.iter().flat_map(|colour| &colour.0[..3]).copied().chain(learnt.color_map_rgb()).collect();
    let nearest = |pixel: [u8; 4]| {
        let distance =
            |&i: &usize| (0..3).map(|part| u32::from(pixel[part].abs_diff(palette[3 * i + part])).pow(2)).sum::<u32>();
        (0..kept.len()).chain([kept.len() + learnt.index_of(&pixel)]).min_by_key(distance).unwrap_or(0) as u8
    };
    let mut known = HashMap::new();
    let mut indices = Vec::with_capacity(image.len() / 4);
    for run in image.as_chunks::<4>().0.chunk_by(|a, b| a == b) {
        indices.extend(std::iter::repeat_n(*known.entry(run[0]).or_insert_with(|| nearest(run[0])), run.len()));
    }
    (indices, palette)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_of_a_few_pixels_keeps_its_colour() {
        let green = Colour::hex(0x12a35a);
        let mut image = RgbaImage::from_fn(300, 300, |x, y| [(x % 256) as u8, 0, (y % 256) as u8, 255].into());
        image.put_pixel(7, 0, green.0.into());
        let (indices, palette) = quantise(&image, &[Colour::hex(0xffffff), green]);
        assert_eq!(palette[3 * usize::from(indices[7])..][..3], green.0[..3]);
    }
}
