//! A map with numbered cells and a blocked border, so that a free cell's four neighbours always exist.

use crate::format::Map;
use crate::model::Location;

/// A cell's number: row by row, the border included.
pub(super) type Cell = usize;

/// The distance of a free cell that no flood fill has reached.
pub(super) const UNREACHED: u32 = u32::MAX;
const BLOCKED: u32 = UNREACHED - 1;

pub(super) struct Grid {
    stride: usize,
    /// The distances before any flood.
    blank: Vec<u32>,
}

impl Grid {
    pub fn new(map: &Map) -> Grid {
        let stride = map.width() + 2;
        let mut grid = Grid { stride, blank: vec![BLOCKED; stride * (map.height() + 2)] };
        for location in map.free_cells() {
            let cell = grid.cell(location);
            grid.blank[cell] = UNREACHED;
        }
        grid
    }

    pub fn cell_count(&self) -> usize {
        self.blank.len()
    }

    /// The number of a location that is on the map.
    pub fn cell(&self, location: Location) -> Cell {
        let (row, column) = location.row_and_column();
        (row as usize + 1) * self.stride + column as usize + 1
    }

    pub fn location(&self, cell: Cell) -> Location {
        Location::cell((cell / self.stride) as i32 - 1, (cell % self.stride) as i32 - 1)
    }

    pub fn free_neighbours(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        self.around(cell).into_iter().filter(|&next| self.blank[next] != BLOCKED)
    }

    fn around(&self, cell: Cell) -> [Cell; 4] {
        [cell - self.stride, cell - 1, cell + 1, cell + self.stride]
    }

    /// Makes every free cell unreached.
    pub fn clear(&self, distances: &mut Vec<u32>) {
        distances.clone_from(&self.blank);
    }

    /// Sets the distances from `source`, and lists the cells that it connects to in `reached`.
    pub fn flood(&self, source: Cell, distances: &mut [u32], reached: &mut Vec<Cell>) {
        reached.clear();
        reached.push(source);
        distances[source] = 0;
        let mut done = 0;
        while let Some(&cell) = reached.get(done) {
            done += 1;
            for next in self.around(cell) {
                if distances[next] == UNREACHED {
                    distances[next] = distances[cell] + 1;
                    reached.push(next);
                }
            }
        }
    }
}
