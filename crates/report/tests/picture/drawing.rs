//! An SVG read back with an XML parser, as the shapes that a viewer would see.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

/// Left, top, right and bottom.
pub type Area = [f64; 4];

pub struct Element {
    pub tag: String,
    pub text: String,
    attributes: BTreeMap<String, String>,
}

/// A node or an arc.
pub struct Group {
    pub class: String,
    pub parts: Vec<Element>,
}

pub struct Drawing {
    pub page: Area,
    pub groups: Vec<Group>,
}

fn is_within(inner: &Area, outer: &Area) -> bool {
    (0..2).all(|i| outer[i] < inner[i] && inner[i + 2] < outer[i + 2])
}

impl Drawing {
    pub fn read(svg: &str) -> Self {
        let mut reader = Reader::from_str(svg);
        let mut drawing = Self { page: [0.0; 4], groups: Vec::new() };
        loop {
            let start = match reader.read_event().unwrap() {
                Event::Start(start) | Event::Empty(start) => start,
                Event::Eof => return drawing,
                _ => continue,
            };
            let string = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
            let attributes = (start.attributes().map(Result::unwrap))
                .map(|pair| (string(pair.key.as_ref()), string(&pair.value)))
                .collect();
            let mut element =
                Element { tag: string(start.name().as_ref()), text: String::new(), attributes };
            if element.tag == "text" {
                element.text = unescape(&reader.read_text(start.name()).unwrap()).unwrap().into();
            }
            match drawing.groups.last_mut() {
                _ if element.tag == "g" => {
                    let class = element.attributes["class"].clone();
                    drawing.groups.push(Group { class, parts: Vec::new() });
                }
                Some(group) => group.parts.push(element),
                None if element.tag == "rect" => drawing.page = element.area(),
                None => {}
            }
        }
    }

    /// Each group as its class and its parts, with a text in place of its tag.
    pub fn summary(&self) -> Vec<String> {
        let line = |group: &Group| {
            let parts = group.parts.iter().map(|p| if p.tag == "text" { &*p.text } else { &p.tag });
            format!("{}: {}", group.class, parts.collect::<Vec<_>>().join(" | "))
        };
        self.groups.iter().map(line).collect()
    }

    /// The outlines of the nodes, and the texts that stand outside them.
    pub fn solids(&self) -> Vec<Area> {
        let mut solids = Vec::new();
        for Group { parts, .. } in &self.groups {
            let outline = (parts[0].tag != "path").then(|| parts[0].area());
            let texts = parts.iter().filter(|part| part.tag == "text").map(Element::area);
            solids.extend(texts.filter(|text| !outline.is_some_and(|own| is_within(text, &own))));
            solids.extend(outline);
        }
        solids
    }

    pub fn assert_no_overlap(&self, name: &str) {
        let solids = self.solids();
        for (at, a) in solids.iter().enumerate() {
            assert!(is_within(a, &self.page), "{name}: {a:?}");
            let meets = |b: &&Area| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
            assert_eq!(solids[..at].iter().find(meets), None, "{name}: overlaps {a:?}");
        }
    }

    /// Of the node that has this line of text.
    pub fn centre(&self, line: &str) -> [f64; 2] {
        let has_line = |group: &&Group| group.parts.iter().any(|part| part.text == line);
        let [left, top, right, bottom] = self.groups.iter().find(has_line).unwrap().parts[0].area();
        [(left + right) / 2.0, (top + bottom) / 2.0]
    }

    /// Points along every arc.
    pub fn ink(&self) -> Vec<[f64; 2]> {
        let paths = self.groups.iter().filter_map(|group| group.parts[0].attributes.get("d"));
        let mut points = Vec::new();
        for path in paths {
            let mut pen = [0.0; 2];
            let mut control = None;
            for word in path.split(' ') {
                let (x, y) = word.trim_start_matches(['M', 'L', 'Q']).split_once(',').unwrap();
                let to = [x, y].map(|number| number.parse::<f64>().unwrap());
                if word.starts_with('Q') {
                    control = Some(to);
                    continue;
                }
                let via = control.take().unwrap_or(pen);
                if !word.starts_with('M') {
                    points.extend((0..=20).map(|step| f64::from(step) / 20.0).map(|t| {
                        [0, 1].map(|i| {
                            (1.0 - t) * ((1.0 - t) * pen[i] + 2.0 * t * via[i]) + t * t * to[i]
                        })
                    }));
                }
                pen = to;
            }
        }
        points
    }
}

impl Element {
    fn area(&self) -> Area {
        let get = |key: &str| self.attributes.get(key).map_or(0.0, |value| value.parse().unwrap());
        let (x, y) = (get("x"), get("y"));
        match &*self.tag {
            "rect" => [x, y, x + get("width"), y + get("height")],
            "text" => {
                let width = 6.0 * self.text.chars().count() as f64;
                let left = match &*self.attributes["text-anchor"] {
                    "start" => x,
                    "middle" => x - width / 2.0,
                    _ => x - width,
                };
                [left, y - 9.0, left + width, y]
            }
            _ => {
                // The square within the circle, as arcs end on the circle itself.
                let (x, y, half) = (get("cx"), get("cy"), get("r") * 0.7);
                [x - half, y - half, x + half, y + half]
            }
        }
    }
}
