//! What editors save that cannot change which markings are reached. All else is read, noted or refused.

use super::Owner;
use crate::words::is_among;
use crate::xml::Element;

/// Labels and attributes that name or describe their owner.
const DESCRIPTIONS: &str = "id name label labels description documentation comment note notes \
    annotation title author uuid";
/// Those that say how it is drawn.
const LAYOUT: &str = "position offset orientation arcpath coordinates dimension bounds layout \
    graphic tokengraphics waypoint waypoints bendpoint bendpoints spline font fill fillColor \
    lineColor strokeColor rotation angle zoom opacity displayName positionX positionY nameOffsetX \
    nameOffsetY markingOffsetX markingOffsetY";
const GEOMETRY: &str = "x y width height";

/// The elements, attributes and keys of each tool's `<toolspecific>`.
const TOOLS: [(&str, &str); 9] = [
    ("nupn", "size structure"),
    ("Tina", "size color"),
    ("ProM", "activity localNodeID logevent"),
    ("StochasticPetriNet", "invisible timeUnit trainingData executionPolicy"),
    // An operator is saved as the plain transitions that it stands for.
    (
        "WoPeD",
        "operator subprocess trigger transitionResource resources simulations timeUnit \
         displayProbabilityOn displayProbabilityPosition scale verticalLayout treeWidth \
         treeWidthRight treeHeightOverview treePanelVisible overviewPanelVisible partnerLinks \
         variables",
    ),
    // These steer its simulator, which follows single cases through the net.
    ("Yasper", "tokenCaseSensitive roles role cost emitor collector"),
    ("GreatSPN-tags", "tag tags"),
    ("PetriObjModel", "petriObject netTemplate"),
    ("org.pnml.tools.epnk.diagraminfo", "DiagramInfo pageDiagramInfos"),
];

/// A label that stands directly in its owner.
pub fn is_label(owner: Owner, label: &Element) -> bool {
    // Variables and declarations matter only through guards and colours, which are refused.
    let particular = match owner {
        Owner::Net => {
            "text finalMarking finalmarkings finalMarkings token tokenclass definition stategroup \
             query k-bound feature constant shared-place shared-transition variables declaration"
        }
        Owner::Place => "finalMarking",
        Owner::Transition => "text infiniteServer readVariable writeVariable",
        Owner::Arc => "tagged",
    };
    is_presentation(label) || is_among(particular, &label.name)
}

/// An attribute of a net, a page, a node or an arc.
pub fn is_attribute(owner: Owner, name: &str) -> bool {
    let particular = match owner {
        Owner::Net => "version",
        Owner::Place => "initialMarkingAge initialMarkingAges",
        Owner::Transition => "infiniteServer invisible player",
        Owner::Arc => "tagged",
    };
    is_among(particular, name)
}

/// An attribute that is harmless on any element.
pub fn is_attribute_anywhere(name: &str, value: &str) -> bool {
    is_presentation_word(name, value)
        || value.trim().is_empty()
        || ["xmlns", "xml:", "xsi:", "xmi:"].iter().any(|prefix| name.starts_with(prefix))
}

/// An element, attribute or key in the `<toolspecific>` of this tool.
pub fn is_of_tool(tool: &str, name: &str) -> bool {
    TOOLS.iter().any(|(known, names)| known.eq_ignore_ascii_case(tool) && is_among(names, name))
}

/// An element that only describes or draws, whichever tool wrote it.
pub fn is_presentation(element: &Element) -> bool {
    let is_point_or_box = element.children.is_empty()
        && element.text().is_empty()
        && element.attributes.len() > 1
        && element.attributes.iter().all(|(name, _)| is_among(GEOMETRY, name));
    is_presentation_word(element.key(), element.text()) || is_point_or_box
}

fn is_presentation_word(name: &str, value: &str) -> bool {
    // Any other colour may be that of a token.
    let is_paint = is_among("color colour", name) && value.starts_with('#');
    [DESCRIPTIONS, GEOMETRY, LAYOUT].iter().any(|words| is_among(words, name)) || is_paint
}
