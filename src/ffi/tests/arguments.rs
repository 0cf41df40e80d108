//! The arguments of one random call, and the statuses that the header allows for them.

use super::calls::{Call, Function, Twist};
use super::model::{Agent, Fleet};
use super::*;
use crate::model::limits::MAX_DURATION;

const UNTOUCHED: u64 = 0xa5a5_a5a5_a5a5_a5a5;
/// The size of each output, in words: more than any list of these small graphs needs.
const WORDS: usize = 1 << 13;

/// Memory for the library to write to, and how many bytes of it it may.
struct Room {
    words: Vec<u64>,
    allowed: usize,
    /// The first word as it was set up.
    first: u64,
}

pub struct Arguments<'a> {
    call: &'a Call,
    agent: Option<Agent>,
    /// The errors that the arguments deserve. The call has to fail if there is one.
    pub faults: Vec<stpg_status>,
    /// The errors that the model cannot rule out.
    pub risks: Vec<stpg_status>,
    /// Whether the call must leave the graph as it is, even if it succeeds.
    pub is_inert: bool,
    inputs: Vec<Vec<u64>>,
    outputs: Vec<Room>,
}

impl<'a> Arguments<'a> {
    pub fn new(call: &'a Call, fleet: &Fleet) -> Arguments<'a> {
        let agent = fleet.agents.get(call.agent as usize).cloned();
        let is_inert = call.function <= Function::Save;
        Arguments {
            call,
            agent,
            faults: Vec::new(),
            risks: Vec::new(),
            is_inert,
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }

    pub fn fault_if(&mut self, condition: bool, status: stpg_status) -> bool {
        self.faults.extend(condition.then_some(status));
        condition
    }

    fn twisted(&mut self, twist: Twist, status: stpg_status) -> bool {
        self.fault_if(self.call.twist == twist, status)
    }

    /// The agent of a query, which even a removed one answers.
    pub fn agent(&mut self) -> u32 {
        self.fault_if(self.agent.is_none(), STPG_ERROR_NOT_FOUND);
        self.call.agent
    }

    /// The agent of a change.
    pub fn active_agent(&mut self) -> u32 {
        self.risks.extend(self.agent.as_ref().is_some_and(Agent::is_gone).then_some(STPG_ERROR_NOT_FOUND));
        self.agent()
    }

    /// The vertex of a call that has an answer for passed ones too.
    pub fn known_vertex(&mut self) -> u32 {
        let (reached, last) = self.agent.as_ref().map_or((0, 0), |agent| (agent.reached, agent.last()));
        let vertex = reached.wrapping_add(self.call.ahead as u32);
        self.fault_if(vertex > last, STPG_ERROR_NOT_FOUND);
        vertex
    }

    pub fn vertex(&mut self) -> u32 {
        let vertex = self.known_vertex();
        // A passed vertex may have been forgotten.
        self.risks
            .extend(self.agent.as_ref().is_some_and(|agent| vertex < agent.reached).then_some(STPG_ERROR_NOT_FOUND));
        vertex
    }

    pub fn end(&mut self) -> u32 {
        self.constant(|end| end <= STPG_END_LEAVES)
    }

    pub fn duration(&mut self, least: i64) -> i64 {
        self.fault_if(!(least..=MAX_DURATION.0).contains(&self.call.ticks), STPG_ERROR_RANGE);
        self.call.ticks
    }

    pub fn constant(&mut self, is_known: impl Fn(u32) -> bool) -> u32 {
        self.fault_if(!is_known(self.call.constant), STPG_ERROR_ARGUMENT);
        self.call.constant
    }

    /// A copy of some bytes, with zeros after them, that lasts for the call.
    fn keep<T>(&mut self, items: &[T]) -> *mut T {
        let mut words = vec![0u64; size_of_val(items) / 8 + 16];
        let first = words.as_mut_ptr().cast::<T>();
        unsafe { ptr::copy_nonoverlapping(items.as_ptr(), first, items.len()) };
        self.inputs.push(words);
        first
    }

    pub fn array<T>(&mut self, items: &[T]) -> (*const T, usize) {
        let first = self.keep(items).cast_const();
        if self.twisted(Twist::HugeCount, STPG_ERROR_RANGE) {
            (first, usize::MAX)
        } else if items.is_empty() || self.twisted(Twist::NullInput, STPG_ERROR_ARGUMENT) {
            (ptr::null(), items.len())
        } else if align_of::<T>() > 1 && self.twisted(Twist::Misaligned, STPG_ERROR_ARGUMENT) {
            (first.wrapping_byte_add(1), items.len())
        } else {
            (first, items.len())
        }
    }

    fn struct_size<T>(&mut self) -> u32 {
        let extra = match self.call.twist {
            Twist::StructSize(extra) => extra,
            Twist::LaterField => 8,
            _ => 0,
        };
        let size = (size_of::<T>() as u32).saturating_add_signed(extra);
        self.fault_if(size == 0 || size > 4096 || size as usize % align_of::<T>() != 0, STPG_ERROR_ARGUMENT);
        size
    }

    /// Settings or options. Whatever lies beyond their `struct_size` is garbage.
    pub fn settings<T: Extensible>(&mut self, value: T) -> *const T {
        let (first, size) = (self.keep(&[value]), self.struct_size::<T>() as usize);
        let bytes = unsafe { std::slice::from_raw_parts_mut(first.cast::<u8>(), size_of::<T>() + 64) };
        bytes.iter_mut().skip(size).for_each(|byte| *byte = 0xa5);
        bytes[..4].copy_from_slice(&(size as u32).to_ne_bytes());
        if self.twisted(Twist::LaterField, STPG_ERROR_ARGUMENT) {
            bytes[size - 1] = 1;
        }
        first
    }

    fn room<T>(&mut self, words: usize, allowed: usize, struct_size: Option<u32>) -> *mut T {
        let mut words = vec![UNTOUCHED; words];
        let first = words.as_mut_ptr();
        struct_size.inspect(|&size| unsafe { first.cast::<u32>().write(size) });
        self.outputs.push(Room { first: unsafe { *first }, words, allowed });
        first.cast()
    }

    pub fn optional<T>(&mut self) -> *mut T {
        self.room(16, size_of::<T>(), None)
    }

    pub fn output<T>(&mut self) -> *mut T {
        let output = self.optional();
        if self.twisted(Twist::NullOutput, STPG_ERROR_ARGUMENT) { ptr::null_mut() } else { output }
    }

    pub fn result<T: Extensible>(&mut self) -> *mut T {
        let size = self.struct_size::<T>();
        self.room(64, size_of::<T>().min(size as usize), Some(size))
    }

    /// The last three arguments of a function that gives a list.
    pub fn list<T>(&mut self) -> (*mut T, usize, *mut usize) {
        let short = self.call.twist == Twist::ShortBuffer;
        self.risks.extend(short.then_some(STPG_ERROR_BUFFER));
        let capacity = if short { self.call.locations.len() / 3 } else { WORDS * 8 / size_of::<T>() };
        let items = self.room(WORDS, capacity * size_of::<T>(), None);
        (items, capacity, self.output())
    }

    /// Checks the status, and that no more was written than it allows.
    pub fn judge(&self, status: stpg_status) {
        let allowed = self.faults.contains(&status) || self.risks.contains(&status);
        assert!(allowed || (status == STPG_OK && self.faults.is_empty()), "{status}: {}", last_error());
        for Room { words, allowed, first } in &self.outputs {
            let written = if status == STPG_OK { allowed.div_ceil(8) } else { 0 };
            assert!(written > 0 || words[0] == *first, "an output was written");
            assert!(words[written.max(1)..].iter().all(|&word| word == UNTOUCHED), "an output was written");
        }
    }
}
