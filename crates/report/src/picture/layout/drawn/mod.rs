//! A layout that follows the author's drawing.
//!
//! As in an editor, transitions are small boxes and every name stands outside its node. The
//! drawing is enlarged until the names have room.

mod labels;
mod lines;
mod newcomers;
mod scale;
mod seating;

use rewnet_model::{Area, Point};

use super::{Figure, Layout, MARGIN, Route};
use crate::picture::Picture;
use labels::Labels;
pub use scale::seat;
pub use seating::Seating;

/// The drawing is enlarged by this factor at a time, at most so often.
const ZOOM_STEP: f64 = 1.13;
const ZOOM_STEPS: i32 = 14;
/// To clear the lines off all vertices and texts is worth this much enlargement.
const CLEARANCE_WORTH: f64 = 15.0;
/// If more than one of so many edges runs through a vertex or along another edge, the positions
/// do not suit the arcs, as when a program lists the nodes in rows.
const EDGES_PER_UNCLEAR: usize = 4;
/// So many may do that in any drawing.
const FEW_UNCLEAR: usize = 6;
/// A drawing with more pixels for each vertex is too blank to be followed.
const MOST_ROOM: f64 = 350.0 * 350.0;

/// One way to draw the picture.
struct Attempt {
    outlines: Vec<Area>,
    lines: Vec<Vec<Point>>,
    labels: Labels,
}

/// `None` if the drawing cannot be made legible.
pub fn arrange(picture: &Picture, seating: &Seating) -> Option<Layout> {
    let unclear = lines::blocked(picture, seating) + lines::merged(picture, seating);
    if unclear > FEW_UNCLEAR.max(picture.edges.len() / EDGES_PER_UNCLEAR) {
        return None;
    }
    let parts = picture.vertices.len() + picture.edges.len();
    let mut best: Option<(f64, Attempt)> = None;
    for zoom in (0..ZOOM_STEPS).map(|steps| ZOOM_STEP.powi(steps)) {
        let seating = seating.enlarged(zoom);
        let lines = lines::lines(picture, &seating);
        let Some(labels) = labels::place(picture, &seating.outlines, &lines) else { continue };
        let flaws = labels.crossed + lines::blocked(picture, &seating);
        let cost = zoom + CLEARANCE_WORTH * flaws as f64 / parts as f64;
        if best.as_ref().is_some_and(|&(least, _)| least + ZOOM_STEP - 1.0 < cost) {
            break;
        }
        if best.as_ref().is_none_or(|&(least, _)| cost < least) {
            best = Some((cost, Attempt { outlines: seating.outlines, lines, labels }));
        }
    }
    let layout = best?.1.into_layout(picture);
    (layout.size.x * layout.size.y <= MOST_ROOM * picture.vertices.len() as f64).then_some(layout)
}

impl Attempt {
    /// Moves everything into a frame that starts at the origin.
    fn into_layout(self, picture: &Picture) -> Layout {
        let Self { outlines, lines, labels: Labels { of_vertices, of_edges, .. } } = self;
        let texts = of_vertices.iter().chain(&of_edges).map(|label| &label.area);
        let corners = outlines.iter().chain(texts).flat_map(|area| [area.low(), area.high()]);
        let frame = Area::around(corners.chain(lines.iter().flatten().copied())).grown(MARGIN);
        let origin = frame.low();
        let figures = outlines.iter().zip(&of_vertices).map(|(outline, label)| Figure {
            centre: outline.centre - origin,
            half: outline.half,
            label: label.anchor_point() - origin,
            anchor: label.anchor,
        });
        let routes =
            picture.edges.iter().zip(&lines).zip(&of_edges).map(|((edge, line), label)| {
                let (target, tip) = (outlines[edge.to], line[line.len() - 1]);
                Route {
                    points: line.iter().map(|&point| point - origin).collect(),
                    label: label.anchor_point() - origin,
                    outward: lines::outward(picture.vertices[edge.to].shape, target, tip),
                }
            });
        Layout { size: frame.half * 2.0, figures: figures.collect(), routes: routes.collect() }
    }
}
