//! Figures laid out on a page, at a journal's width or their own.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::colour::{Colour, Theme};
use super::figure::Figure;
use super::projection::Camera;
use super::scene::{Align, Label, Point, Rect, Scene};
use crate::base::{Problem, Result};

const MARGIN: f32 = 10.0;
const TITLE_HEIGHT: f32 = 28.0;
pub(super) const MILLIMETRES_PER_INCH: f32 = 25.4;
/// The size in print of the smallest type on a page of stated width, in points of 1/72 inch.
const PRINTED_TYPE: f32 = 7.0;

/// How figures are put on a page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PageStyle {
    pub theme: Theme,
    /// The width in print. The figures are laid out for it, so that their type is the same size at any width.
    pub millimetres: Option<f32>,
    /// The width of a raster, where it is not the usual. It changes no layout.
    pub pixels: Option<u32>,
    /// The resolution that a raster states. With a width in print, it sets the pixels.
    pub dots_per_inch: u32,
    /// How many figures stand side by side.
    pub columns: usize,
    /// A title above them all.
    pub title: String,
    /// Whether each figure has its own title and details. Its cautions it always has.
    pub has_headings: bool,
    /// Whether several figures are marked (a), (b) and so on.
    pub has_letters: bool,
}

/// A page that has been laid out.
pub struct Page {
    pub scene: Scene,
    pub size: Point,
    pub colour: Colour,
    /// The width in print, if one was stated.
    pub millimetres: Option<f32>,
}

impl Page {
    /// The size in print of the labels, in points of 1/72 inch.
    pub fn printed_type(&self) -> Option<f32> {
        self.millimetres.map(|width| Label::SMALL * width / MILLIMETRES_PER_INCH * 72.0 / self.size[0])
    }
}

impl PageStyle {
    /// What journals ask of a colour figure.
    pub const DOTS_PER_INCH: u32 = 300;
    pub const MILLIMETRES: RangeInclusive<f32> = 60.0..=420.0;
    pub const PIXELS: RangeInclusive<u32> = 100..=10_000;
    pub const RESOLUTIONS: RangeInclusive<u32> = 10..=10_000;

    pub fn new(theme: Theme) -> Self {
        Self {
            theme,
            millimetres: None,
            pixels: None,
            dots_per_inch: Self::DOTS_PER_INCH,
            columns: 1,
            title: String::new(),
            has_headings: true,
            has_letters: false,
        }
    }

    pub fn check(&self) -> Result<()> {
        let is_ordinary = self.millimetres.is_none_or(|width| Self::MILLIMETRES.contains(&width))
            && self.pixels.is_none_or(|width| Self::PIXELS.contains(&width))
            && Self::RESOLUTIONS.contains(&self.dots_per_inch);
        let remedy = "Give from 60 to 420 mm, from 100 to 10,000 pixels, and from 10 to 10,000 dots an inch";
        if is_ordinary { Ok(()) } else { Err(Problem::new("the picture's size is out of range", remedy)) }
    }

    /// The width of a raster in pixels, given that for a page with no stated size.
    pub fn raster_width(&self, usual: u32) -> u32 {
        let in_print =
            self.millimetres.map(|width| (width / MILLIMETRES_PER_INCH * self.dots_per_inch as f32).round() as u32);
        self.pixels.or(in_print).unwrap_or(usual)
    }

    /// Lays figures out in rows, each with the camera for its map.
    pub fn lay_out(&self, mut figures: Vec<(Figure, Camera)>) -> Page {
        let columns = self.columns.clamp(1, figures.len().max(1));
        let natural = figures.iter().map(|(figure, camera)| figure.natural_size(*camera)[0]).fold(0.0, f32::max);
        let printed = self.millimetres.map(|width| width / MILLIMETRES_PER_INCH * 72.0 * Label::SMALL / PRINTED_TYPE);
        let mut width = printed.map_or(natural, |whole| ((whole - MARGIN) / columns as f32 - MARGIN).floor());
        // A table cannot be narrowed, so a page that has a wide one is printed in smaller type.
        for (figure, _) in &figures {
            if let Figure::Tabular(table) = figure {
                width = width.max(table.least_size()[0]);
            }
        }
        let whole_width = (width + MARGIN) * columns as f32 + MARGIN;
        let palette = self.theme.palette();
        let mut scene = Scene::default();
        let mut top = MARGIN;
        if !self.title.is_empty() {
            let title = Label::new(&self.title, [MARGIN + 6.0, top + 11.0], Align::Left, palette.text);
            scene.text(Label { size: 16.0, bold: true, ..title }.within(whole_width - 2.0 * MARGIN));
            top += TITLE_HEIGHT;
        }
        let has_letters = self.has_letters && figures.len() > 1;
        for (letter, (figure, _)) in ('a'..='z').cycle().zip(&mut figures) {
            let heading = figure.heading_mut();
            if !self.has_headings {
                (heading.title, heading.detail) = Default::default();
            }
            if has_letters {
                heading.title = format!("({letter}) {}", heading.title).trim_end().into();
            }
        }
        for row in figures.chunks_mut(columns) {
            let height = row.iter_mut().map(|(figure, camera)| figure.fit_to_width(width, *camera)).fold(0.0, f32::max);
            for (column, (figure, camera)) in row.iter().enumerate() {
                let frame = Rect::sized([MARGIN + (width + MARGIN) * column as f32, top], [width, height]);
                scene.marks.extend(figure.draw(frame, *camera, self.theme).marks);
            }
            top += height + MARGIN;
        }
        Page { scene, size: [whole_width, top], colour: palette.page, millimetres: self.millimetres }
    }
}
