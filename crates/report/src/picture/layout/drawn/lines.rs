//! The line of each edge: through its bends, beside its twins and around other vertices.

use std::collections::BTreeMap;

use rewnet_model::{Area, Point};

use super::seating::{Seating, segments};
use crate::picture::{Edge, Picture, Shape};

/// Between the middles of straight edges that join the same two vertices.
const TWIN_GAP: f64 = 20.0;
/// How far from a vertex a line turns that goes around it.
const DETOUR_GAP: f64 = 14.0;
/// Nearer lines look like one.
const LINE_GAP: f64 = 4.0;
const MOST_DETOURS: usize = 6;

/// The first segment of an edge's line that runs through a vertex other than its ends, and that vertex.
fn obstacle(line: &[Point], ends: [usize; 2], outlines: &[Area]) -> Option<(usize, Area)> {
    segments(line).enumerate().find_map(|(at, segment)| {
        let others = outlines.iter().enumerate().filter(|(other, _)| !ends.contains(other));
        let cut = others.map(|(_, &area)| area).filter(|area| area.grown(1.0).is_cut_by(segment));
        let distance = |area: &Area| (area.centre - segment[0]).length();
        Some((at, cut.min_by(|a, b| distance(a).total_cmp(&distance(b)))?))
    })
}

/// How many edges run through a vertex if they follow the drawing.
pub fn blocked(picture: &Picture, seating: &Seating) -> usize {
    let is_blocked = |&(at, edge): &(usize, &Edge)| {
        obstacle(&seating.line(picture, at), [edge.from, edge.to], &seating.outlines).is_some()
    };
    picture.edges.iter().enumerate().filter(is_blocked).count()
}

/// How many edges share a stretch with another copy of the same drawn arc, as those of a coloured
/// net may. Nobody can tell then where either leads.
pub fn merged(picture: &Picture, seating: &Seating) -> usize {
    let edges = &picture.edges;
    let bent = Vec::from_iter((0..edges.len()).filter(|&edge| edges[edge].bends.len() > 1));
    let are_merged = |a: usize, b: usize| {
        let shift = seating.bends[b][0] - seating.bends[a][0];
        let is_along =
            |[from, to]: [Point; 2]| (to - from).unit().turned().dot(shift).abs() < LINE_GAP;
        a != b && edges[a].bends == edges[b].bends && segments(&seating.bends[a]).any(is_along)
    };
    bent.iter().filter(|&&a| bent.iter().any(|&b| are_merged(a, b))).count()
}

/// Each from the border of its source to that of its target.
pub fn lines(picture: &Picture, seating: &Seating) -> Vec<Vec<Point>> {
    let mut lines = Vec::from_iter((0..picture.edges.len()).map(|at| seating.line(picture, at)));
    part_twins(picture, &mut lines);
    for (edge, line) in picture.edges.iter().zip(&mut lines) {
        let ends = [edge.from, edge.to];
        go_around(line, ends, &seating.outlines);
        for end in ends {
            line[0] = border(picture.vertices[end].shape, seating.outlines[end], line[1]);
            line.reverse();
        }
    }
    lines
}

/// Bows straight lines that join the same two vertices.
fn part_twins(picture: &Picture, lines: &mut [Vec<Point>]) {
    let mut twins = BTreeMap::<_, Vec<usize>>::new();
    for (at, edge) in picture.edges.iter().enumerate().filter(|&(at, _)| lines[at].len() == 2) {
        twins.entry((edge.from.min(edge.to), edge.from.max(edge.to))).or_default().push(at);
    }
    for twins in twins.values().filter(|twins| twins.len() > 1) {
        let (from, to) = (lines[twins[0]][0], lines[twins[0]][1]);
        for (rank, &edge) in twins.iter().enumerate() {
            let aside = TWIN_GAP * (rank as f64 - (twins.len() - 1) as f64 / 2.0);
            lines[edge].insert(1, (from + to) * 0.5 + (to - from).unit().turned() * aside);
        }
    }
}

/// Bends a line around the vertices that it would run through, if a few bends clear it.
fn go_around(line: &mut Vec<Point>, ends: [usize; 2], outlines: &[Area]) {
    let mut bent = line.clone();
    for _ in 0..=MOST_DETOURS {
        let Some((at, area)) = obstacle(&bent, ends, outlines) else {
            *line = bent;
            return;
        };
        let across = (bent[at + 1] - bent[at]).unit().turned();
        let reach = area.half.x * across.x.abs() + area.half.y * across.y.abs() + DETOUR_GAP;
        let nearer = (bent[at] - area.centre).dot(across).signum();
        let mut turns =
            [nearer, -nearer].into_iter().map(|side| area.centre + across * (side * reach));
        let is_free = |&centre: &Point| {
            let spot = Area { centre, ..Area::default() }.grown(DETOUR_GAP / 2.0);
            !outlines.iter().any(|&other| spot.meets(other))
        };
        let Some(turn) = turns.find(is_free) else { return };
        bent.insert(at + 1, turn);
    }
}

/// Where the line from the centre of a vertex toward a point leaves the vertex.
fn border(shape: Shape, Area { centre, half }: Area, toward: Point) -> Point {
    let way = (toward - centre).unit();
    match shape {
        Shape::Place { .. } => centre + way * half.x,
        _ => centre + way * f64::min(half.x / way.x.abs(), half.y / way.y.abs()).min(half.length()),
    }
}

/// The direction in which the border of a vertex faces at one of its points.
pub fn outward(shape: Shape, outline: Area, point: Point) -> Point {
    let way = point - outline.centre;
    match shape {
        Shape::Place { .. } => way.unit(),
        _ if way.x.abs() > way.y.abs() => Point { x: way.x.signum(), y: 0.0 },
        _ => Point { x: 0.0, y: way.y.signum() },
    }
}
