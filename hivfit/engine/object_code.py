"""From the functions that write a kernel to an object file for this processor, and from that to addresses."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from llvmlite import binding, ir

from hivfit.engine.emitter import Emitter
from hivfit.processor import processor

Writers = Mapping[str, Callable[[Emitter], None]]


def _machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = processor()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(name, features, opt=2, codemodel="jitdefault", jit=True)


def object_code(writers: Writers) -> bytes:
    """`writers` are by the name of their function."""
    machine, module = _machine(), ir.Module()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for name, write in writers.items():
        code = Emitter(module, name)
        write(code)
        code.builder.ret_void()
    parsed = binding.parse_assembly(str(module))
    parsed.verify()
    return machine.emit_object(parsed)


@cache
def loaded(code: bytes) -> Any:
    """The engine that holds the functions. The cache keeps it alive."""
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine
