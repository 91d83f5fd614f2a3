//! Where each text stands: beside what it names, over nothing else, and off the lines if it can be.

use rewnet_model::{Area, Point};

use super::seating::segments;
use crate::picture::layout::{Anchor, LABEL_GAP};
use crate::picture::{Picture, text};

/// The sides of a vertex where its name may stand, the best first.
const SIDES: [(f64, f64); 8] =
    [(0., 1.), (0., -1.), (1., 0.), (-1., 0.), (1., 1.), (-1., 1.), (1., -1.), (-1., -1.)];
/// How far along its segment the text of an edge may stand, the best first.
const SHARES: [f64; 5] = [0.5, 0.35, 0.65, 0.2, 0.8];
/// How often each text looks for a better spot.
const PASSES: usize = 3;

#[derive(Clone, Copy)]
pub struct Label {
    pub area: Area,
    pub anchor: Anchor,
}

impl Label {
    pub fn anchor_point(&self) -> Point {
        let Area { centre, half } = self.area;
        Point { x: centre.x + self.anchor.side() * half.x, ..centre }
    }
}

pub struct Labels {
    pub of_vertices: Vec<Label>,
    pub of_edges: Vec<Label>,
    /// How many have a line through them.
    pub crossed: usize,
}

/// A spot for a text, with what is wrong with it wherever the other texts are.
#[derive(Clone, Copy)]
struct Spot {
    label: Label,
    /// The lines through it.
    crossings: usize,
    /// Whether it is so near another vertex that it could be that one's name.
    is_ambiguous: bool,
}

fn half_size(lines: &[String]) -> Point {
    Point { x: text::width(lines), y: text::height(lines) } * 0.5
}

fn beside_vertex(outline: Area, half: Point) -> Vec<Label> {
    let label = |(x, y): (f64, f64)| {
        let gap = if x != 0.0 && y != 0.0 { 0.0 } else { LABEL_GAP - 2.0 * y.abs() };
        let reach = outline.grown(gap).half + half;
        let centre = outline.centre + Point { x: x * reach.x, y: y * reach.y };
        let anchor = [Anchor::End, Anchor::Middle, Anchor::Start][(x + 1.0) as usize];
        Label { area: Area { centre, half }, anchor }
    };
    SIDES.map(label).into()
}

fn beside_line(line: &[Point], half: Point) -> Vec<Label> {
    let length = |&[from, to]: &[Point; 2]| (to - from).length();
    let longest = segments(line).max_by(|a, b| length(a).total_cmp(&length(b)));
    let [from, to] = longest.expect("a line has two ends");
    let across = (to - from).unit().turned();
    let reach = half.x * across.x.abs() + half.y * across.y.abs() + LABEL_GAP / 2.0;
    // The upper right side comes first.
    let aside = across * reach.copysign(across.x - across.y);
    let label = |centre| Label { area: Area { centre, half }, anchor: Anchor::Start };
    let points = SHARES.iter().map(|&share| from + (to - from) * share);
    points.flat_map(|point| [label(point + aside), label(point - aside)]).collect()
}

/// Those of the labels that cover no vertex. `owner` is the vertex that they name, if any.
fn spots(
    labels: Vec<Label>,
    owner: Option<usize>,
    outlines: &[Area],
    ink: &[[Point; 2]],
) -> Vec<Spot> {
    let corners = labels.iter().flat_map(|label| [label.area.low(), label.area.high()]);
    let region = Area::around(corners).grown(2.0 * LABEL_GAP);
    let near =
        outlines.iter().enumerate().filter(|&(at, &area)| Some(at) != owner && region.meets(area));
    let near = Vec::from_iter(near.map(|(_, &area)| area));
    let ink = Vec::from_iter(ink.iter().copied().filter(|&segment| region.is_cut_by(segment)));
    let is_within = |label: &Label, gap| near.iter().any(|&area| label.area.grown(gap).meets(area));
    let spot = |label: Label| Spot {
        label,
        crossings: ink.iter().filter(|&&segment| label.area.grown(1.5).is_cut_by(segment)).count(),
        is_ambiguous: owner.is_some() && is_within(&label, 2.0 * LABEL_GAP),
    };
    labels.into_iter().filter(|label| !is_within(label, 1.0)).map(spot).collect()
}

/// `None` if some text has no room.
pub fn place(picture: &Picture, outlines: &[Area], lines: &[Vec<Point>]) -> Option<Labels> {
    let ink = Vec::from_iter(lines.iter().flat_map(|line| segments(line)));
    let mut choices = Vec::new();
    for (at, (vertex, &outline)) in picture.vertices.iter().zip(outlines).enumerate() {
        let labels = beside_vertex(outline, half_size(&vertex.lines));
        choices.push(spots(labels, Some(at), outlines, &ink));
    }
    let mut of_edges = Vec::new();
    for (edge, line) in picture.edges.iter().zip(lines) {
        let labels = beside_line(line, half_size(&edge.lines));
        of_edges.push(labels[0]);
        if !edge.lines.is_empty() {
            choices.push(spots(labels, None, outlines, &ink));
        }
    }
    let chosen = choose(&choices)?;
    let (of_vertices, of_weights) = chosen.split_at(outlines.len());
    let weighted =
        picture.edges.iter().zip(&mut of_edges).filter(|(edge, _)| !edge.lines.is_empty());
    for ((_, label), spot) in weighted.zip(of_weights) {
        *label = spot.label;
    }
    Some(Labels {
        of_vertices: of_vertices.iter().map(|spot| spot.label).collect(),
        of_edges,
        crossed: chosen.iter().filter(|spot| spot.crossings > 0).count(),
    })
}

/// One spot for each text, such that no two overlap.
fn choose(choices: &[Vec<Spot>]) -> Option<Vec<Spot>> {
    let region = |spots: &Vec<Spot>| {
        let areas = spots.iter().map(|spot| spot.label.area);
        Area::around(areas.flat_map(|area| [area.low(), area.high()])).grown(LABEL_GAP)
    };
    let regions: Vec<_> = choices.iter().map(region).collect();
    let rivals_of = |text: usize| {
        let is_rival = |&other: &usize| other != text && regions[text].meets(regions[other]);
        Vec::from_iter((0..choices.len()).filter(is_rival))
    };
    let rivals: Vec<_> = (0..choices.len()).map(rivals_of).collect();
    let overlaps = |text: usize, spot: &Spot, chosen: &[Option<Spot>]| {
        let others = rivals[text].iter().filter_map(|&other| chosen[other]);
        others.filter(|other| spot.label.area.grown(2.0).meets(other.label.area)).count()
    };
    let mut chosen = vec![None; choices.len()];
    for _ in 0..PASSES {
        for (text, spots) in choices.iter().enumerate() {
            let faults =
                |spot: &&Spot| (overlaps(text, spot, &chosen), spot.crossings, spot.is_ambiguous);
            chosen[text] = Some(*spots.iter().min_by_key(faults)?);
        }
    }
    let alone = |text: usize| chosen[text].filter(|spot| overlaps(text, spot, &chosen) == 0);
    (0..choices.len()).map(alone).collect()
}
