//! A map as data, and how it is laid out.

use std::borrow::Cow;

use super::axis::multiples;
use super::backdrop;
use super::colour::{Colour, Palette};
use super::heading::Heading;
use super::legend::{Legend, Symbol};
use super::plotted::Plotted;
use super::projection::{Camera, Projection};
use super::scene::{Align, Label, Mark, Point, Rect, Scene, TilePart};
use crate::base::words::round_number;
use crate::ocean::{
    Cell, Component, Domain, Extent, Flow, Grid, KILOMETRES_PER_DEGREE, Position, Region, Ruler, coast, latitude_label,
    longitude_label,
};

/// The margins left of, above, right of and below the plot, for latitudes, the heading and longitudes, with the legend
/// beside it.
const LEGEND_BESIDE: [f32; 4] = [44.0, Heading::HEIGHT, Legend::WIDTH + 10.0, 22.0];
const LEGEND_BELOW: [f32; 4] = [44.0, Heading::HEIGHT, 12.0, 22.0 + Legend::HEIGHT];
/// On a page narrower than this the legend goes below.
const NARROW: f32 = 620.0;
/// The length of the arrow in the legend, in points. Arrows stand about this far apart.
const ARROW: f32 = 24.0;

pub struct Arrows<'a> {
    pub flow: Cow<'a, Flow>,
    /// The opacity of each cell's arrow, from 0 to 1.
    pub opacity: Vec<f32>,
    /// The speed of the arrow in the legend, in nautical miles a day.
    pub speed: f64,
}

/// The opacity of each part of a map, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Opacities {
    pub colours: f32,
    pub arrows: f32,
    pub borders: f32,
    pub marks: f32,
    pub graticule: f32,
    pub scale_bar: f32,
}

impl Default for Opacities {
    fn default() -> Self {
        Self { colours: 1.0, arrows: 1.0, borders: 1.0, marks: 1.0, graticule: 1.0, scale_bar: 1.0 }
    }
}

pub struct Map<'a> {
    pub heading: Heading,
    pub domain: &'a Domain,
    /// Coloured cells. Like all colours, they are drawn beneath the real land.
    pub field: Vec<(Cell, Colour)>,
    /// Coloured parts of cells, over the field.
    pub counts: Vec<(Cell, TilePart, Colour)>,
    /// Whether the data are of the land or its lakes, which must not then hide them.
    pub is_ashore: bool,
    pub borders: bool,
    pub arrows: Option<Arrows<'a>>,
    pub symbols: Vec<(Cell, Symbol)>,
    /// Symbols laid over the view's own, each already as faint as it is to be.
    pub overlays: Vec<(Cell, Symbol)>,
    pub opacities: Opacities,
    pub labels: Vec<(Cell, Region)>,
    pub plotted: Plotted,
    pub legend: Legend<'a>,
    /// The coordinates of a plane that is not in kilometres.
    pub ruler: Option<Ruler>,
}

impl<'a> Map<'a> {
    pub fn new(heading: Heading, domain: &'a Domain) -> Self {
        let (field, counts, symbols, overlays, opacities, labels, plotted, legend) = Default::default();
        Self {
            heading,
            domain,
            field,
            counts,
            is_ashore: is_inland(&domain.grid),
            borders: false,
            arrows: None,
            symbols,
            overlays,
            opacities,
            labels,
            plotted,
            legend,
            ruler: None,
        }
    }

    pub fn projection(domain: &Domain, frame: Rect, camera: Camera) -> Projection {
        Self::layout(domain, frame, camera).0
    }

    /// The projection, and whether the legend is below it. The legend goes wherever it leaves the data larger.
    fn layout(domain: &Domain, frame: Rect, camera: Camera) -> (Projection, bool) {
        let [beside, below] =
            [LEGEND_BESIDE, LEGEND_BELOW].map(|margins| Projection::new(frame.inset(margins), &domain.grid, camera));
        if below.scale[1] > 1.02 * beside.scale[1] { (below, true) } else { (beside, false) }
    }

    /// The height at which a map of this width is just filled by what the camera shows.
    pub fn natural_height(domain: &Domain, width: f32, camera: Camera) -> f32 {
        let [across, up] = Projection::proportions(&domain.grid, camera);
        let [left, top, right, bottom] = if width < NARROW { LEGEND_BELOW } else { LEGEND_BESIDE };
        (width - left - right) * (up / across) as f32 + top + bottom
    }

