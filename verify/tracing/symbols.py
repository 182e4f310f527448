"""The symbolic number that a traced function computes with. Infinities stay plain floats."""

import math
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from .forms import Condition, Form, all_of, below, extreme, negation, simplest, total
from .run import ACTIVE, decider, is_users, refuse

_NUMBERS = (int, float, Fraction, np.integer, np.floating, np.bool_)
_NOT_TRACED = ("pandas", "scipy", "sklearn")
_NAN = (
    "A NaN meets a symbol. It comes from inf - inf, 0 * inf or 0 / 0: leave such "
    "entries out with np.where."
)
_FLOAT = (
    "A symbol has no value as a float, which float(), the math module, compiled code and arrays "
    "of floats ask for. Drop the conversion: use np.isinf and np.isclose, and write a = a + b or "
    "a = np.minimum(a, b) in place of writing into an array of floats."
)


def lifted(value: Any) -> Form | float:
    """The form of a symbol or a finite number, exactly; or else ±inf."""
    if type(value) is Symbol:
        return value.form
    if not isinstance(value, _NUMBERS):
        refuse(getattr(value, "why", f"A symbol meets a {type(value).__name__}. Use real numbers."))
    if not isinstance(value, float | np.floating):
        return Form((), simplest(value) if isinstance(value, Fraction) else int(value))
    if not math.isfinite(value):
        return float(value) if value == value else refuse(_NAN)
    return Form((), int(value) if value.is_integer() else Fraction(float(value)))


def add(*values: Any) -> Any:
    forms = [lifted(value) for value in values]
    if infinite := [form for form in forms if isinstance(form, float)]:
        return np.float64(sum(infinite))
    return Symbol(total(forms))  # type: ignore[arg-type]


def multiply(a: Any, b: Any) -> Any:
    x, y = lifted(a), lifted(b)
    if isinstance(x, float) or isinstance(y, float):
        if any(
            isinstance(form, Form) and decider().decide(equal(Symbol(form), 0)) for form in (x, y)
        ):
            return np.float64(math.nan)
        return np.float64(math.inf if bool(a > 0) == bool(b > 0) else -math.inf)
    if x.terms and y.terms:
        refuse("A product of two symbols is not linear. Compare the distances, not their squares.")
    return Symbol(y.times(x.constant) if y.terms else x.times(y.constant))


def divide(a: Any, b: Any) -> Any:
    if isinstance(y := lifted(b), float):
        return np.float64(math.nan if isinstance(lifted(a), float) else 0)
    if y.terms:
        refuse("A division by a symbol is not linear. Write d <= c * r in place of d / r <= c.")
    if not y.constant:
        refuse("A symbol is divided by 0. Leave that case out.")
    return multiply(a, 1 / Fraction(y.constant))


def power(a: Any, b: Any) -> Any:
    if lifted(b) != Form((), 1):
        refuse(
            "A power of a symbol is not linear. Use power=1 or inf, and compare plain distances."
        )
    return add(a)


def extremum(kind: str, values: Iterable[Any]) -> Any:
    """The "min" or "max" of one or more values, without a branch."""
    forms, neutral = {lifted(value) for value in values}, math.inf if kind == "min" else -math.inf
    forms.discard(neutral)
    if -neutral in forms or not forms:
        return np.float64(-neutral if forms else neutral)
    return Symbol(extreme(kind, frozenset(forms)))


def less(a: Any, b: Any, strict: bool = True) -> Condition:
    x, y = lifted(a), lifted(b)
    if isinstance(x, Form) and isinstance(y, Form):
        return below(x, y, strict=strict)
    low, high = (side if isinstance(side, float) else 0.0 for side in (x, y))
    return low < high if strict else low <= high


def at_most(a: Any, b: Any) -> Condition:
    return less(a, b, strict=False)


def equal(a: Any, b: Any) -> Condition:
    return all_of([at_most(a, b), at_most(b, a)])


def position_of(kind: str, values: Iterable[Any]) -> int:
    """``argmin`` or ``argmax``, as one decision. A tie goes to the first."""
    sign = 1 if kind == "min" else -1
    forms = [lifted(value) for value in values]
    if -sign * math.inf in forms:
        return forms.index(-sign * math.inf)
    finite = {i: form.times(sign) for i, form in enumerate(forms) if isinstance(form, Form)}
    return list(finite)[decider().least(list(finite.values()))] if finite else 0


