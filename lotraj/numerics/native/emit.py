"""CasADi expressions to machine code, as dual numbers whose dual parts fill SIMD lanes.

The derivative along one direction is formed symbolically. Every value that depends on that direction then
becomes a vector of doubles, one direction to a lane, and all other values stay scalar.
"""

import struct
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import casadi as ca
import llvmlite.binding as llvm

from lotraj.numerics.abi import Sum
from lotraj.numerics.library import target_machine

_ARITHMETIC = {ca.OP_ADD: "fadd", ca.OP_SUB: "fsub", ca.OP_MUL: "fmul", ca.OP_DIV: "fdiv"}
_COMPARISONS = {ca.OP_LT: "olt", ca.OP_LE: "ole", ca.OP_EQ: "oeq", ca.OP_NE: "une"}
_FUNCTIONS = {
    ca.OP_SQRT: ("llvm.sqrt.f64", 1),
    ca.OP_FABS: ("llvm.fabs.f64", 1),
    ca.OP_SIN: ("llvm.sin.f64", 1),
    ca.OP_COS: ("llvm.cos.f64", 1),
    ca.OP_EXP: ("llvm.exp.f64", 1),
    ca.OP_LOG: ("llvm.log.f64", 1),
    ca.OP_POW: ("llvm.pow.f64", 2),
    ca.OP_CONSTPOW: ("llvm.pow.f64", 2),
    ca.OP_FMIN: ("llvm.minnum.f64", 2),
    ca.OP_FMAX: ("llvm.maxnum.f64", 2),
    ca.OP_ATAN2: ("atan2", 2),
    **{
        getattr(ca, f"OP_{name.upper()}"): (name, 1) for name in ("tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
    },
}
_X, _NODE, _Y, _P, _DY, _DP = range(6)


@dataclass(frozen=True)
class Kernel:
    """A field (see `abi`) as an expression. With `node` symbols, it is summed over the nodes in its context."""

    name: str
    x: ca.SX
    y: ca.SX
    p: ca.SX
    out: ca.SX
    lanes: int = 0
    node: ca.SX = field(default_factory=lambda: ca.SX(0, 1))
    differentiated: int | None = None
    """How many of the outputs need their dual parts. The others get zeros."""
    correction: ca.SX | float = 0.0
    """Added to the values, but not to their dual parts."""

    def function(self) -> ca.Function:
        inputs, outputs = [self.x, self.node, self.y, self.p], [self.out + self.correction]
        if self.lanes:
            dy, dp = ca.SX.sym("dy", self.y.numel()), ca.SX.sym("dp", self.p.numel())
            wanted = self.out[: self.differentiated, :]
            parts = ca.jtimes(wanted, ca.vertcat(self.y, self.p), ca.vertcat(dy, dp))
            inputs += [dy, dp]
            outputs += [ca.vertcat(parts, ca.SX(self.out.numel() - wanted.numel(), 1))]
        return ca.Function(self.name, inputs, [ca.densify(out) for out in outputs], {"cse": True})


def compile_kernels(kernels: Iterable[Kernel]) -> bytes:
    declarations = {f"declare double @{name}({', '.join(['double'] * count)})" for name, count in _FUNCTIONS.values()}
    return object_code(llvm.parse_assembly("\n".join([*sorted(declarations), *(_Writer(k).text() for k in kernels)])))


def object_code(module: llvm.ModuleRef) -> bytes:
    machine = target_machine()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    return machine.emit_object(module)


class _Value(NamedTuple):
    name: str
    is_vector: bool = False


def _constant(number: float) -> _Value:
    return _Value("0x" + struct.pack(">d", number).hex())


class _Writer:
    """Writes one kernel as LLVM assembly."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.summed = kernel.node.numel() > 0
        self.vector = f"<{kernel.lanes} x double>"
        self.lines: list[str] = []

    def text(self) -> str:
        function = self.kernel.function()
        if self.summed:
            self._open_loop()
        registers: dict[int, _Value] = {}
        for k in range(function.n_instructions()):
            operation, sources = function.instruction_id(k), function.instruction_input(k)
            targets = function.instruction_output(k)
            if operation == ca.OP_OUTPUT:
                self._store(registers[sources[0]], *targets)
            elif operation == ca.OP_INPUT:
                registers[targets[0]] = self._load(*sources)
            elif operation == ca.OP_CONST:
                registers[targets[0]] = _constant(function.instruction_constant(k))
            else:
                registers[targets[0]] = self._operate(operation, *(registers[source] for source in sources))
        if self.summed:
            self._close_loop()
        arguments = ", ".join(f"ptr noalias %{name}" for name in ("context", "x", "y", "p", "out"))
        body = "\n".join(self.lines)
        return f"define void @{self.kernel.name}({arguments}) #0 {{\nentry:\n{body}\nret void\n}}\n" + (
            'attributes #0 = { nounwind "prefer-vector-width"="512" }'
        )

    def _let(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def _at(self, base: str, offset: int | str) -> str:
        return self._let(f"getelementptr inbounds double, ptr {base}, i64 {offset}")

    def _open_loop(self) -> None:
        for offset in range(self.kernel.out.numel()):
            self._store(_constant(0.0), 0, offset, add=False)
            if self.kernel.lanes:
                self._store(_constant(0.0), 1, offset, add=False)
        self.lines += [
            f"%count = load i64, ptr {self._at('%context', Sum.COUNT.value)}",
            f"%nodes = load ptr, ptr {self._at('%context', Sum.NODES.value)}",
            "br label %loop",
            "loop:",
            "%index = phi i64 [0, %entry], [%next, %loop]",
            f"%offset = mul i64 %index, {self.kernel.node.numel()}",
            "%node = getelementptr inbounds double, ptr %nodes, i64 %offset",
        ]

    def _close_loop(self) -> None:
        self.lines += [
            "%next = add i64 %index, 1",
            "%more = icmp slt i64 %next, %count",
            "br i1 %more, label %loop, label %done",
            "done:",
        ]

    def _load(self, argument: int, index: int) -> _Value:
        is_vector = argument in (_DY, _DP)
        base = {_X: "%x", _NODE: "%node", _Y: "%y", _P: "%p", _DY: "%y", _DP: "%p"}[argument]
        offset = index if argument in (_X, _NODE) else index * (1 + self.kernel.lanes) + is_vector
        return _Value(self._let(f"load {self._type(is_vector)}, ptr {self._at(base, offset)}, align 8"), is_vector)

    def _store(self, value: _Value, output: int, index: int, add: bool = True) -> None:
        is_vector = output == 1
        kind, place = self._type(is_vector), self._at("%out", index * (1 + self.kernel.lanes) + is_vector)
        name = self._widened(value, is_vector)
        if self.summed and add:
            name = self._let(f"fadd contract {kind} {name}, {self._let(f'load {kind}, ptr {place}, align 8')}")
        self.lines.append(f"store {kind} {name}, ptr {place}, align 8")

    def _type(self, is_vector: bool) -> str:
        return self.vector if is_vector else "double"

    def _widened(self, value: _Value, is_vector: bool) -> str:
        if value.is_vector or not is_vector:
            return value.name
        first = self._let(f"insertelement {self.vector} poison, double {value.name}, i32 0")
        return self._let(
            f"shufflevector {self.vector} {first}, {self.vector} poison, <{self.kernel.lanes} x i32> zeroinitializer"
        )

    def _operate(self, operation: int, a: _Value, b: _Value | None = None) -> _Value:
        if b is None:
            return self._unary(operation, a)
        if operation == ca.OP_DIV and a.name != _constant(1.0).name and not b.is_vector:
            # Many values share a divisor, and LLVM then keeps one of these slow divisions.
            return self._operate(ca.OP_MUL, a, self._unary(ca.OP_INV, b))
        is_vector = a.is_vector or b.is_vector
        kind = self._type(is_vector)
        if operation in _ARITHMETIC:
            left, right = self._widened(a, is_vector), self._widened(b, is_vector)
            return _Value(self._let(f"{_ARITHMETIC[operation]} contract {kind} {left}, {right}"), is_vector)
        if operation == ca.OP_IF_ELSE_ZERO:
            test = self._let(f"fcmp une double {a.name}, 0.0")
            zero = self._widened(_constant(0.0), is_vector)
            return _Value(self._let(f"select i1 {test}, {kind} {b.name}, {kind} {zero}"), is_vector)
        if operation in _COMPARISONS:
            test = self._let(f"fcmp {_COMPARISONS[operation]} double {a.name}, {b.name}")
            return _Value(self._let(f"uitofp i1 {test} to double"))
        return self._call(operation, a, b)

    def _unary(self, operation: int, a: _Value) -> _Value:
        match operation:
            case ca.OP_NEG:
                return _Value(self._let(f"fneg {self._type(a.is_vector)} {a.name}"), a.is_vector)
            case ca.OP_TWICE:
                return self._operate(ca.OP_ADD, a, a)
            case ca.OP_SQ:
                return self._operate(ca.OP_MUL, a, a)
            case ca.OP_INV:
                return self._operate(ca.OP_DIV, _constant(1.0), a)
            case ca.OP_SIGN:
                zero = _constant(0.0)
                return self._operate(ca.OP_SUB, self._operate(ca.OP_LT, zero, a), self._operate(ca.OP_LT, a, zero))
            case ca.OP_NOT:
                return self._operate(ca.OP_EQ, a, _constant(0.0))
        return self._call(operation, a)

    def _call(self, operation: int, *arguments: _Value) -> _Value:
        if operation not in _FUNCTIONS:
            raise NotImplementedError(f"kernel {self.kernel.name} uses CasADi's operation number {operation}")
        listed = ", ".join(f"double {argument.name}" for argument in arguments)
        return _Value(self._let(f"call double @{_FUNCTIONS[operation][0]}({listed})"))
