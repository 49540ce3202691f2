"""Tells LLVM which memory a store cannot change, so that it keeps fields in registers.

Otherwise every write to an array would make it read all fields again. An object's block is never
an array's data, and blocks do not overlap, so two different offsets are two different words.
"""

from typing import Any

from llvmlite import ir


def in_array(access: Any) -> Any:
    """Mark a load or a store of an item. Arrays of any types may be views of each other."""
    return _marked(access, "item")


def in_block(access: Any, offset: int) -> Any:
    """Mark a load or a store of a word of an object."""
    return _marked(access, f"word {offset}")


def _marked(access: Any, name: str) -> Any:
    module = access.module
    start = ir.IntType(64)(0)
    kind = module.add_metadata([name, module.add_metadata(["son-meta"]), start])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, start]))
    return access
