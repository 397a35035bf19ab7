//! What every map has besides its data: the real land, the domain's edges, the regions' borders and a scale bar.

use super::axis::round_down;
use super::colour::{Colour, Palette};
use super::projection::Projection;
use super::scene::{Align, Label, Mark, Point, Rect, Scene, TilePart};
use crate::base::words::round_number;
use crate::ocean::{
    Domain, Edge, Grid, KILOMETRES_PER_DEGREE, NAUTICAL_MILES_PER_DEGREE, Position, Ruler, coast, latitude_label,
};

/// Smaller islands are drawn as dots, since an atoll matters here however small it is.
const SMALLEST_ISLAND: f32 = 1.6;

/// The land, and the marks of its shore.
pub fn land(grid: &Grid, view: &Projection, palette: &Palette) -> (Mark, Vec<Mark>) {
    let (mut points, mut rings, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    let mut paths: Vec<Vec<Point>> = Vec::new();
    let mut shore = Vec::new();
    for (land, shift) in coast::land_in(view.visible()).filter(|_| !grid.geometry.is_plane()) {
        let project = |at: &Position| view.point(Position { lon: at.lon + shift, lat: at.lat });
        let size = view.rect(land.extent);
        if size.width().max(size.height()) < SMALLEST_ISLAND {
            let centre = project(&land.extent.centre());
            shore.push(Mark::Circle { centre, radius: 0.7, fill: palette.shore, outline: Colour::CLEAR });
            continue;
        }
        let first = points.len();
        points.extend(land.points.iter().map(project));
        rings.extend(land.rings.iter().map(|ring| first + ring.start..first + ring.end));
        triangles.extend(land.triangles().iter().map(|&i| first as u32 + i));
        let mut reached = None;
        for (from, to) in land.sides().filter(|&side| land.is_shore(side)) {
            if reached.replace(to) != Some(from) {
                paths.push(vec![points[first + from]]);
            }
            let next = points[first + to];
            let path = paths.last_mut().expect("one was just started");
            let last = path[path.len() - 1];
            if (next[0] - last[0]).hypot(next[1] - last[1]) > 0.8 {
                path.push(next);
            }
        }
    }
    paths.retain(|path| path.len() > 1);
    shore.push(Mark::Lines { paths, width: 0.7, colour: palette.shore });
    (Mark::Area { points, rings, triangles, colour: palette.land }, shore)
}

/// The domain's edges. A closed edge is solid, and an open one dashed.
pub fn edges(domain: &Domain, view: &Projection, palette: &Palette) -> Mark {
    let corners = view.rect(domain.grid.extent()).outline();
    let edges = domain.edges;
    let mut paths = Vec::new();
    let sides = corners.windows(2).zip([edges.north, edges.east, edges.south, edges.west]);
    // A ring has only its northern and southern edges.
    for (ends, edge) in sides.step_by(if domain.grid.wraps() { 2 } else { 1 }) {
        let [x, y] = ends[0];
        let [dx, dy] = [ends[1][0] - x, ends[1][1] - y];
        let (pieces, drawn) = if edge == Edge::Closed { (1.0, 1.0) } else { ((dx.hypot(dy) / 9.0).ceil(), 0.5) };
        let at = |piece: f32| [x + dx * piece / pieces, y + dy * piece / pieces];
        paths.extend((0..pieces as usize).map(|i| vec![at(i as f32), at(i as f32 + drawn)]));
    }
    Mark::Lines { paths, width: 1.0, colour: palette.quiet_text.faded(0.7) }
}

pub fn borders(domain: &Domain, view: &Projection, palette: &Palette) -> Mark {
    let mut paths = Vec::new();
    for (cell, region) in domain.water() {
        let differs = |east, north| {
            let beside = domain.grid.neighbour(cell, east, north).and_then(|beside| domain.regions.get(beside));
            beside.is_some_and(|other| other != region)
        };
        let rect = view.rect(domain.grid.bounds(cell));
        if differs(1, 0) {
            paths.push(vec![[rect.right, rect.top], [rect.right, rect.bottom]]);
        }
        if differs(0, 1) {
            paths.push(vec![[rect.left, rect.top], [rect.right, rect.top]]);
        }
    }
    Mark::Lines { paths, width: 1.2, colour: palette.text.faded(0.55) }
}

/// A round length, in the lower left corner. It is true from north to south everywhere, but from west to east only at
/// the domain's middle latitude, which it names where the difference would pass a tenth.
pub fn scale_bar(scene: &mut Scene, grid: &Grid, ruler: Option<Ruler>, view: &Projection, palette: &Palette) {
    let plot = view.plot;
    let is_plane = grid.geometry.is_plane();
    let (per_degree, unit) = match ruler {
        Some(ruler) => (ruler.per_degree, ""),
        None if is_plane => (KILOMETRES_PER_DEGREE, " km"),
        None => (NAUTICAL_MILES_PER_DEGREE, " nmi"),
    };
    let per_point = per_degree / view.scale[1];
    let length = round_down(per_point * f64::from((0.2 * plot.width()).min(110.0)));
    let (middle, seen) = (grid.extent().centre().lat, view.visible());
    let is_far = |lat: &f64| (lat.to_radians().cos() / middle.to_radians().cos() - 1.0).abs() > 0.1;
    let where_true = (!is_plane && [seen.south, seen.north].iter().any(is_far))
        .then(|| format!(" at {}", latitude_label(middle.round())));
    let [left, foot] = [plot.left + 8.0, plot.bottom - 8.0];
    let right = left + (length / per_point) as f32;
    let text = format!("{}{unit}{}", round_number(length), where_true.unwrap_or_default());
    let label = Label { size: 10.5, ..Label::new(text, [right + 5.0, foot - 3.0], Align::Left, palette.text) };
    let back =
        Rect { left: left - 4.0, top: foot - 11.0, right: label.at[0] + label.width() + 2.0, bottom: foot + 4.0 };
    if back.right < plot.right && plot.height() > 60.0 {
        scene.fill(back, palette.page.faded(0.7));
        scene.line(vec![[left, foot - 5.0], [left, foot], [right, foot], [right, foot - 5.0]], 1.3, palette.text);
        scene.text(label);
    }
}

/// The sea, hatched wherever the model does not have it. No plain colour would do, since some data have each.
pub fn sea(domain: &Domain, view: &Projection, palette: &Palette) -> [Mark; 3] {
    const SPACING: f32 = 6.0;
    let (grid, plot) = (&domain.grid, view.plot);
    let feet = (1..).map(|i| plot.left - plot.height() + SPACING * i as f32).take_while(|&x| x < plot.right);
    let diagonal = |foot: f32| {
        [foot.max(plot.left), (foot + plot.height()).min(plot.right)].map(|x| [x, plot.bottom - (x - foot)]).to_vec()
    };
    let mut stretches = Vec::new();
    for row in 0..grid.rows {
        let cells: Vec<_> = (0..grid.columns).map(|column| grid.cell(column, row)).collect();
        for run in
            cells.chunk_by(|&a, &b| domain.is_water(a) == domain.is_water(b)).filter(|run| domain.is_water(run[0]))
        {
            let [first, last] = [run[0], run[run.len() - 1]].map(|cell| view.rect(grid.bounds(cell)));
            stretches.push((Rect { right: last.right, ..first }, TilePart::Whole, palette.sea));
        }
    }
    stretches.retain(|(rect, ..)| rect.touches(&plot));
    [
        Mark::Tiles(vec![(plot, TilePart::Whole, palette.sea)]),
        Mark::Lines { paths: feet.map(diagonal).collect(), width: 1.0, colour: palette.beyond },
        Mark::Tiles(stretches),
    ]
}
