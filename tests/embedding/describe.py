"""Prints what the Python package takes the interface to be, in the lines of interface.rs."""

import ctypes
from enum import EnumMeta

from stpg import _abi, _calls, _constants, _errors

NAMES = {None: "void", ctypes.c_void_p: "void*", ctypes.c_char_p: "char*", ctypes.c_char: "char"}
NAMES |= {ctypes.c_int32: "int32_t", ctypes.c_uint32: "uint32_t", ctypes.c_int64: "int64_t"}
NAMES |= {ctypes.c_uint64: "uint64_t", ctypes.c_double: "double"}
DECLARED = {kind: f"stpg_{name}" for name, kind in vars(_abi).items() if isinstance(kind, type) and kind not in NAMES}
ERRORS = {"Closed": "HANDLE", "BufferTooSmall": "BUFFER", "NotFound": "NOT_FOUND", "File": "IO"}


def spell(kind):
    return NAMES.get(kind) or DECLARED.get(kind) or spell(kind._type_) + "*"


def signature(returns, parameters):
    return f"{spell(returns)} ({', '.join(map(spell, parameters))})"


for name, function in _calls.unchecked.items():
    print(f"function stpg_{name}", signature(function.restype, function.argtypes))
for kind, name in DECLARED.items():
    if hasattr(kind, "_argtypes_"):
        print("callback", name, signature(kind._restype_, kind._argtypes_))
    elif hasattr(kind, "_fields_"):
        if not hasattr(kind, "struct_size"):
            print("struct", name, ctypes.sizeof(kind))
        for field, field_kind in kind._fields_:
            print(f"field {name}.{field}", spell(field_kind), getattr(kind, field).offset)
for name, value in vars(_constants).items():
    if isinstance(value, EnumMeta):
        for member in value:
            print(f"constant STPG_{name.upper()}_{member.name}", member.value)
    elif name.isupper():
        print(f"constant STPG_{name}", value)
for status, error in _errors.BY_STATUS.items():
    name = error.__name__.removesuffix("Error")
    print(f"constant STPG_ERROR_{ERRORS.get(name, name.upper())}", status)
