//! Seats for the vertices that a drawing has no room or no position for, such as those of a rule.

use std::collections::VecDeque;

use rewnet_model::{Area, Point};

use super::seating::{Seating, segments};
use crate::picture::{Edge, Picture};

/// Between the seats that are tried.
const PITCH: f64 = 30.0;
/// How many of those steps from its wish a vertex looks at first.
const REACH: i32 = 6;
/// Between a newcomer and any other vertex.
const ROOM: f64 = 36.0;
/// A line through a vertex is as bad as this much distance.
const CROSSING_COST: f64 = 250.0;
/// How often the wishes are evened out.
const PASSES: usize = 40;

/// Moves the vertices that are `crowded_out` aside, and seats those that were never drawn.
pub fn seat(picture: &Picture, seating: &mut Seating, seated: &[usize], crowded_out: &[usize]) {
    let mut neighbours = vec![Vec::new(); picture.vertices.len()];
    for &Edge { from, to, .. } in &picture.edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let undrawn = wish(picture, &neighbours, &mut seating.outlines);
    let mut is_seated = vec![false; picture.vertices.len()];
    for &vertex in seated {
        is_seated[vertex] = true;
    }
    let mut edges = Vec::from_iter(0..picture.edges.len());
    let mut ink = Vec::new();
    for &vertex in crowded_out.iter().chain(&undrawn) {
        let has_ends = |&mut edge: &mut usize| {
            is_seated[picture.edges[edge].from] && is_seated[picture.edges[edge].to]
        };
        for edge in edges.extract_if(.., has_ends) {
            ink.extend(segments(&seating.line(picture, edge)));
        }
        let outlines = &seating.outlines;
        let others = (0..outlines.len()).filter(|&other| is_seated[other]);
        let others = Vec::from_iter(others.map(|other| (other, outlines[other])));
        let partners = neighbours[vertex].iter().filter(|&&other| is_seated[other]);
        let partners = Vec::from_iter(partners.map(|&other| (other, outlines[other].centre)));
        seating.outlines[vertex].centre = best_seat(outlines[vertex], &partners, &others, &ink);
        is_seated[vertex] = true;
    }
}

/// Puts each vertex that was never drawn amid its neighbours, or below the drawing if no way leads
/// there from it. Gives those vertices, the nearest to the drawing first.
fn wish(picture: &Picture, neighbours: &[Vec<usize>], outlines: &mut [Area]) -> Vec<usize> {
    let all = 0..outlines.len();
    let mut is_known = Vec::from_iter(picture.vertices.iter().map(|own| own.drawn_at.is_some()));
    let mut queue = VecDeque::from_iter(all.clone().filter(|&vertex| is_known[vertex]));
    let drawing = Area::around(queue.iter().map(|&vertex| outlines[vertex].centre));
    let below = Point { x: drawing.low().x, y: drawing.high().y + 4.0 * PITCH };
    let (mut undrawn, mut rest) = (Vec::new(), all);
    loop {
        while let Some(vertex) = queue.pop_front() {
            for &next in &neighbours[vertex] {
                if !std::mem::replace(&mut is_known[next], true) {
                    outlines[next].centre = outlines[vertex].centre;
                    undrawn.push(next);
                    queue.push_back(next);
                }
            }
        }
        let Some(apart) = rest.find(|&vertex| !is_known[vertex]) else { break };
        (is_known[apart], outlines[apart].centre) = (true, below);
        undrawn.push(apart);
        queue.push_back(apart);
    }
    for _ in 0..PASSES {
        for &vertex in undrawn.iter().filter(|&&vertex| !neighbours[vertex].is_empty()) {
            let centres = neighbours[vertex].iter().map(|&other| outlines[other].centre);
            let sum = centres.fold(Point::default(), |sum, centre| sum + centre);
            outlines[vertex].centre = sum * (1.0 / neighbours[vertex].len() as f64);
        }
    }
    undrawn
}

/// A free seat near the wish, off the lines, and with short and clear ways to the partners.
fn best_seat(
    wish: Area,
    partners: &[(usize, Point)],
    others: &[(usize, Area)],
    ink: &[[Point; 2]],
) -> Point {
    let mut pitch = PITCH;
    loop {
        let region = wish.grown(f64::from(REACH) * pitch + ROOM);
        let others = Vec::from_iter(others.iter().filter(|(_, other)| region.meets(*other)));
        let ink = Vec::from_iter(ink.iter().filter(|&&segment| region.is_cut_by(segment)));
        let cost = |seat: Area| {
            let mut crossings =
                ink.iter().filter(|&&&line| seat.grown(8.0).is_cut_by(line)).count();
            let mut length = 0.0;
            for &(partner, centre) in partners {
                let is_in_way = |&&&(other, area): &&&(usize, Area)| {
                    other != partner && area.grown(8.0).is_cut_by([seat.centre, centre])
                };
                crossings += others.iter().filter(is_in_way).count();
                length += (centre - seat.centre).length() / partners.len() as f64;
            }
            (seat.centre - wish.centre).length() + length + CROSSING_COST * crossings as f64
        };
        // Of two that are equal, the one below or to the right keeps the drawing's corner.
        let steps = || (-REACH..=REACH).rev().map(|steps| f64::from(steps) * pitch);
        let seats = steps().flat_map(|y| steps().map(move |x| Point { x, y }));
        let seats = seats.map(|way| Area { centre: wish.centre + way, ..wish });
        let free =
            seats.filter(|seat| others.iter().all(|(_, other)| !seat.grown(ROOM).meets(*other)));
        match free.map(|seat| (cost(seat), seat)).min_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((_, seat)) => return seat.centre,
            None => pitch *= 1.5,
        }
    }
}
