//! From degrees to the page: an equirectangular projection, true at the domain's middle latitude.

use super::scene::{Point, Rect};
use crate::ocean::{Extent, Grid, Position};

/// A pan and a zoom, which maps of any size can share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// Degrees east and north of the domain's centre.
    offset: [f64; 2],
    /// At 1 the domain just fits.
    zoom: f64,
    /// An extent to show exactly, in place of the domain. A saved picture shows so what was on the screen.
    exactly: Option<Extent>,
}

impl Default for Camera {
    fn default() -> Self {
        Self { offset: [0.0; 2], zoom: 1.0, exactly: None }
    }
}

impl Camera {
    pub const ZOOMS: std::ops::RangeInclusive<f64> = 0.15..=60.0;

    pub fn looking_at(centre: Position, zoom: f64, domain: Extent) -> Self {
        let middle = domain.centre();
        Self { offset: [centre.near(middle.lon).lon - middle.lon, centre.lat - middle.lat], zoom, exactly: None }
    }

    pub fn showing(extent: Extent) -> Self {
        Self { exactly: Some(extent), ..Self::default() }
    }

    /// A camera that shows an extent, with some cells round it.
    pub fn framing(extent: Extent, grid: &Grid) -> Self {
        Self::framing_with(extent, 14.0, grid)
    }

    /// A camera that shows an extent, and no fewer than `cells` cells each way.
    pub fn framing_with(extent: Extent, cells: f64, grid: &Grid) -> Self {
        let whole = grid.extent();
        let wanted = |span: f64, cell: f64| (1.3 * span).max(cells * cell);
        let across = (whole.east - whole.west) / wanted(extent.east - extent.west, grid.cell_width);
        let zoom = across.min((whole.north - whole.south) / wanted(extent.north - extent.south, grid.cell_height));
        Self::looking_at(extent.centre(), zoom.clamp(*Self::ZOOMS.start(), *Self::ZOOMS.end()), whole)
    }

    pub fn centre_and_zoom(self, domain: Extent) -> (Position, f64) {
        (Position { lon: domain.centre().lon + self.offset[0], lat: domain.centre().lat + self.offset[1] }, self.zoom)
    }

