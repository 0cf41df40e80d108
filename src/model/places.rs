//! The things that agents hold in turn, numbered densely.

use rustc_hash::FxHashMap;

use super::{Lane, Location, Naming, Place, Point, Table, Witness};

/// What a place is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Site {
    Location(Location),
    /// The centre of the square of four cells of which this one has the lowest row and column.
    Centre(Location),
    /// A [`Witness`]. Its parts are stored apart, so that a site is no larger than a point and a tag.
    Point(Point, Lane),
}

impl From<Witness> for Site {
    fn from(witness: Witness) -> Site {
        Site::Point(witness.point, witness.lane)
    }
}

impl Site {
    pub fn location(self) -> Option<Location> {
        if let Site::Location(location) = self { Some(location) } else { None }
    }

    pub fn is_witness(self) -> bool {
        matches!(self, Site::Point(..))
    }

    pub fn describe(self, naming: &Naming) -> String {
        match self {
            Site::Location(location) => naming.name(location).name,
            Site::Centre(cell) => {
                let (row, column) = cell.row_and_column();
                format!("the corner between ({row},{column}) and ({},{})", row + 1, column + 1)
            }
            Site::Point(point, _) => format!("the point {point}"),
        }
    }
}

/// Nearly all places are locations, so the others are kept apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    locations: Table<Place, Location>,
    by_location: FxHashMap<Location, Place>,
    others: FxHashMap<Place, Site>,
    by_other: FxHashMap<Site, Place>,
}

impl Places {
    pub fn count(&self) -> usize {
        self.locations.len()
    }

    pub fn site(&self, place: Place) -> Site {
        self.others.get(&place).copied().unwrap_or(Site::Location(self.locations[place]))
    }

    /// The location of a vertex's place.
    pub fn location(&self, place: Place) -> Option<Location> {
        self.locations.at(place).copied()
    }

    #[inline]
    pub fn find(&self, site: Site) -> Option<Place> {
        match site {
            Site::Location(location) => self.by_location.get(&location).copied(),
            other => self.by_other.get(&other).copied(),
        }
    }

    /// The place of `site`, which is made if it is new.
    #[inline]
    pub fn find_or_add(&mut self, site: Site) -> Place {
        match site {
            Site::Location(location) => {
                *self.by_location.entry(location).or_insert_with(|| self.locations.add(location))
            }
            other => *self.by_other.entry(other).or_insert_with(|| {
                let place = self.locations.add(Location(0));
                self.others.insert(place, other);
                place
            }),
        }
    }
}
