//! The caller's memory. Each pointer is checked as far as it can be before the call changes anything.
//!
//! The contract of every unsafe function here is the header's: a pointer that is not NULL is valid during the call,
//! for the length that comes with it.

#![deny(unsafe_op_in_unsafe_fn)]

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::path::Path;
use std::{ptr, slice};

use super::status::{Failure, STPG_ERROR_BUFFER, STPG_ERROR_RANGE};
use crate::model::limits;

/// No struct will grow to this size, so a larger `struct_size` was never set.
const LARGEST_STRUCT: usize = 4096;

/// A struct that starts with a `u32` of its size, so that later versions can add to it.
///
/// # Safety
/// It must be `repr(C)` without padding, and any bytes must be a value of it.
pub(super) unsafe trait Extensible: Copy {
    /// Its name in C.
    const NAME: &str;
}

fn check<T>(name: &str, pointer: *const T) -> Result<(), Failure> {
    if pointer.is_null() {
        Err(Failure::argument(format_args!("{name} is NULL")))
    } else if !pointer.is_aligned() {
        Err(Failure::argument(format_args!("{name} is not aligned to {} bytes", align_of::<T>())))
    } else {
        Ok(())
    }
}

unsafe fn slice_of<'a, T>(name: &str, first: *const T, count: usize, most: usize) -> Result<&'a [T], Failure> {
    let most = most.min(isize::MAX as usize / size_of::<T>());
    if count == 0 {
        return Ok(&[]);
    }
    check(name, first)?;
    if count > most {
        return Err(Failure::new(
            STPG_ERROR_RANGE,
            format_args!("the length of {name} is {count}, and the limit {most}"),
        ));
    }
    // SAFETY: the contract, and the checks above.
    Ok(unsafe { slice::from_raw_parts(first, count) })
}

/// An array of vertices, edges or the like.
pub(super) unsafe fn array<'a, T>(name: &str, first: *const T, count: usize) -> Result<&'a [T], Failure> {
    // SAFETY: the contract.
    unsafe { slice_of(name, first, count, limits::MAX_VERTICES.max(limits::MAX_EDGES)) }
}

/// The content of a file. Its reader has the limit on its size.
pub(super) unsafe fn bytes<'a>(first: *const c_char, count: usize) -> Result<&'a [u8], Failure> {
    // SAFETY: the contract.
    unsafe { slice_of("data", first.cast(), count, usize::MAX) }
}

/// A file's name: any bytes on Unix, and UTF-8 elsewhere.
pub(super) unsafe fn path<'a>(path: *const c_char) -> Result<&'a Path, Failure> {
    check("path", path)?;
    // SAFETY: the contract; a string's length is its terminator.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path.to_str().map_err(|_| Failure::argument("path is not UTF-8"))?;
    Ok(Path::new(path))
}

unsafe fn struct_size<T: Extensible>(pointer: *const T) -> Result<usize, Failure> {
    check(T::NAME, pointer)?;
    // SAFETY: the contract; even the shortest struct has its size.
    let size = unsafe { pointer.cast::<u32>().read() } as usize;
    // A size that ends inside a field could leave half a pointer.
    if size == 0 || size > LARGEST_STRUCT || size % align_of::<T>() != 0 {
        let (name, init) = (T::NAME, T::NAME.to_uppercase());
        return Err(Failure::argument(format_args!("the struct_size of {name} is {size}: start from {init}_INIT")));
    }
    Ok(size)
}

