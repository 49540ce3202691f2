"""How much of LLVM's work each function gets."""

from typing import Any

from llvmlite import binding
from numba.core import codegen


class Library(codegen.JITCodeLibrary):
    """The code of one function. Numba would simplify all of it twice, and assemble all of it."""

    is_dormant = False
    """It is merged into its callers, so it is assembled only if its own address is asked for."""
    reorders = False
    """Its last digits depend on how it is vectorised, so it gets exactly Numba's passes."""

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":
            # Beside the call from Python that it serves, its speed does not show.
            for function in module.functions:
                if function.blocks and not function.linkage:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        elif self.is_dormant:
            # Code that calls Python finds its constants through an address that must be set now.
            self.is_dormant = str(module).count("_ZN08NumbaEnv") == 1
        super().add_ir_module(module)

    def get_pointer_to_function(self, name: str) -> int:
        if self.is_dormant:
            self._ensure_finalized()
            self._get_module_for_linking()  # Callers go on taking it as it is now.
            self.is_dormant = False
            self._optimize_final_module()
            self._finalize_final_module()
        return super().get_pointer_to_function(name)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        if module.name == "wrapper":
            return
        for function in module.functions:
            if function.is_declaration:
                continue
            if self.is_dormant or self.reorders:
                passes, builder = self._codegen._function_pass_manager()
            else:
                # Just enough to count fewer references; the module's passes do the rest.
                passes, builder = binding.FunctionPassManager(), self._codegen._pass_builder()
                passes.add_sroa_pass()
                passes.add_simplify_cfg_pass()
            passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        # Functions that call each other in a circle do so by address.
        names = (variable.name for variable in self._final_module.global_variables)
        self.is_dormant &= not any(name.startswith(codegen.RuntimeLinker.PREFIX) for name in names)
        if not self.is_dormant:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if self.is_dormant:
            self._finalized = True
        else:
            super()._finalize_final_module()
