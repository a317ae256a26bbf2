"""What a user's Python function computes, as text that changes whenever that may have changed.

It follows the function's code, defaults, closure and the globals that it names, into the helpers that it calls.
Whatever could reach further (a file, the environment, an object of a user's class, another package) is refused.
"""

import builtins
import dis
import functools
import re
import struct
import sys
import sysconfig
from collections import Counter, OrderedDict
from fractions import Fraction
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MappingProxyType, MethodDescriptorType, ModuleType
from typing import Any

# Standard modules whose functions depend on their arguments alone, with those that implement them.
_PURE_MODULES = re.compile(
    "array|base64|binascii|bisect|collections|fractions|functools|hashlib|heapq|hmac|itertools|math|operator|struct|"
    "zlib|_bisect|_blake2|_functools|_hashlib|_heapq|_md5|_operator|_sha[0-9]+|_struct"
)
_PURE_BUILTINS = re.compile(
    "abs|all|any|ascii|bin|bool|bytearray|bytes|callable|chr|complex|dict|divmod|enumerate|filter|float|format|"
    "frozenset|hex|int|isinstance|iter|len|list|map|max|memoryview|min|next|oct|ord|pow|range|reversed|round|set|"
    "slice|sorted|str|sum|tuple|zip"
)
_REFLECTION = re.compile(r"__(?!name__)\w+__|(f|gi|tb|cr|ag)_(frame|globals|locals|back)|attrgetter|methodcaller")
_MEMOISED: type = type(functools.cache(abs))
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
_MOST_PARTS = 1_000_000
_DEEPEST = 100


class Unpinned(Exception):
    """A result may depend on something that no key covers."""


def describe_function(function: object) -> str:
    """Raises Unpinned."""
    description = _Description()
    description.add(function, 0)
    return "\n".join(description.parts)


class _Description:
    def __init__(self) -> None:
        self.parts: list[str] = []
        self._seen: dict[int, tuple[int, object]] = {}  # holds each object, so that its id is not reused

    def add(self, value: Any, depth: int) -> None:
        if depth > _DEEPEST or len(self.parts) > _MOST_PARTS:
            raise Unpinned
        kind = type(value)
        if kind is int:
            self.parts.append(hex(value))
        elif value is None or value is ... or kind in (bool, float, complex, str, bytes, bytearray, range):
            self.parts.append(ascii(value))
        elif kind not in (tuple, frozenset) and id(value) in self._seen:
            self.parts.append(f"again {self._seen[id(value)][0]}")
        else:
            self._seen[id(value)] = len(self.parts), value
            label, inner = _parts_of(value)
            self.parts.append(f"{label} of {len(inner)}")
            for part in inner:
                self.add(part, depth + 1)


def _parts_of(value: Any) -> tuple[str, list[Any]]:
    kind = type(value)
    if kind in (tuple, list):
        return kind.__name__, list(value)
    if kind in (set, frozenset) and all(type(member) in (int, bool) for member in value):
        return kind.__name__, list(value)  # numbers iterate in the same order on every run; strings do not
    if kind in (dict, MappingProxyType, OrderedDict, Counter):
        return kind.__name__, list(value.items())
    if kind is Fraction:
        return "fraction", [value.numerator, value.denominator]
    if kind is struct.Struct:
        return "struct", [value.format]
    if kind is functools.partial:
        return "partial", [value.func, value.args, value.keywords]
    if kind is _MEMOISED:
        return "memoised", [value.__wrapped__]
    if kind is CodeType:
        return "code", _code(value)
    if kind is FunctionType and not _is_pure(value.__globals__.get("__name__", "")):
        return "function", _function(value)
    if kind is MethodDescriptorType:
        return f"method {value.__name__}", [value.__objclass__]
    if kind is BuiltinFunctionType and not isinstance(value.__self__, ModuleType | None):
        return f"method {value.__name__}", [value.__self__]
    return _standard_name(value), []


def _standard_name(value: Any) -> str:
    if isinstance(value, ModuleType) and value is sys.modules.get(value.__name__) and _is_pure(value.__name__):
        return f"module {value.__name__}"
    if isinstance(value, FunctionType) and value.__closure__:
        raise Unpinned  # a standard wrapper around who knows what
    if isinstance(value, type | FunctionType | BuiltinFunctionType):
        module, name = value.__module__ or "", value.__qualname__
        harmless = _PURE_BUILTINS.fullmatch(name) or (isinstance(value, type) and issubclass(value, Exception))
        named = getattr(sys.modules.get(module), name, None) is value
        if named and (harmless if module == "builtins" else _is_pure(module)) and not _REFLECTION.fullmatch(name):
            return f"standard {module}.{name}"
    raise Unpinned


def _is_pure(name: str) -> bool:
    """Whether this is one of the pure modules, and not a project's own of the same name."""
    if name not in sys.modules or not _PURE_MODULES.fullmatch(name):
        return False
    if (file := getattr(sys.modules[name], "__file__", None)) is None:
        return name in sys.builtin_module_names
    return Path(file).is_relative_to(_STANDARD_LIBRARY) and "site-packages" not in Path(file).parts


def _code(code: CodeType) -> list[Any]:
    """All but where it stands in its file."""
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
    names = code.co_name, code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    return [code.co_code, code.co_exceptiontable, code.co_consts, counts, names]


def _function(function: FunctionType) -> list[Any]:
    try:
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:  # a variable that is not assigned yet
        raise Unpinned from None
    own = [function.__code__, function.__defaults__, function.__kwdefaults__, closure, vars(function)]
    return own + _globals_read(function.__code__, function.__globals__)


def _globals_read(code: CodeType, namespace: dict[str, Any]) -> list[Any]:
    """The value of each global that the code names; of a module, only the attribute that it takes."""
    values: list[Any] = []
    after_global = False
    for instruction in dis.get_instructions(code):
        operation, name = instruction.opname, instruction.argval
        if operation == "EXTENDED_ARG":
            continue
        takes_attribute = operation in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")
        if (takes_attribute and _REFLECTION.fullmatch(name)) or operation in ("LOAD_BUILD_CLASS", "LOAD_NAME"):
            raise Unpinned
        if operation == "IMPORT_NAME" and not _is_pure(name):
            raise Unpinned
        if operation == "LOAD_GLOBAL":
            values.append(_look_up(name, namespace, vars(builtins)))
            after_global = True
        elif takes_attribute and after_global and isinstance(values[-1], ModuleType):
            values[-1] = _look_up(name, vars(values[-1]))
        else:
            after_global = False
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            values += _globals_read(constant, namespace)
    return values


def _look_up(name: str, *namespaces: dict[str, Any]) -> Any:
    for namespace in namespaces:
        if name in namespace:
            return namespace[name]
    raise Unpinned