    pub fn draw(&self, frame: Rect, camera: Camera, palette: &Palette) -> Scene {
        let (view, is_legend_below) = Self::layout(self.domain, frame, camera);
        let mut scene = self.draw_plot(&view, palette);
        let plot = view.plot;
        scene.line(plot.outline(), 1.0, palette.rule);
        let (meridians, parallels) = graticule(&view);
        let name = |degrees: f64, axis: usize| match self.ruler {
            Some(ruler) => format!("{}", ruler.coordinates(Position { lon: degrees, lat: degrees })[axis] as f32),
            None if self.domain.grid.geometry.is_plane() => {
                round_number(KILOMETRES_PER_DEGREE * degrees) + [" km", ""][axis]
            }
            None => [longitude_label, latitude_label][axis](degrees),
        };
        for (lon, x) in meridians {
            let text = name(lon, 0);
            let x = x.min(frame.right - Label::width_of(&text) / 2.0);
            scene.text(Label::new(text, [x, plot.bottom + 11.0], Align::Centre, palette.quiet_text));
        }
        for (lat, y) in parallels {
            // The heading may come right down to the plot.
            let y = y.max(plot.top + 7.0);
            let label = Label::new(name(lat, 1), [plot.left - 5.0, y], Align::Right, palette.quiet_text);
            // A northing in metres is too long for the margin.
            if label.width() > LEGEND_BESIDE[0] - 3.0 {
                let back = Rect::sized([frame.left, y - 7.0], [label.width() + 3.0, 14.0]);
                scene.fill(back, palette.page);
                scene.text(Label { at: [back.right - 3.0, y], ..label });
            } else {
                scene.text(label);
            }
        }
        scene.overlay(self.opacities.scale_bar, |scene| {
            backdrop::scale_bar(scene, &self.domain.grid, self.ruler, &view, palette)
        });
        self.heading.draw(&mut scene, frame, palette);
        let arrow = self.arrows.iter().filter(|_| self.opacities.arrows > 0.0).map(|arrows| {
            (Symbol::Arrow(ARROW), format!("{} {}", round_number(arrows.speed), self.domain.grid.geometry.speed_unit()))
        });
        let bar = self.legend.bar.filter(|_| self.opacities.colours > 0.0);
        let bar =
            bar.map(|(quantity, unit, scale)| (quantity, unit, scale.seen_over(palette.sea, self.opacities.colours)));
        let legend = Legend { bar, symbols: arrow.chain(self.legend.symbols.iter().cloned()).collect() };
        if is_legend_below {
            let strip = Rect { left: frame.left + LEGEND_BELOW[0], top: plot.bottom + 22.0, ..frame };
            legend.draw_below(&mut scene, strip, palette);
        } else {
            legend.draw_beside(&mut scene, Rect { left: plot.right + 10.0, right: frame.right, ..plot }, palette);
        }
        scene
    }

