"""Single-precision functions as polynomials, since a call to the C library stops vectorisation."""

import math
from typing import Any

import numpy as np
from numba import extending, types

from core.runtime.compiled import inlined

# Typed as Any so that a kernel's float32 values can be annotated as floats.
f32: Any = np.float32
i32: Any = np.int32
intrinsic: Any = extending.intrinsic

ZERO, HALF, ONE, TWO = f32(0), f32(0.5), f32(1), f32(2)
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)

_LOG2_E = f32(1 / math.log(2))
# log 2 in two parts, the first of which multiplies exactly.
_LOG2_HIGH, _LOG2_LOW = f32(0.693359375), f32(math.log(2) - 0.693359375)
# Adding this rounds to a whole number, and leaves that number in the sum's lowest bits.
_ROUNDER = f32(1.5 * 2**23)
_ROOT_HALF_BITS = 0x3F3504F3


@intrinsic
def to_bits(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int32))

    return types.int32(types.float32), generate


@intrinsic
def from_bits(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float32))

    return types.float32(types.int32), generate


@intrinsic
def _split(_: Any, value: Any) -> Any:
    """A mantissa from √½ to √2, and the power of 2. Numba itself would widen to 64 bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer, real = context.get_value_type(types.int32), arguments[0].type
        shifted = builder.sub(builder.bitcast(arguments[0], integer), integer(_ROOT_HALF_BITS))
        mantissa = builder.add(builder.and_(shifted, integer(0x7FFFFF)), integer(_ROOT_HALF_BITS))
        power = builder.sitofp(builder.ashr(shifted, integer(23)), real)
        parts = [builder.bitcast(mantissa, real), power]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(types.float32, 2)(types.float32), generate


@intrinsic
def use_widest_vectors(_: Any) -> Any:
    """Call first in a kernel. Without it LLVM leaves half of each AVX-512 register idle."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows no attributes with a value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), generate


@inlined
def clamp(x: float, low: float, high: float) -> float:
    """NaN becomes `low`."""
    x = x if x > low else low
    return x if x < high else high


@inlined
def exp(x: float) -> float:
    """The argument is clamped to ±86, so the result is a normal number."""
    return exp_within_range(clamp(x, f32(-86), f32(86)))


@inlined
def exp_within_range(x: float) -> float:
    """To 4e-7 of the result, for x known to lie within ±86."""
    rounded = x * _LOG2_E + _ROUNDER
    n = rounded - _ROUNDER
    r = x - n * _LOG2_HIGH - n * _LOG2_LOW
    # A least-squares fit on Chebyshev's points within ±log √2.
    tail = f32(0.16668114) + r * (f32(0.04189873) + r * f32(0.00826153))
    series = ONE + r * (f32(0.99999953) + r * (f32(0.49999141) + r * tail))
    return from_bits(i32(to_bits(series) + (to_bits(rounded) << 23)))


@inlined
def log(x: float) -> float:
    """For positive normal numbers. Zero gives -88, and infinity and NaN about 89."""
    mantissa, power = _split(x)
    s = (mantissa - ONE) / (mantissa + ONE)
    z = s * s
    series = s * (TWO + z * (f32(2 / 3) + z * (f32(2 / 5) + z * f32(2 / 7))))
    return series + power * f32(math.log(2))


@inlined
def sincos(turns: float) -> tuple[float, float]:
    """Sine and cosine of 2π `turns`, for `turns` from -1/2 to 1/2, from those of half the angle."""
    x = turns * f32(math.pi)
    z = x * x
    tail = f32(-1 / 5040) + z * (f32(1 / 362880) + z * f32(-1 / 39916800))
    sine = x * (ONE + z * (f32(-1 / 6) + z * (f32(1 / 120) + z * tail)))
    tail = f32(-1 / 720) + z * (f32(1 / 40320) + z * f32(-1 / 3628800))
    cosine = ONE + z * (-HALF + z * (f32(1 / 24) + z * tail))
    return TWO * sine * cosine, ONE - TWO * sine * sine


@inlined
def normal_cdf_and_density(z: float) -> tuple[float, float]:
    """To 3e-7 absolute (Abramowitz and Stegun, 26.2.17)."""
    size = clamp(abs(z), ZERO, f32(10))
    density = exp_within_range(-HALF * size * size - f32(LOG_ROOT_TWO_PI))
    t = ONE / (ONE + f32(0.2316419) * size)
    series = f32(1.781477937) + t * (f32(-1.821255978) + t * f32(1.330274429))
    tail = density * t * (f32(0.319381530) + t * (f32(-0.356563782) + t * series))
    return (tail if z < ZERO else ONE - tail), density