/// The caller's struct, with zeros for the fields that it lacks, and for all if it is NULL.
pub(super) unsafe fn settings<T: Extensible>(pointer: *const T) -> Result<T, Failure> {
    let mut value = MaybeUninit::<T>::zeroed();
    if !pointer.is_null() {
        // SAFETY: the contract; the struct has as many bytes as it says.
        let given = unsafe { slice::from_raw_parts(pointer.cast::<u8>(), struct_size(pointer)?) };
        let (known, newer) = given.split_at(given.len().min(size_of::<T>()));
        if newer.iter().any(|&byte| byte != 0) {
            return Err(Failure::argument(format_args!("{} sets a field that needs a later libstpg", T::NAME)));
        }
        // SAFETY: `known` is no longer than `value`.
        unsafe { ptr::copy_nonoverlapping(known.as_ptr(), value.as_mut_ptr().cast(), known.len()) };
    }
    // SAFETY: any bytes are a value of an `Extensible`.
    Ok(unsafe { value.assume_init() })
}

/// Where one result goes, if the caller wants it.
pub(super) struct Output<T> {
    pointer: *mut T,
    /// The bytes of `T` that the caller gets.
    bytes: std::ops::Range<usize>,
}

impl<T: Copy> Output<T> {
    pub unsafe fn required(name: &str, pointer: *mut T) -> Result<Output<T>, Failure> {
        check(name, pointer).map(|()| Output { pointer, bytes: 0..size_of::<T>() })
    }

    pub unsafe fn optional(name: &str, pointer: *mut T) -> Result<Output<T>, Failure> {
        // SAFETY: the contract.
        if pointer.is_null() { Ok(Output { pointer, bytes: 0..0 }) } else { unsafe { Output::required(name, pointer) } }
    }

    /// The fields after `struct_size` that both sides know.
    pub unsafe fn extensible(pointer: *mut T) -> Result<Output<T>, Failure>
    where
        T: Extensible,
    {
        // SAFETY: the contract.
        let size = unsafe { struct_size(pointer) }?;
        Ok(Output { pointer, bytes: size_of::<u32>()..size.min(size_of::<T>()) })
    }

    pub fn set(self, value: T) {
        let (from, to) = (ptr::from_ref(&value).cast::<u8>(), self.pointer.cast::<u8>());
        if !self.bytes.is_empty() {
            // SAFETY: each constructor took a range that lies within both `T` and the caller's memory.
            unsafe { ptr::copy_nonoverlapping(from.add(self.bytes.start), to.add(self.bytes.start), self.bytes.len()) };
        }
    }
}

/// Where a list goes.
pub(super) struct List<T> {
    items: *mut T,
    capacity: usize,
    count: Output<usize>,
}

impl<T> List<T> {
    pub unsafe fn new(items: *mut T, capacity: usize, count: *mut usize) -> Result<List<T>, Failure> {
        if !items.is_null() {
            check("the buffer", items)?;
        }
        // SAFETY: the contract.
        Ok(List { items, capacity, count: unsafe { Output::required("count", count) }? })
    }

    /// Whether the caller wants `count` items, and not just their number.
    pub fn will_take(&self, count: usize) -> Result<bool, Failure> {
        if !self.items.is_null() && count > self.capacity {
            let message = format!("the list has {count} items, but the buffer has room for {}", self.capacity);
            return Err(Failure::new(STPG_ERROR_BUFFER, message));
        }
        Ok(!self.items.is_null())
    }

    /// Announces `count` items, and returns the room for them if the caller wants them.
    pub fn reserve<'a>(self, count: usize) -> Result<Option<&'a mut [MaybeUninit<T>]>, Failure> {
        let wanted = self.will_take(count)?;
        self.count.set(count);
        // SAFETY: the contract of `new`, and `count` is within the capacity.
        Ok(wanted.then(|| unsafe { slice::from_raw_parts_mut(self.items.cast(), count) }))
    }

    /// Hands over `count` items.
    pub fn fill_counted(self, count: usize, items: impl IntoIterator<Item = T>) -> Result<(), Failure> {
        for (slot, item) in self.reserve(count)?.into_iter().flatten().zip(items) {
            slot.write(item);
        }
        Ok(())
    }

    pub fn fill(self, items: impl ExactSizeIterator<Item = T>) -> Result<(), Failure> {
        self.fill_counted(items.len(), items)
    }
}