def _operator(function: Callable[[Any, Any], Any]) -> Any:
    def method(self: "Symbol", other: Any) -> Any:
        is_number = type(other) is Symbol or isinstance(other, _NUMBERS)
        return function(self, other) if is_number else NotImplemented

    return method


def _comparison(function: Callable[[Any, Any], Condition], sign: str = "") -> Any:
    def method(self: "Symbol", other: Any) -> Any:
        if not (type(other) is Symbol or isinstance(other, _NUMBERS)):
            return NotImplemented
        active = decider()
        # numpy's own sort of an object array asks a < b and then a > b, within one call.
        site = (id(self), id(other), id((frame := sys._getframe(1)).f_code), frame.f_lasti)
        if (package := str(frame.f_globals.get("__name__")).partition(".")[0]) in _NOT_TRACED:
            refuse(f"{package} treats objects otherwise than floats. Use numpy and plain Python.")
        if sign == ">" and site == active.last_comparison:
            refuse(
                "numpy sorts or searches symbols in a plain array, where ties fall otherwise than "
                "among floats. Import numpy at the top of the module, and build it by np.array."
            )
        active.last_comparison = site if sign == "<" else ()
        return np.bool_(active.decide(function(self, other)))

    return method


def refusing(why: str) -> Any:
    def method(*_: Any, **__: Any) -> NoReturn:
        refuse(why)

    return method


class Unspecified:
    """An entry whose value numpy leaves open. Any use of it is refused."""

    def __init__(self, why: str) -> None:
        self.why = why

    def _used(self, *_: Any) -> NoReturn:
        refuse(self.why)

    __lt__ = __gt__ = __le__ = __ge__ = __eq__ = __ne__ = __bool__ = __float__ = _used
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __hash__ = _used


class Symbol:
    """A real number that can be added, scaled and compared, and shows nothing else of its value."""

    __slots__ = ("form",)
    #: Set by arrays.py, so that numpy's functions of a single symbol are traced too.
    __array_ufunc__: Any = None

    def __init__(self, form: Form) -> None:
        self.form = form

    __add__ = __radd__ = _operator(add)
    __mul__ = __rmul__ = _operator(multiply)
    __sub__ = _operator(lambda a, b: add(a, multiply(b, -1)))
    __rsub__ = _operator(lambda a, b: add(b, -a))
    __truediv__ = _operator(divide)
    __rtruediv__ = _operator(lambda a, b: divide(b, a))
    __pow__ = _operator(power)
    __rpow__ = _operator(lambda a, b: power(b, a))
    __lt__ = _comparison(less, "<")
    __gt__ = _comparison(lambda a, b: less(b, a), ">")
    __le__ = _comparison(at_most)
    __ge__ = _comparison(lambda a, b: at_most(b, a))
    __eq__ = _comparison(equal)
    __ne__ = _comparison(lambda a, b: negation(equal(a, b)))

    __float__ = __complex__ = refusing(_FLOAT)
    __int__ = __round__ = __floor__ = __ceil__ = __trunc__ = __floordiv__ = __rfloordiv__ = (
        __mod__
    ) = __rmod__ = __divmod__ = refusing("Rounding is not linear. Compare with thresholds instead.")
    __hash__ = refusing(
        "A symbol cannot be in a set or be a key. Use np.unique or sorted, or keep its index."
    )
    __reduce_ex__ = refusing("A symbol cannot be pickled. Keep the work in this process.")

    def __neg__(self) -> "Symbol":
        return Symbol(self.form.times(-1))

    def __abs__(self) -> Any:
        return +self if self.form.has_sign(1) else extremum("max", (self, -self))

    def __bool__(self) -> bool:
        return not decider().decide(equal(self, 0))

    def item(self, *_: Any) -> "Symbol":
        return Symbol(self.form)

    __pos__ = __copy__ = __deepcopy__ = copy = item

    def __repr__(self, *_: Any) -> str:
        if ACTIVE.get() is not None:
            refuse("A symbol has no text. Take out the print, str or format.")
        return f"Symbol({self.form})"

    __format__ = __repr__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not is_users(sys._getframe(1).f_globals):
            raise AttributeError(name)
        refuse(f"A symbol has no .{name}. It can be added, scaled and compared.")