    /// The map with nothing round it.
    pub fn draw_plot(&self, view: &Projection, palette: &Palette) -> Scene {
        let grid = &self.domain.grid;
        let plot = view.plot;
        let mut scene = Scene::default();
        let tile = |cell, part, colour| {
            Some((view.rect(grid.bounds(cell)), part, colour)).filter(|tile| tile.0.touches(&plot))
        };
        scene.marks.extend(backdrop::sea(self.domain, view, palette));
        let (land, shore) = backdrop::land(grid, view, palette);
        let (under, over) = if self.is_ashore { (Some(land), None) } else { (None, Some(land)) };
        scene.marks.extend(under);
        scene.overlay(self.opacities.colours, |scene| {
            let field = self.field.iter().map(|&(cell, colour)| (cell, TilePart::Whole, colour));
            let cells = field.chain(self.counts.iter().copied());
            scene.add(Mark::Tiles(cells.filter_map(|(cell, part, colour)| tile(cell, part, colour)).collect()));
            self.plotted.draw_colours(scene, view);
        });
        scene.overlay(self.opacities.graticule, |scene| {
            let (meridians, parallels) = graticule(view);
            let meridians = meridians.into_iter().map(|(_, x)| vec![[x, plot.top], [x, plot.bottom]]);
            let parallels = parallels.into_iter().map(|(_, y)| vec![[plot.left, y], [plot.right, y]]);
            scene.add(Mark::Lines {
                paths: meridians.chain(parallels).collect(),
                width: 1.0,
                colour: palette.text.faded(0.09),
            });
        });
        if self.borders {
            scene.overlay(self.opacities.borders, |scene| scene.add(backdrop::borders(self.domain, view, palette)));
        }
        if let Some(arrows) = &self.arrows {
            scene.overlay(self.opacities.arrows, |scene| self.draw_arrows(scene, arrows, view, palette));
        }
        scene.marks.extend(over.into_iter().chain(shore));
        scene.add(backdrop::edges(self.domain, view, palette));
        // A record's mark stays above the land, since one that lies there is an error to be seen.
        let draw_symbols = |scene: &mut Scene, symbols: &[(Cell, Symbol)]| {
            symbols.iter().for_each(|&(cell, symbol)| symbol.draw(scene, view.point(grid.centre(cell)), palette))
        };
        scene.overlay(self.opacities.marks, |scene| {
            self.plotted.draw_marks(scene, view, palette);
            draw_symbols(scene, &self.symbols);
        });
        draw_symbols(&mut scene, &self.overlays);
        for &(cell, region) in &self.labels {
            let at = view.point(grid.centre(cell));
            let label = |text| Label { size: 13.0, bold: true, ..Label::new(text, at, Align::Centre, palette.text) };
            // A name is shown only where it fits inside its region. Zooming in brings it out.
            let reach = |east: isize| {
                let is_foreign = |steps: &isize| {
                    grid.neighbour(cell, east * steps, 0)
                        .is_none_or(|c| self.domain.regions.get(c).is_some_and(|r| r != region))
                };
                (1..grid.columns as isize).find(is_foreign).unwrap_or(grid.columns as isize) as f32
            };
            let named = label(self.domain.region_name(region));
            let room = 2.0 * reach(1).min(reach(-1)) * view.rect(grid.bounds(cell)).width();
            scene.text(if named.width() <= room { named } else { label(region.to_string()) });
        }
        Scene { marks: vec![Mark::Clip(plot, scene)] }
    }

    fn draw_arrows(&self, scene: &mut Scene, arrows: &Arrows, view: &Projection, palette: &Palette) {
        let grid = &self.domain.grid;
        let mut ground = vec![palette.sea; grid.len()];
        self.field
            .iter()
            .for_each(|&(cell, colour)| ground[cell.0] = palette.sea.towards(colour, self.opacities.colours));
        let every = |degrees: f64, scale: f64| (1.15 * f64::from(ARROW) / (degrees * scale)).ceil().max(1.0) as usize;
        let (across, up) = (every(grid.cell_width, view.scale[0]), every(grid.cell_height, view.scale[1]));
        for row in (up / 2..grid.rows).step_by(up) {
            for cell in (across / 2..grid.columns).step_by(across).map(|column| grid.cell(column, row)) {
                let at = view.point(grid.centre(cell));
                let opacity = arrows.opacity[cell.0];
                let [u, v] = [Component::U, Component::V].map(|part| arrows.flow[part][cell.0] / arrows.speed);
                if self.domain.is_water(cell) && view.plot.contains(at) && opacity > 0.0 && (u, v) != (0.0, 0.0) {
                    let along: Point = [u as f32 * ARROW, -v as f32 * ARROW];
                    scene.arrow(at, along, ground[cell.0], opacity);
                }
            }
        }
    }
}

/// Whether a grid has no sea in sight, as that of a lake has not.
fn is_inland(grid: &Grid) -> bool {
    let extent = grid.extent();
    !grid.geometry.is_plane()
        && extent.corners().into_iter().chain([extent.centre()]).all(|at| coast::is_inland(at, 0.0))
}

/// Round degrees, each with its place on the page.
type Ticks = Vec<(f64, f32)>;

/// The meridians and the parallels.
fn graticule(view: &Projection) -> (Ticks, Ticks) {
    const STEPS: [f64; 12] = [0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 90.0];
    let step = |scale: f64, room: f64| STEPS.into_iter().find(|step| step * scale >= room).unwrap_or(180.0);
    // A low map has its parallels closer, since one alone gives no scale.
    let spacing = f64::from(view.plot.height() / 5.0).clamp(20.0, 48.0);
    let Extent { west, east, south, north } = view.visible();
    let x = |lon: f64| (lon, view.point(Position { lon, lat: 0.0 })[0]);
    let y = |lat: f64| (lat, view.point(Position { lon: 0.0, lat })[1]);
    let meridians = multiples(west, east, step(view.scale[0], 64.0)).map(x).collect();
    (meridians, multiples(south, north, step(view.scale[1], spacing)).map(y).collect())
}
