//! Where a file puts its nodes and the bends of its arcs, and how much of that can be used.
//!
//! Positions change no answer, so whatever is amiss in them is passed over.

use rewnet_model::{ArcKind, Area, Node, Place, Placement, Point, Tran};
use rustc_hash::FxHashMap;

/// A greater coordinate is no position.
const MAX_COORDINATE: f64 = 1e9;
/// Nor is a point that is this many times further from the middle than half of the nodes are.
const STRAY_FACTOR: f64 = 50.0;
/// The most nodes that are drawn side by side where the file has them on one spot.
const MOST_IN_PILE: usize = 12;
const MOST_BENDS: usize = 40;
/// The bends of an arc are out of order if another order gives less than this share of its length.
const SHUFFLED_SHARE: f64 = 0.9;
/// Between two pages, in the pixels of an editor.
const PAGE_GAP: f64 = 90.0;

/// A place or a transition, by its index among those of the file. A coloured one counts once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NodeIndex {
    Place(usize),
    Transition(usize),
}

/// What one page of a file says, in the pixels of an editor.
#[derive(Debug, Default)]
pub struct Sketch {
    pub centres: Vec<(NodeIndex, Point)>,
    pub arcs: Vec<BentArc>,
}

/// An arc that is not straight, between nodes with these indices.
#[derive(Debug)]
pub struct BentArc {
    pub place: usize,
    pub transition: usize,
    /// All that it may be read as.
    pub kinds: Vec<ArcKind>,
    /// From the place to the transition.
    pub bends: Vec<Point>,
}

fn is_in_range(point: Point) -> bool {
    point.x.abs() <= MAX_COORDINATE && point.y.abs() <= MAX_COORDINATE
}

fn median(numbers: impl Iterator<Item = f64>) -> f64 {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_by(f64::total_cmp);
    numbers.get(numbers.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// Tells whether a point is anywhere near these.
fn nearness(points: &[Point]) -> impl Fn(Point) -> bool + use<> {
    let middle = Point {
        x: median(points.iter().map(|point| point.x)),
        y: median(points.iter().map(|point| point.y)),
    };
    let distances = points.iter().map(|&point| (point - middle).length());
    let reach = STRAY_FACTOR * median(distances.filter(|&distance| distance > 0.0));
    move |point| (point - middle).length() <= reach
}

/// The bends of a line between two ends. Some programs save them in no order, as the contest's
/// files show. Stretches are then reversed for as long as that shortens the line.
fn in_order([start, end]: [Point; 2], bends: &[Point]) -> Vec<Point> {
    let distance = |a: Point, b: Point| (a - b).length();
    let length =
        |line: &[Point]| line.windows(2).map(|pair| distance(pair[0], pair[1])).sum::<f64>();
    let mut line = [&[start], bends, &[end]].concat();
    let as_saved = length(&line);
    for _ in bends {
        for first in 1..bends.len() {
            for last in first + 1..=bends.len() {
                let (before, after) = (line[first - 1], line[last + 1]);
                let now = distance(before, line[first]) + distance(line[last], after);
                if distance(before, line[last]) + distance(line[first], after) < now {
                    line[first..=last].reverse();
                }
            }
        }
    }
    if length(&line) < SHUFFLED_SHARE * as_saved { &line[1..=bends.len()] } else { bends }.to_vec()
}

impl Sketch {
    /// The nodes whose positions someone has chosen.
    fn chosen_centres(&self) -> Vec<(NodeIndex, Point)> {
        let spot = |point: Point| [point.x, point.y].map(|number| (number + 0.0).to_bits());
        let mut centres = self.centres.clone();
        centres.retain(|&(_, centre)| is_in_range(centre));
        let mut piles = FxHashMap::<_, [usize; 2]>::default();
        for &(node, centre) in &centres {
            let is_place = matches!(node, NodeIndex::Place(_));
            piles.entry(spot(centre)).or_default()[usize::from(is_place)] += 1;
        }
        // WoPeD saves a choice as several transitions on one spot. A pile of both kinds, or a
        // high one, is where a program puts whatever has no position.
        piles.retain(|_, &mut [a, b]| a.min(b) == 0 && a.max(b) <= MOST_IN_PILE);
        centres.retain(|&(_, centre)| piles.contains_key(&spot(centre)));
        // One spot alone says nothing, as where a page holds only a place that others share.
        if piles.len() < 2 || 2 * piles.len() <= centres.len() {
            centres.clear();
        }
        centres
    }

    /// The usable part. `members` gives the nodes of the model that one of the file stands for.
    pub fn placement(&self, members: impl Fn(NodeIndex) -> Vec<Node>) -> Placement {
        let centres = self.chosen_centres();
        let is_near = nearness(&Vec::from_iter(centres.iter().map(|&(_, centre)| centre)));
        let mut placement = Placement::default();
        for &(node, centre) in centres.iter().filter(|&&(_, centre)| is_near(centre)) {
            let members = members(node);
            if members.len() > MOST_IN_PILE {
                return Placement::default();
            }
            placement.centres.extend(members.into_iter().map(|member| (member, centre)));
        }
        if placement.centres.is_empty() {
            return placement;
        }
        for BentArc { place, transition, kinds, bends } in &self.arcs {
            let places = members(NodeIndex::Place(*place));
            let transitions = members(NodeIndex::Transition(*transition));
            let centre = |nodes: &[Node]| placement.centres.get(nodes.first()?).copied();
            let Some(ends) = centre(&places).zip(centre(&transitions)) else { continue };
            if bends.len() > MOST_BENDS || !bends.iter().all(|&bend| is_near(bend)) {
                continue;
            }
            let bends = in_order(ends.into(), bends);
            for transition in transitions {
                for place in &places {
                    let key = |kind| (Tran(transition.name()), kind, Place(place.name()));
                    placement.bends.extend(kinds.iter().map(|&kind| (key(kind), bends.clone())));
                }
            }
        }
        placement
    }
}

/// Several pages as one, in rows. A node that is on several stays on the first.
pub fn side_by_side(pages: impl IntoIterator<Item = Placement>) -> Placement {
    let mut pages = Vec::from_iter(pages.into_iter().filter(|page| !page.centres.is_empty()));
    if pages.len() <= 1 {
        return pages.pop().unwrap_or_default();
    }
    let size = |page: &Placement| Area::around(page.points()).grown(PAGE_GAP / 2.0).half * 2.0;
    // Rows of this width make the whole about as wide as a screen is for its height.
    let width = 1.5 * pages.iter().map(size).map(|size| size.x * size.y).sum::<f64>().sqrt();
    let (mut all, mut corner, mut bottom) = (Placement::default(), Point::default(), 0.0);
    for mut page in pages {
        let Placement { centres, bends } = &mut page;
        centres.retain(|node, _| !all.centres.contains_key(node));
        bends.retain(|&(transition, _, place), _| {
            [Node::Tran(transition), Node::Place(place)].iter().all(|end| centres.contains_key(end))
        });
        if centres.is_empty() {
            continue;
        }
        let size = size(&page);
        if corner.x + size.x > width {
            corner = Point { x: 0.0, y: bottom };
        }
        page.shift(corner - Area::around(page.points()).grown(PAGE_GAP / 2.0).low());
        corner.x += size.x;
        bottom = f64::max(bottom, corner.y + size.y);
        all.centres.extend(page.centres);
        all.bends.extend(page.bends);
    }
    all
}
