//! The declarations of a symmetric net: sorts, their constants, variables and operators.

use std::ops::Range;
use std::sync::Arc;

use rewnet_model::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::elements::{contents, integer, only_content, unexpected};
use crate::coloured::{Colour, ColourId, Domain};
use crate::error::{Result, nearest};
use crate::pnml::ids::required;
use crate::xml::{Element, excerpt};

/// The most values in all ranges whose integers cannot be the indices of a name.
const MAX_NAMED_INTEGERS: i128 = 2_000_000;
/// The most basic colours in a product.
const MAX_COMPONENTS: usize = 64;
/// How deeply declarations may refer to each other.
pub const MAX_NESTING: usize = 200;

/// The colour of truths, which is the first of every net.
pub const BOOL: ColourId = 0;

/// What a sort holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    Integer,
    One(Domain),
    Multiset(Domain),
}

/// A colour whose values are the parts of another.
pub struct Partition {
    pub of: ColourId,
    /// By value of that colour, its part.
    pub part_of: Arc<[u32]>,
    /// By part, its values.
    pub members: Vec<Arc<[u32]>>,
}

/// What is known of a colour besides its values.
#[derive(Default)]
pub struct Traits {
    pub is_cyclic: bool,
    /// For a range, its first integer.
    pub first_integer: Option<i64>,
    pub partition: Option<Partition>,
}

/// What a `<useroperator>` refers to.
pub enum Operator<'a> {
    /// Its colour, and its position there.
    Constant(ColourId, u32),
    /// A `<namedoperator>`.
    Named(&'a Element),
}

/// What a declaration declares. Each use of an id says which is meant, so the kinds may share ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Sort,
    Operator,
    Variable,
}

