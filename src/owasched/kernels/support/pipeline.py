"""Numba's compiler, without the steps that no kernel needs. It takes about half the time.

It relies on Numba's internals, so a Numba newer than those we have tested gets the usual compiler.
"""

from typing import Any

import numba
from numba import extending, types

from owasched.kernels.support.compatibility import NEWEST_TESTED

# Kernels have no closures, `with`, unrolled or pruned branches and no array expressions. They
# count no references, so they need none of the `del`s that legalisation adds.
_SKIPPED_PASSES = {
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
_USE_LEAN_COMPILER = numba.version_info.short <= NEWEST_TESTED and not numba.config.DISABLE_JIT

# The signatures of the calls that type inference has resolved. They are forgotten when the
# outermost compile ends, because the host may replace an overload between two compiles.
_resolved: list[dict[Any, Any]] = []


class _CachingTypingContext:
    """Resolves each call once. Type inference would do so again on each of its passes."""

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


if _USE_LEAN_COMPILER:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class _NoEngine:
        def set_env(self, *_: object) -> None:
            """Code that is never loaded has no environment to point at."""

    class _LinkedOnly(JITCodeLibrary):
        """Code that only other kernels call.

        Each caller links and optimises its own copy, so this one needs no machine code.
        """

        codegen = _NoEngine()

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

    class _LeanCompiler(Compiler):
        def compile_extra(self, function: Any) -> Any:
            _resolved.append({})
            try:
                return super().compile_extra(function)
            finally:
                _resolved.pop()

        def define_pipelines(self) -> list[Any]:
            state = self.state
            state.typingctx = _CachingTypingContext(state.typingctx)
            if state.flags.no_cpython_wrapper:
                state.library = _LinkedOnly(state.targetctx.codegen(), state.func_id.func_qualname)
            (steps,) = super().define_pipelines()
            steps.passes = [
                step for step in steps.passes if step[0].__name__ not in _SKIPPED_PASSES
            ]
            return [steps]


def dispatcher_of(function: Any, **options: Any) -> Any:
    """As ``numba.njit``. A caller's constants do not become part of the signature."""
    if not _USE_LEAN_COMPILER:
        return numba.njit(**options)(function)
    dispatcher = numba.njit(pipeline_class=_LeanCompiler, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template([*map(types.unliteral, args)], kws)
    return dispatcher


def make_callable(function: Any, **options: Any) -> Any:
    """Let kernels call a function that stays plain Python for other callers.

    ``register_jitable`` does so too, but compiles it again for each set of its callers' options.
    """
    if not _USE_LEAN_COMPILER:
        return extending.register_jitable(**options)(function)
    function.compiled = dispatcher_of(function, no_cpython_wrapper=True, **options)
    function._numba_type_ = types.Dispatcher(function.compiled)  # This reference is only weak.
    return function
