//! The locations that the page draws, with their positions, zones and gaps.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use stpg::{Graph, Location, Naming, Vertex};

/// The locations in use. Either all are cells, or the page shows their names.
#[derive(Default, Serialize)]
pub struct Places {
    /// The column and the row of each.
    cells: Vec<[i32; 2]>,
    names: Vec<String>,
    /// This and the next are by place, for those that have one.
    positions: BTreeMap<usize, (f64, f64)>,
    gaps: BTreeMap<usize, i64>,
    zones: Vec<Zone>,
    #[serde(skip)]
    numbers: BTreeMap<Location, usize>,
}

#[derive(Serialize)]
struct Zone {
    name: String,
    gap: i64,
    /// The places at which a robot holds it.
    places: Vec<usize>,
}

/// The zones that each location is directly in.
pub struct Zones(BTreeMap<Location, Vec<Location>>);

impl Zones {
    pub fn of(graph: &Graph) -> Zones {
        let mut zones = BTreeMap::<_, Vec<_>>::new();
        graph.zones().into_iter().for_each(|(zone, location)| zones.entry(location).or_default().push(zone));
        Zones(zones)
    }

    /// All that a visit to the location holds: itself, and the zones round it.
    pub fn held_at(&self, location: Location) -> BTreeSet<Location> {
        let (mut held, mut open) = (BTreeSet::new(), vec![location]);
        while let Some(next) = open.pop() {
            if held.insert(next) {
                open.extend(self.0.get(&next).into_iter().flatten());
            }
        }
        held
    }
}

impl Places {
    /// The number of a vertex's place. A vertex without a location has a place of its own.
    pub fn of_vertex(&mut self, location: Option<Location>, vertex: Vertex, naming: &Naming) -> usize {
        match location {
            Some(location) => self.of_location(location, naming),
            None => self.add_named(format!("vertex {vertex}")),
        }
    }

    pub fn of_location(&mut self, location: Location, naming: &Naming) -> usize {
        let next = self.cells.len() + self.names.len();
        let number = *self.numbers.entry(location).or_insert(next);
        if number == next && *naming == Naming::Cells && self.names.is_empty() {
            let (row, column) = location.row_and_column();
            self.cells.push([column, row]);
        } else if number == next {
            self.add_named(naming.name(location).name);
        }
        number
    }

    fn add_named(&mut self, name: String) -> usize {
        self.names.extend(self.cells.drain(..).map(|[column, row]| format!("({row},{column})")));
        self.names.push(name);
        self.names.len() - 1
    }

    /// Call it once the routes have their places.
    pub fn add_shapes(&mut self, graph: &Graph, zones: &Zones) {
        let mut members: BTreeMap<_, _> = zones.0.values().flatten().map(|&zone| (zone, Vec::new())).collect();
        // A room is shaded as a whole, wherever it is known where its unvisited parts are.
        for &location in zones.0.keys().filter(|location| !members.contains_key(location)) {
            if !self.cells.is_empty() || graph.position(location).is_some() {
                self.of_location(location, graph.naming());
            }
        }
        for (&location, &place) in &self.numbers {
            self.positions.extend(graph.position(location).map(|position| (place, position)));
            self.gaps.extend(Some((place, graph.gap(location).0)).filter(|&(_, gap)| gap > 0));
            for zone in zones.held_at(location) {
                members.entry(zone).and_modify(|places| places.push(place));
            }
        }
        let zone = |(zone, places)| Zone { name: graph.naming().name(zone).name, gap: graph.gap(zone).0, places };
        self.zones = members.into_iter().filter(|(_, places)| !places.is_empty()).map(zone).collect();
    }
}