    /// Zooms about a point, and then drags the map by so many points.
    pub fn moved(self, view: &Projection, about: Point, zoom: f64, drag: Point) -> Self {
        let new_zoom = (self.zoom * zoom).clamp(*Self::ZOOMS.start(), *Self::ZOOMS.end());
        let anchor = view.position(about);
        let shrink = self.zoom / new_zoom;
        let lon = anchor.lon + (view.centre.lon - anchor.lon - f64::from(drag[0]) / view.scale[0]) * shrink;
        let lat = anchor.lat + (view.centre.lat - anchor.lat + f64::from(drag[1]) / view.scale[1]) * shrink;
        // The middle cannot be dragged out of the domain, or further out if it was sent to a record there.
        let Extent { west, east, south, north } = view.domain;
        let (middle, was) = (view.domain.centre(), view.centre);
        let offset = [
            lon.clamp(west.min(was.lon), east.max(was.lon)) - middle.lon,
            lat.clamp(south.min(was.lat), north.max(was.lat)) - middle.lat,
        ];
        Self { offset, zoom: new_zoom, exactly: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub plot: Rect,
    domain: Extent,
    centre: Position,
    /// Points per degree of longitude and of latitude.
    pub scale: [f64; 2],
}

impl Projection {
    pub fn new(plot: Rect, grid: &Grid, camera: Camera) -> Self {
        let domain = grid.extent();
        let [width, height] = Self::proportions(grid, camera);
        let fit = (f64::from(plot.width()) / width).min(f64::from(plot.height()) / height);
        let shrink = Self::shrink(grid);
        let Some(extent) = camera.exactly else {
            let scale = fit * 0.98 * camera.zoom;
            return Self { plot, domain, centre: camera.centre_and_zoom(domain).0, scale: [scale * shrink, scale] };
        };
        let [across, up] =
            [plot.width() - (fit * width) as f32, plot.height() - (fit * height) as f32].map(|spare| spare / 2.0);
        let centre = extent.centre().near(domain.centre().lon);
        Self { plot: plot.inset([across, up, across, up]), domain, centre, scale: [fit * shrink, fit] }
    }

    /// The width of a degree of longitude, in degrees of latitude.
    fn shrink(grid: &Grid) -> f64 {
        if grid.geometry.is_plane() { 1.0 } else { grid.extent().centre().lat.to_radians().cos().max(0.1) }
    }

    /// The width and height of what a camera fits on the page before any zoom, in degrees of latitude.
    pub fn proportions(grid: &Grid, camera: Camera) -> [f64; 2] {
        let Extent { west, east, south, north } = camera.exactly.unwrap_or(grid.extent());
        [(east - west) * Self::shrink(grid), north - south]
    }

    pub fn point(&self, at: Position) -> Point {
        let [x, y] = self.plot.centre();
        let (east, north) = (at.lon - self.centre.lon, at.lat - self.centre.lat);
        [x + (east * self.scale[0]) as f32, y - (north * self.scale[1]) as f32]
    }

    pub fn position(&self, [x, y]: Point) -> Position {
        let [middle_x, middle_y] = self.plot.centre();
        Position {
            lon: self.centre.lon + f64::from(x - middle_x) / self.scale[0],
            lat: self.centre.lat - f64::from(y - middle_y) / self.scale[1],
        }
    }

    pub fn rect(&self, extent: Extent) -> Rect {
        let [left, top] = self.point(Position { lon: extent.west, lat: extent.north });
        let [right, bottom] = self.point(Position { lon: extent.east, lat: extent.south });
        Rect { left, top, right, bottom }
    }

    /// The same place, on the turn of the globe that is in view.
    pub fn nearest(&self, at: Position) -> Position {
        at.near(self.centre.lon)
    }

    pub fn nearest_rect(&self, extent: Extent) -> Rect {
        let shift = self.nearest(extent.centre()).lon - extent.centre().lon;
        self.rect(Extent { west: extent.west + shift, east: extent.east + shift, ..extent })
    }

    /// What is in sight, up to a whole turn each way.
    pub fn visible(&self) -> Extent {
        let Rect { left, top, right, bottom } = self.plot;
        let (near, far) = (self.position([left, bottom]), self.position([right, top]));
        let (west, east) = (near.lon.max(self.centre.lon - 360.0), far.lon.min(self.centre.lon + 360.0));
        Extent { west, east, south: near.lat.max(-90.0), north: far.lat.min(90.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_extent_is_all_that_shows_on_a_page_of_any_shape() {
        let grid = Grid::covering(Extent { west: 115.0, east: 195.0, south: 0.0, north: 35.0 }, 1.0);
        let camera = Camera::showing(Extent { west: -175.0, east: -170.0, south: 3.0, north: 20.0 });
        for size in [[800.0, 200.0], [100.0, 900.0]] {
            let seen = Projection::new(Rect::sized([0.0; 2], size), &grid, camera).visible();
            let errors = [seen.west - 185.0, seen.east - 190.0, seen.south - 3.0, seen.north - 20.0];
            assert!(errors.iter().all(|error| error.abs() < 1e-3), "{seen:?}");
        }
    }

    #[test]
    fn zooming_keeps_the_place_under_the_pointer() {
        let plot = Rect::sized([10.0, 20.0], [800.0, 400.0]);
        let grid = Grid::covering(Extent { west: 115.0, east: 195.0, south: 0.0, north: 35.0 }, 1.0);
        let before = Projection::new(plot, &grid, Camera::default());
        let pointer = [700.0, 100.0];
        let after = Projection::new(plot, &grid, Camera::default().moved(&before, pointer, 3.0, [5.0, -7.0]));
        let [x, y] = after.point(before.position(pointer));
        assert!((x - 705.0).abs() < 1e-3 && (y - 93.0).abs() < 1e-3);
    }
}
