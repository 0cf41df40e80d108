//! MovingAI `.map` files: a grid of free and blocked cells.

use std::io::{self, Write};
use std::path::Path;

use super::limits::MAX_MAP_CELLS;
use super::scanner::Scanner;
use super::{Error, text};
use crate::model::Location;

/// Ground and swamp, and the League of Robot Runners' stations and pick-up points.
const FREE: &[u8] = b".GSE";
/// Out of bounds, trees and water.
const BLOCKED: &[u8] = b"@OTW";

/// A grid of free and blocked cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map {
    width: usize,
    /// Row by row.
    free: Vec<bool>,
}

impl Map {
    /// The map whose free cells are those for whose row and column `is_free` holds. It is asked row by row.
    ///
    /// # Errors
    /// The map has no cells, or too many.
    pub fn new(width: usize, height: usize, mut is_free: impl FnMut(usize, usize) -> bool) -> Result<Map, Error> {
        let free = (0..cell_count(width, height)?).map(|cell| is_free(cell / width, cell % width)).collect();
        Ok(Map { width, free })
    }

    /// Reads a `.map` file.
    ///
    /// # Errors
    /// The file cannot be read, or as [`Map::parse`].
    pub fn read(file: impl AsRef<Path>) -> Result<Map, Error> {
        text::parse_file(file.as_ref(), Map::parse)
    }

    /// Reads the content of a `.map` file.
    ///
    /// # Errors
    /// The header is missing, the rows do not fit it, or the map is too large.
    pub fn parse(bytes: &[u8]) -> Result<Map, Error> {
        let text = text::decode(bytes)?;
        let mut scanner = Scanner::new(&text);
        let (width, height) = read_header(&mut scanner)?;
        let mut free = Vec::with_capacity(cell_count(width, height)?.min(text.len()));
        while !scanner.is_done() {
            if !scanner.at_line_end() {
                if free.len() == width * height {
                    return Err(scanner.expected(&format!("the map to end after {height} rows")));
                }
                read_row(&mut scanner, width, &mut free)?;
            }
            scanner.next_line();
        }
        if free.len() < width * height {
            return Err(scanner.expected(&format!("row {} of {height}", free.len() / width + 1)));
        }
        Ok(Map { width, free })
    }

    /// Writes the content of a `.map` file.
    ///
    /// # Errors
    /// The writer fails.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        writeln!(writer, "type octile\nheight {}\nwidth {}\nmap", self.height(), self.width)?;
        for row in self.free.chunks(self.width) {
            writeln!(writer, "{}", row.iter().map(|&free| if free { '.' } else { '@' }).collect::<String>())?;
        }
        Ok(())
    }

    /// How many columns there are.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many rows there are.
    pub fn height(&self) -> usize {
        self.free.len() / self.width
    }

    /// Whether the [cell](Location::cell) is on the map and free.
    pub fn is_free(&self, cell: Location) -> bool {
        // A negative coordinate becomes one past any map.
        let (row, column) = cell.row_and_column();
        let (row, column) = (row as usize, column as usize);
        row < self.height() && column < self.width && self.free[row * self.width + column]
    }

    /// The free cells, row by row.
    pub fn free_cells(&self) -> impl Iterator<Item = Location> {
        let free = (0..self.free.len()).filter(|&cell| self.free[cell]);
        free.map(|cell| Location::cell((cell / self.width) as i32, (cell % self.width) as i32))
    }
}

fn cell_count(width: usize, height: usize) -> Result<usize, Error> {
    match width.saturating_mul(height) {
        0 => Err(Error::malformed(format_args!("a map of {width} by {height} has no cells"))),
        cells @ ..=MAX_MAP_CELLS => Ok(cells),
        _ => Err(Error::too_large(format_args!(
            "a map of {width} by {height} is past the limit of {MAX_MAP_CELLS} cells"
        ))),
    }
}

/// Reads up to and including the line `map`, and returns the width and the height.
fn read_header(scanner: &mut Scanner<'_>) -> Result<(usize, usize), Error> {
    let (mut width, mut height) = (None, None);
    while !scanner.is_done() {
        let mut line = *scanner;
        scanner.next_line();
        let key = line.take_while(|byte| byte.is_ascii_alphabetic()).to_ascii_lowercase();
        let side = match key.as_slice() {
            b"width" => &mut width,
            b"height" => &mut height,
            b"map" if line.at_line_end() => match width.zip(height) {
                Some(size) => return Ok(size),
                None => continue,
            },
            _ => continue,
        };
        let value = line;
        *side = Some(usize::try_from(line.integer("a size")?).map_err(|_| value.expected("a size from 1 up"))?);
    }
    Err(Error::malformed("this is no MovingAI map: it needs the lines `height H`, `width W` and `map`"))
}

fn read_row(scanner: &mut Scanner<'_>, width: usize, free: &mut Vec<bool>) -> Result<(), Error> {
    for column in 1..=width {
        match scanner.rest().first().map(u8::to_ascii_uppercase) {
            Some(cell) if FREE.contains(&cell) || BLOCKED.contains(&cell) => free.push(FREE.contains(&cell)),
            _ => return Err(scanner.expected(&format!("cell {column} of {width} (one of `.GSE@OTW`)"))),
        }
        scanner.advance(1);
    }
    if scanner.at_line_end() { Ok(()) } else { Err(scanner.expected(&format!("the row to end after {width} cells"))) }
}
