"""Numba's passes, less the work that a first run would wait for in vain.

Only son-meta's own dispatchers take this route, so other users of Numba in the process see no
change.
"""

import contextlib
import functools
import gc
from collections.abc import Iterator
from typing import Any

from numba import _dynfunc, types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.compiler_machinery import register_pass

from son_meta.native.optimising import Library
from son_meta.native.shortcuts import Lower, with_shortcuts


class Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = with_shortcuts(self.state.typingctx)
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [(_LEANER.get(step, step), name) for step, name in manager.passes]
        manager.finalize()
        return [manager]


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """Hold back the garbage collector, which would walk the compiler's objects over and over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


_registered = functools.partial(register_pass, mutates_CFG=True, analysis_only=False)


@_registered()
class _Closures(untyped_passes.InlineClosureLikes):
    _name = "son_meta_closures"

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks.values()
        values = (step.value for block in blocks for step in block.find_insts(ir.Assign))
        made = {value.op for value in values if isinstance(value, ir.Expr)}
        return bool(made & {"make_function", "build_list"}) and super().run_pass(state)


@_registered()
class _ArrayExpressions(typed_passes.NopythonRewrites):
    _name = "son_meta_array_expressions"

    def run_pass(self, state: Any) -> bool:
        results = (call.return_type for call in state.calltypes.values() if call)
        return any(isinstance(kind, types.Array) for kind in results) and super().run_pass(state)


@_registered()
class _Lowering(typed_passes.NativeLowering):
    _name = "son_meta_lowering"
    lowering_class = Lower

    def run_pass(self, state: Any) -> bool:
        context, flags = state.targetctx, state.flags
        library = state.library = Library(context.codegen(), state.func_id.func_qualname)
        library.enable_object_caching()
        library.is_dormant, library.reorders = flags.no_cpython_wrapper, bool(flags.fastmath)
        flags.no_compile = True
        super().run_pass(state)
        made = state.cr
        if library.is_dormant:
            # Callers look a function up by its entry point, which nothing will call.
            module, name = made.fndesc.lookup_module(), made.fndesc.qualname
            entry = _dynfunc.make_function(module, name, "", 0, made.env, (library,))
        else:
            entry = context.get_executable(library, made.fndesc, made.env)
        context.insert_user_function(entry, made.fndesc, [library])
        state.reload_init.extend(getattr(library, "_reload_init", ()))
        state.cr = made._replace(cfunc=entry)
        return True


_LEANER = {step.__base__: step for step in (_Closures, _ArrayExpressions, _Lowering)}
