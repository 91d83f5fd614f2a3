//! A picture's layout as JSON, for the page, which draws it itself.

use rewnet_model::Point;
use serde_json::{Value, json};

use super::Picture;
use super::layout::Layout;

/// Positions are in pixels, to a tenth, for text of 13 pixels in lines of 16.
pub(super) fn write(picture: &Picture, layout: &Layout) -> Value {
    let pair = |Point { x, y }| [x, y].map(|pixels| (pixels * 10.0).round() / 10.0);
    let nodes = picture.vertices.iter().zip(&layout.figures).map(|(vertex, figure)| {
        json!({
            "centre": pair(figure.centre), "half": pair(figure.half),
            "lines": vertex.lines[..vertex.fixed_lines],
            "label": pair(figure.label), "anchor": figure.anchor.name(),
        })
    });
    let edges = picture.edges.iter().zip(&layout.routes).map(|(edge, route)| {
        let points: Vec<_> = route.points.iter().copied().map(pair).collect();
        json!({
            "points": points, "outward": pair(route.outward),
            "label": pair(route.label), "lines": edge.lines,
        })
    });
    json!({
        "size": pair(layout.size),
        "nodes": Value::from_iter(nodes),
        "edges": Value::from_iter(edges),
    })
}
