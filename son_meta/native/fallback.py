"""Saying, once, why code that was meant to be compiled runs as Python."""

import inspect
import warnings
from collections.abc import Iterator
from typing import Any

from son_meta.native.structs import Block, Field, is_interface

_said: set[str] = set()


def report(arguments: tuple[Any, ...]) -> None:
    """Warn of whatever keeps a call with these arguments from machine code."""
    for value in arguments:
        block = getattr(value, "_block", None)
        if isinstance(block, Block) and block.variant is None and not block.reported:
            break
    else:
        return
    blocks: dict[Block, None] = {}
    _gather(arguments, blocks)
    if _is_being_built(blocks):
        return
    # Where all of a problem's own parts are plain Python, its author meant them to be.
    parts = (b.cls for b in blocks if not b.cls.__module__.startswith("son_meta.search."))
    is_mixed = any(is_interface(base) for cls in parts for base in cls.__mro__)
    for block in blocks:
        block.reported = True
        for cause in _causes(block, is_mixed):
            if cause not in _said:
                _said.add(cause)
                message = f"compiled code runs as plain Python, which is far slower: {cause}"
                warnings.warn_explicit(message, RuntimeWarning, "son-meta", 0)


def _gather(values: Any, blocks: dict[Block, None]) -> None:
    for value in values:
        block = getattr(value, "_block", None)
        if isinstance(block, Block) and block not in blocks:
            blocks[block] = None
            for field in block.cls._fields_by_name.values():
                if field.held and field.name in block.objects:
                    _gather(field.members(block), blocks)


def _is_being_built(blocks: dict[Block, None]) -> bool:
    """Whether the call comes from the `__init__` of an object that has fields still to set."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        code = frame.f_code
        if code.co_name == "__init__" and code.co_argcount:
            block = inspect.getattr_static(frame.f_locals.get(code.co_varnames[0]), "_block", None)
            if isinstance(block, Block) and block in blocks and block.unusable - {*block.objects}:
                return True
    return False


def _causes(block: Block, is_mixed: bool) -> Iterator[str]:
    if block.refusal:
        yield block.refusal
    for name in sorted(block.unusable):
        field, place = block.cls._fields_by_name[name], f"{block.cls.__name__}.{name}"
        if name not in block.objects:
            yield f"{place} is not set; set it in __init__"
        elif not field.held:
            yield f"{place} holds a {type(block.objects[name]).__name__}, not what it declares"
        else:
            yield from _member_causes(place, field, field.members(block), is_mixed)


def _member_causes(place: str, field: Field, members: list[Any], is_mixed: bool) -> Iterator[str]:
    for member in members:
        cls = type(member)
        if not isinstance(member, field.held):
            yield f"{place} holds a {cls.__name__}, but declares a {field.held.__name__}"
        # The core's own plain classes, such as those of the checking mode, are plain by design.
        elif (
            is_mixed
            and not hasattr(member, "_block")
            and cls.__module__.split(".")[0] != "son_meta"
        ):
            yield f"{cls.__name__} is a plain class; mark it @compiled"
    variants = {member._block.variant for member in members if hasattr(member, "_block")}
    if len(variants - {None}) > 1 and not is_interface(field.held):
        yield f"{place} holds objects of several classes"