impl Kind {
    fn of(element: &Element) -> Option<Self> {
        match element.name.as_str() {
            "namedsort" | "partition" => Some(Self::Sort),
            "feconstant" | "partitionelement" | "namedoperator" => Some(Self::Operator),
            "variabledecl" => Some(Self::Variable),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Declarations<'a> {
    pub colours: Vec<Colour>,
    /// By colour.
    pub traits: Vec<Traits>,
    /// Each element that declares something, by its id; and for a constant, the sort that holds it.
    by_id: FxHashMap<(Kind, &'a str), (&'a Element, Option<&'a Element>)>,
    /// By the address of the element that states it.
    sorts: FxHashMap<*const Element, Sort>,
    /// The sorts that are being read.
    open: FxHashSet<*const Element>,
    ranges: FxHashMap<(i64, i64), ColourId>,
    named_integers: i128,
    constants: FxHashMap<&'a str, (ColourId, u32)>,
    /// The variables of the net, by id.
    variables: FxHashMap<&'a str, Range<usize>>,
    /// The colour of each of those.
    pub variable_colours: Vec<ColourId>,
}

fn called(element: &Element) -> String {
    let name = element.attribute("name").filter(|name| !name.trim().is_empty());
    name.or(element.attribute("id")).unwrap_or(&element.name).trim().to_owned()
}

impl<'a> Declarations<'a> {
    /// Reads the entries of every `<declarations>` of a net.
    pub fn new(entries: &[&'a Element]) -> Result<Self> {
        let mut all = Self::default();
        let truths =
            Colour::enumeration("Bool".to_owned(), vec!["false".to_owned(), "true".to_owned()]);
        all.add_colour(truths, Traits::default());
        entries.iter().try_for_each(|entry| all.index(entry, None))?;
        for &entry in entries {
            match entry.name.as_str() {
                "namedsort" | "partition" => _ = all.sort(entry)?,
                "variabledecl" => all.declare_variable(entry)?,
                "namedoperator" => {}
                other => {
                    let message = format!("a symmetric net cannot declare `<{}>`", excerpt(other));
                    let help = "it has finite sorts, partitions, variables and named operators";
                    return Err(entry.error(message).help(help).other_kind_of_net());
                }
            }
        }
        Ok(all)
    }

    fn index(&mut self, element: &'a Element, holder: Option<&'a Element>) -> Result<()> {
        if let Some(kind) = Kind::of(element) {
            let id = required(element, "id")?;
            if self.by_id.insert((kind, id), (element, holder)).is_some() {
                let message = format!("the id `{}` is declared twice", excerpt(id));
                return Err(element.error(message).help("rename one of the two"));
            }
        }
        // The parameters of an operator are its own.
        let mut inner = contents(element).filter(|child| child.name != "parameter");
        inner.try_for_each(|child| self.index(child, Some(element)))
    }

    /// The element that declares the id in an attribute, and the one around it.
    fn declared(
        &self,
        user: &Element,
        attribute: &str,
        kind: Kind,
    ) -> Result<(&'a Element, Option<&'a Element>)> {
        let id = user.attribute(attribute).unwrap_or_default();
        let found = self.by_id.get(&(kind, id)).copied();
        found.ok_or_else(|| {
            let what = match kind {
                Kind::Sort => "sort",
                Kind::Operator => "constant or operator",
                Kind::Variable => "variable",
            };
            let known = self.by_id.keys().filter(|&&(own, _)| own == kind).map(|&(_, id)| id);
            (user.error(format!("no {what} is declared with the id `{}`", excerpt(id))))
                .suggest(nearest(id, known))
                .or_help(format!("`{attribute}` takes the id of a declaration"))
        })
    }

    fn add_colour(&mut self, colour: Colour, traits: Traits) -> ColourId {
        self.colours.push(colour);
        self.traits.push(traits);
        self.colours.len() - 1
    }

    fn declare_variable(&mut self, declaration: &'a Element) -> Result<()> {
        let start = self.variable_colours.len();
        let domain = self.domain(only_content(declaration)?)?;
        self.variable_colours.extend(domain);
        self.variables.insert(required(declaration, "id")?, start..self.variable_colours.len());
        Ok(())
    }

    /// The components of the variable that a `<variable>` refers to.
    pub fn variable(&self, user: &Element) -> Result<Range<usize>> {
        let (declaration, _) = self.declared(user, "refvariable", Kind::Variable)?;
        let misplaced = || {
            let help = "move it directly into `<declarations>`";
            declaration.error("this variable is declared inside something else").help(help)
        };
        self.variables.get(required(declaration, "id")?).cloned().ok_or_else(misplaced)
    }

    pub fn operator(&mut self, user: &Element) -> Result<Operator<'a>> {
        let (declaration, holder) = self.declared(user, "declaration", Kind::Operator)?;
        let id = required(declaration, "id")?;
        if let ("feconstant" | "partitionelement", Some(sort)) = (&*declaration.name, holder)
            && !self.constants.contains_key(id)
        {
            self.sort(sort)?;
        }
        match self.constants.get(id) {
            Some(&(colour, position)) => Ok(Operator::Constant(colour, position)),
            None if declaration.name == "namedoperator" => Ok(Operator::Named(declaration)),
            None => Err(user
                .error(format!("`{}` is neither a constant nor an operator", excerpt(&called(declaration))))
                .help("a variable is written `<variable refvariable=\"...\"/>`, and a sort `<usersort>`")),
        }
    }

    /// The declaration of the sort whose id is in an attribute.
    pub fn referred_sort(&self, user: &Element, attribute: &str) -> Result<&'a Element> {
        self.declared(user, attribute, Kind::Sort).map(|(sort, _)| sort)
    }

    /// A sort that must be finite.
    pub fn domain(&mut self, element: &'a Element) -> Result<Domain> {
        match self.sort(element)? {
            Sort::One(domain) => Ok(domain),
            Sort::Integer | Sort::Multiset(_) => Err(element
                .error("this sort has no end, so the net is no symmetric net")
                .help("use an enumeration or a `<finiteintrange>`")
                .other_kind_of_net()),
        }
    }

    pub fn sort(&mut self, element: &'a Element) -> Result<Sort> {
        self.named_sort(element, "Colour")
    }

    fn named_sort(&mut self, element: &'a Element, name: &str) -> Result<Sort> {
        let address = std::ptr::from_ref(element);
        if let Some(sort) = self.sorts.get(&address) {
            return Ok(sort.clone());
        }
        if !self.open.insert(address) || self.open.len() > MAX_NESTING {
            let message = format!(
                "this sort is defined by itself, or through more than {MAX_NESTING} others"
            );
            return Err(element.error(message).help("build each sort from simpler ones"));
        }
        let sort = with_stack(|| self.read_sort(element, name))?;
        self.open.remove(&address);
        self.sorts.insert(address, sort.clone());
        Ok(sort)
    }

    fn read_sort(&mut self, element: &'a Element, name: &str) -> Result<Sort> {
        Ok(Sort::One(match element.name.as_str() {
            "namedsort" => return self.named_sort(only_content(element)?, &called(element)),
            "usersort" => return self.sort(self.referred_sort(element, "declaration")?),
            "integer" | "natural" | "positive" => return Ok(Sort::Integer),
            "multisetsort" => return self.domain(only_content(element)?).map(Sort::Multiset),
            "dot" => Vec::new(),
            "bool" => vec![BOOL],
            "finiteenumeration" | "cyclicenumeration" => vec![self.enumeration(element, name)?],
            "finiteintrange" => vec![self.range(element, name)?],
            "partition" => vec![self.partition(element)?],
            "productsort" => self.product(element)?,
            other => {
                return Err(element
                    .error(format!("`<{}>` is no sort of a symmetric net", excerpt(other)))
                    .help("those are enumerations, ranges, products, partitions, `<bool>` and `<dot>`")
                    .other_kind_of_net());
            }
        }))
    }

    fn product(&mut self, element: &'a Element) -> Result<Domain> {
        let mut domain = Domain::new();
        for component in contents(element) {
            domain.extend(self.domain(component)?);
            self.size(&domain, element)?;
        }
        Ok(domain)
    }

    /// The number of values in a domain, unless that is too large to count.
    pub fn size(&self, domain: &[ColourId], at: &Element) -> Result<u64> {
        let times =
            |size: u64, &colour: &ColourId| size.checked_mul(self.colours[colour].size.into());
        let size = domain.iter().try_fold(1, times).filter(|_| domain.len() <= MAX_COMPONENTS);
        size.ok_or_else(|| {
            at.error(format!(
                "this product has more than {MAX_COMPONENTS} components or 2^64 values"
            ))
            .help("make the colours smaller")
        })
    }

    /// Adds a colour whose values are the constants within an element.
    fn add_constants(
        &mut self,
        element: &'a Element,
        tag: &str,
        name: &str,
        traits: Traits,
    ) -> Result<ColourId> {
        let constants: Vec<_> = element.all(tag).collect();
        if constants.is_empty() {
            return Err(element
                .error("this sort has no value")
                .help(format!("give it a `<{tag}>`")));
        }
        for (constant, position) in constants.iter().zip(0..) {
            self.constants.insert(required(constant, "id")?, (self.colours.len(), position));
        }
        let members = constants.into_iter().map(called).collect();
        Ok(self.add_colour(Colour::enumeration(name.to_owned(), members), traits))
    }

    fn enumeration(&mut self, element: &'a Element, name: &str) -> Result<ColourId> {
        if let Some(other) = contents(element).find(|child| child.name != "feconstant") {
            return Err(unexpected(other, "`<feconstant>`"));
        }
        let traits = Traits { is_cyclic: element.name == "cyclicenumeration", ..Traits::default() };
        self.add_constants(element, "feconstant", name, traits)
    }

    /// Ranges with the same ends are one sort: each constant of one spells its range out again.
    fn range(&mut self, element: &Element, name: &str) -> Result<ColourId> {
        let (start, end) = (integer(element, "start")?, integer(element, "end")?);
        if let Some(&colour) = self.ranges.get(&(start, end)) {
            return Ok(colour);
        }
        let size = i128::from(end) - i128::from(start) + 1;
        // Values that cannot be indices get names, which take memory.
        let is_numbered = start >= 0 && end < u32::MAX.into();
        self.named_integers += if is_numbered { 0 } else { size };
        if size < 1 || self.named_integers > MAX_NAMED_INTEGERS {
            let message = format!("the range from {start} to {end} has no value, or too many");
            let help = format!(
                "ranges that leave 0 to {} may have {MAX_NAMED_INTEGERS} values in all",
                u32::MAX - 1
            );
            return Err(element.error(message).help(if size < 1 {
                "its `end` is its last value".to_owned()
            } else {
                help
            }));
        }
        let traits = Traits { first_integer: Some(start), ..Traits::default() };
        let colour = self.add_colour(Colour::range(name.to_owned(), start, size as u32), traits);
        self.ranges.insert((start, end), colour);
        Ok(colour)
    }

    /// A `<finiteintrangeconstant>`, or a `<useroperator>` for a constant.
    pub fn constant(&mut self, element: &'a Element) -> Result<(ColourId, u32)> {
        match element.name.as_str() {
            "useroperator" => match self.operator(element)? {
                Operator::Constant(colour, position) => Ok((colour, position)),
                Operator::Named(_) => Err(unexpected(element, "a constant")),
            },
            "finiteintrangeconstant" => {
                let (value, domain) =
                    (integer(element, "value")?, self.domain(only_content(element)?)?);
                let position = |colour: ColourId| {
                    let position =
                        u32::try_from(value.checked_sub(self.traits[colour].first_integer?)?)
                            .ok()?;
                    (position < self.colours[colour].size && domain.len() == 1)
                        .then_some((colour, position))
                };
                domain.first().copied().and_then(position).ok_or_else(|| {
                    element
                        .error(format!("{value} is not in its range"))
                        .help("mend the value, or the `<finiteintrange>` in it")
                })
            }
            _ => Err(unexpected(element, "a constant")),
        }
    }

    fn partition(&mut self, element: &'a Element) -> Result<ColourId> {
        let sort = contents(element).find(|child| child.name != "partitionelement");
        let sort = sort.ok_or_else(|| {
            element.error("this partition names no sort").help("start it with a `<usersort>`")
        })?;
        let [of] = self.domain(sort)?[..] else {
            return Err(unexpected(sort, "an enumeration or a range"));
        };
        let (mut part_of, mut members) = (FxHashMap::default(), Vec::new());
        for (part, position) in element.all("partitionelement").zip(0..) {
            let mut own = Vec::new();
            for member in contents(part) {
                let (colour, value) = self.constant(member)?;
                if colour != of || part_of.insert(value, position).is_some() {
                    let message = "this value is in two parts, or not of the partition's sort";
                    return Err(member.error(message).help("list each value of the sort once"));
                }
                own.push(value);
            }
            members.push(own.into());
        }
        let values = 0..self.colours[of].size;
        if let Some(missing) = values.clone().find(|value| !part_of.contains_key(value)) {
            let message = format!(
                "`{}` is in no part of this partition",
                excerpt(&self.colours[of].text(missing))
            );
            return Err(element.error(message).help("list each value of the sort once"));
        }
        let partition =
            Partition { of, part_of: values.map(|value| part_of[&value]).collect(), members };
        let traits = Traits { partition: Some(partition), ..Traits::default() };
        self.add_constants(element, "partitionelement", &called(element), traits)
    }

    /// What a message calls a domain.
    pub fn describe(&self, domain: &[ColourId]) -> String {
        let names: Vec<_> =
            domain.iter().map(|&colour| excerpt(&self.colours[colour].name)).collect();
        format!("`{}`", if names.is_empty() { "dot".to_owned() } else { names.join(" × ") })
    }
}
