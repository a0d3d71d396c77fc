"""Numba's compiler, less the steps that no kernel needs. It takes about half the time.

It leans on Numba's internals, so a later Numba than it was tried with gets the usual compiler.
"""

import gc
from typing import Any

import numba
from numba import extending, types

_TRIED_UP_TO = (0, 68)

# Kernels have no closures, `with`, unrolled or pruned branches and no array expressions. They
# count no references, so they need none of the `del`s that legalisation adds.
_NEEDLESS = {
    "WithLifting",
    "InlineClosureLikes",
    "RewriteSemanticConstants",
    "DeadBranchPrune",
    "RewriteDynamicRaises",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
    "IRLegalization",
    "AnnotateTypes",
    "DumpParforDiagnostics",
}
_TRIED = numba.version_info.short <= _TRIED_UP_TO and not numba.config.DISABLE_JIT

# The types of calls, kept for one outermost compile: after it, other code may replace their code.
_resolved: list[dict[Any, Any]] = []


class _Remembering:
    """A typing context that resolves each call once, where inference would on every sweep."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        if kws or not isinstance(function, types.Function):
            return self._context.resolve_function_type(function, args, kws)
        if (key := (function, *args)) not in (known := _resolved[0]):
            known[key] = self._context.resolve_function_type(function, args, kws)
        return known[key]


if _TRIED:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class _NoEngine:
        def set_env(self, *_: object) -> None:
            """Code that is never loaded has no environment to point at."""

    class _LinkedOnly(JITCodeLibrary):
        """Code that only kernels call. Each optimises its own copy, so none is made to run here."""

        codegen = _NoEngine()

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

    class _Lean(Compiler):
        def compile_extra(self, function: Any) -> Any:
            collecting = gc.isenabled()
            gc.disable()  # the compiler makes millions of objects, and keeps most to the end
            _resolved.append({})
            try:
                return super().compile_extra(function)
            finally:
                _resolved.pop()
                if collecting:
                    gc.enable()

        def define_pipelines(self) -> list[Any]:
            state = self.state
            state.typingctx = _Remembering(state.typingctx)
            if state.flags.no_cpython_wrapper:
                state.library = _LinkedOnly(state.targetctx.codegen(), state.func_id.func_qualname)
            (steps,) = super().define_pipelines()
            steps.passes = [step for step in steps.passes if step[0].__name__ not in _NEEDLESS]
            return [steps]


def dispatcher_of(function: Any, **options: Any) -> Any:
    """As ``numba.njit``. A caller's constants do not become part of the signature."""
    if not _TRIED:
        return numba.njit(**options)(function)
    dispatcher = numba.njit(pipeline_class=_Lean, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template([*map(types.unliteral, args)], kws)
    return dispatcher


def make_callable(function: Any, **options: Any) -> Any:
    """As ``register_jitable``, which compiles again for each set of options that callers have."""
    if not _TRIED:
        return extending.register_jitable(**options)(function)
    function.compiled = dispatcher_of(function, no_cpython_wrapper=True, **options)
    function._numba_type_ = types.Dispatcher(function.compiled)  # which holds it only weakly
    return function
