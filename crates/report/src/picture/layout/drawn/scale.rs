//! The scale of a drawing, and a seat of its own for each vertex that was drawn.

use rewnet_model::{Area, Point};

use super::newcomers;
use super::seating::{LEAST_GAP, Seating};
use crate::picture::layout::place_radius;
use crate::picture::{Edge, Picture, Shape, Vertex, text};

/// Half the side of a transition.
const BOX_HALF: f64 = 14.0;
/// Between two nodes, so that an arrow fits.
const ARROW_ROOM: f64 = 26.0;
/// Between the centres of two nodes that were drawn on one spot.
const PAIR_PITCH: f64 = 46.0;
/// An arc runs along a pile if the cosine between the two is above this.
const ALONG: f64 = 0.9;
/// For its few most crowded nodes, a drawing gets at most this many times the scale that is
/// enough for half of them. A pile multiplies that by its height.
const MOST_STRETCH: f64 = 2.2;
/// At a greater scale, the nodes are as good as on one spot.
const MAX_SCALE: f64 = 10_000.0;
/// A drawing is used if at least one of so many nodes is in it.
const NODES_PER_DRAWN: usize = 4;

/// The vertices that were drawn on one spot: mostly just one.
struct Pile {
    spot: Point,
    /// Each with its way from the spot, in pixels.
    members: Vec<(usize, Point)>,
    /// Half the size of all of them together.
    half: Point,
}

fn half_size(vertex: &Vertex) -> Point {
    let half =
        if let Shape::Place { tokens } = vertex.shape { place_radius(tokens) } else { BOX_HALF };
    Point { x: half, y: half }
}

impl Pile {
    /// Lines the vertices up across the ways in which their arcs leave, each on the side of its own.
    fn new(picture: &Picture, ways: &[Vec<Point>], spot: Point, members: &[usize]) -> Self {
        let vertices = &picture.vertices;
        let all_ways = || members.iter().flat_map(|&member| &ways[member]);
        let is_column = all_ways().map(|way| way.x.abs() - way.y.abs()).sum::<f64>() >= 0.0;
        let mut axis = if is_column { Point { x: 0.0, y: 1.0 } } else { Point { x: 1.0, y: 0.0 } };
        // On a slant, arcs can leave both upright and level.
        if members.len() > 2 && all_ways().any(|way| way.dot(axis).abs() > ALONG) {
            axis = Point { x: 1.0, y: 1.0 };
        }
        let side = |member: usize| ways[member].iter().map(|way| way.dot(axis)).sum::<f64>();
        let mut members = members.to_vec();
        // Rounding keeps the members of a family in their order.
        members.sort_by_key(|&member| (side(member) * 100.0).round() as i64);
        // A pair has its names on the outside. More need room for them in between.
        let room = |&member: &usize| {
            let Vertex { lines, .. } = &vertices[member];
            let text = if axis.y > 0.0 { text::height(lines) } else { text::width(lines) };
            2.0 * half_size(&vertices[member]).x
                + LEAST_GAP
                + if members.len() > 2 { text } else { 0.0 }
        };
        let pitch = members.iter().map(room).fold(PAIR_PITCH, f64::max);
        let reach = (members.len() - 1) as f64 * pitch / 2.0;
        let offsets = (0..).map(|rank| axis * (f64::from(rank) * pitch - reach));
        let half = half_size(&vertices[members[0]]) + axis * reach;
        Self { spot, members: members.into_iter().zip(offsets).collect(), half }
    }

    /// The least scale at which an arrow fits between the two.
    fn scale_apart_from(&self, other: &Self) -> f64 {
        let (way, room) = (self.spot - other.spot, self.half + other.half);
        f64::min((room.x + ARROW_ROOM) / way.x.abs(), (room.y + ARROW_ROOM) / way.y.abs())
    }
}

/// For each vertex, the directions in which its edges were drawn to leave it.
fn ways(picture: &Picture) -> Vec<Vec<Point>> {
    let mut ways = vec![Vec::new(); picture.vertices.len()];
    for Edge { from, to, bends, .. } in &picture.edges {
        let [Some(start), Some(end)] = [*from, *to].map(|end| picture.vertices[end].drawn_at)
        else {
            continue;
        };
        ways[*from].push((*bends.first().unwrap_or(&end) - start).unit());
        ways[*to].push((*bends.last().unwrap_or(&start) - end).unit());
    }
    ways
}

fn piles(picture: &Picture) -> Vec<Pile> {
    let ways = ways(picture);
    let vertices = picture.vertices.iter().enumerate();
    let mut drawn =
        Vec::from_iter(vertices.filter_map(|(at, vertex)| Some((vertex.drawn_at?, at))));
    drawn.sort_by(|(a, _), (b, _)| (a.x + 0.0).total_cmp(&(b.x + 0.0)).then(a.y.total_cmp(&b.y)));
    let pile = |same: &[(Point, usize)]| {
        let (spots, members): (Vec<_>, Vec<_>) = same.iter().copied().unzip();
        Pile::new(picture, &ways, spots[0], &members)
    };
    drawn.chunk_by(|(a, _), (b, _)| a == b).map(pile).collect()
}

/// The least scale at which the piles are apart, but for a few that nearly share a spot.
fn scale(piles: &[Pile]) -> Option<f64> {
    let need = |pile: &Pile| {
        let others = piles.iter().filter(|other| other.spot != pile.spot);
        others.map(|other| pile.scale_apart_from(other)).reduce(f64::max)
    };
    let mut needs = Vec::from_iter(piles.iter().filter_map(need));
    needs.sort_by(f64::total_cmp);
    let highest = piles.iter().map(|pile| pile.members.len()).max()?;
    let most = MOST_STRETCH * highest as f64 * needs.get(needs.len().saturating_sub(1) / 2)?;
    needs.into_iter().rfind(|&need| need <= most).filter(|&scale| scale <= MAX_SCALE)
}

/// `None` if too little of the picture was drawn.
pub fn seat(picture: &Picture) -> Option<Seating> {
    let vertices = &picture.vertices;
    let drawn = vertices.iter().filter(|vertex| vertex.drawn_at.is_some()).count();
    if NODES_PER_DRAWN * drawn < vertices.len() {
        return None;
    }
    let piles = piles(picture);
    let scale = scale(&piles)?;
    let outline = |vertex| Area { centre: Point::default(), half: half_size(vertex) };
    let mut outlines: Vec<_> = vertices.iter().map(outline).collect();
    let mut offsets = vec![Point::default(); vertices.len()];
    let (mut seated, mut crowded_out) = (Vec::<usize>::new(), Vec::new());
    for pile in &piles {
        for &(member, offset) in &pile.members {
            (outlines[member].centre, offsets[member]) = (pile.spot * scale + offset, offset);
            let room = outlines[member].grown(LEAST_GAP - 1.0);
            let is_free = seated.iter().all(|&other| !room.meets(outlines[other]));
            if is_free { &mut seated } else { &mut crowded_out }.push(member);
        }
    }
    // The arcs of a pile run side by side.
    let bends = picture.edges.iter().map(|edge| {
        let offset = (offsets[edge.from] + offsets[edge.to]) * 0.5;
        edge.bends.iter().map(|&bend| bend * scale + offset).collect()
    });
    let mut seating = Seating { scale, outlines, bends: bends.collect() };
    newcomers::seat(picture, &mut seating, &seated, &crowded_out);
    Some(seating)
}
