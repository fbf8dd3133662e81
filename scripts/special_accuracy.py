#!/usr/bin/env python3
"""Measures the special functions of the `libm` crate against MPFR. Needs gmpy2.

Prints the largest error in each region, in units in the last place. The one optional argument is
the number of points in a region.
"""

import ctypes
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from random import uniform

import gmpy2

MANIFEST = """[package]
name = "special"
edition = "2021"
[lib]
path = "lib.rs"
crate-type = ["cdylib"]
[dependencies]
libm = "0.2.16"
"""
EXACT = {"erf": gmpy2.erf, "erfc": gmpy2.erfc, "tgamma": gmpy2.gamma, "lgamma": lambda x: gmpy2.lgamma(x)[0]}
# The suffix of the name, the type, its bits, and the exponents at the two ends of its normal range.
FORMATS = {"f64": ("", ctypes.c_double, 53, -1021, 1024), "f32": ("f", ctypes.c_float, 24, -125, 128)}


def build(folder):
    """The crate's functions, as a shared library."""
    (folder / "Cargo.toml").write_text(MANIFEST)
    (folder / "lib.rs").write_text("".join(
        f'#[no_mangle] pub extern "C" fn of_{name}{suffix}(x: {ty}) -> {ty} {{ libm::{name}{suffix}(x) }}\n'
        for name in EXACT for ty, (suffix, *_) in FORMATS.items()))
    subprocess.run(["cargo", "build", "--quiet", "--target-dir", "out"], cwd=folder, check=True)
    files = (folder / "out" / "debug").glob("*special.*")
    return ctypes.CDLL(str(next(file for file in files if file.suffix in (".so", ".dylib", ".dll"))))


def negative_zeros():
    """The zeros of lgamma from -2 to -18, by bisection between each pole and the middle."""
    for n in range(2, 18):
        for pole in (-n, -n - 1):
            high, low = gmpy2.mpfr(pole), gmpy2.mpfr(-n - 0.5)
            for _ in range(70):
                middle = (high + low) / 2
                high, low = (middle, low) if EXACT["lgamma"](middle) > 0 else (high, middle)
            yield float(high)


def near(points):
    point = random.choice(points)
    return point + random.choice([-1, 1]) * 2 ** uniform(-53, -1) * max(1, abs(point))


def regions(single, zeros):
    """For each function, a way to draw from each of its regions."""
    least, tail, far = (-149, 10.2, 45) if single else (-1074, 27.4, 190)
    tiny = lambda: random.choice([-1, 1]) * 2 ** uniform(least, 0)
    pole = lambda: near(range(-far, 1))
    return {
        "erf": {"middle": lambda: uniform(-6, 6), "tiny": tiny},
        "erfc": {"middle": lambda: uniform(-6, 6), "1 to 2": lambda: uniform(1, 2),
                 "tail": lambda: uniform(2, tail), "underflow": lambda: uniform(tail - 1.2, tail)},
        "tgamma": {"middle": lambda: uniform(-8, 8), "large": lambda: uniform(-far, far), "tiny": tiny, "poles": pole},
        "lgamma": {"middle": lambda: uniform(0, 10), "any size": lambda: abs(tiny()) ** random.choice([1, -0.8]),
                   "zeros": lambda: near([1, 2]), "negative": lambda: -2 ** uniform(-8, 23),
                   "negative zeros": lambda: near(zeros), "poles": pole},
    }


def main():
    points = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    gmpy2.get_context().precision = 80
    random.seed(1)
    with tempfile.TemporaryDirectory() as folder:
        library = build(Path(folder))
    zeros = list(negative_zeros())
    for ty, (suffix, c_type, bits, least, most) in FORMATS.items():
        ulp = lambda y: gmpy2.exp2(max(gmpy2.frexp(y)[0] if y else least, least) - bits)
        for name, draws in regions(ty == "f32", zeros).items():
            function = getattr(library, f"of_{name}{suffix}")
            function.restype, function.argtypes = c_type, [c_type]
            for region, draw in draws.items():
                worst = widened = 0
                for x in (c_type(draw()).value for _ in range(points)):
                    exact = EXACT[name](gmpy2.mpfr(x))
                    if abs(exact) < gmpy2.exp2(most) * (1 - 1e-6):
                        error = abs(function(x) - exact)
                        assert gmpy2.is_finite(error), (name, ty, x)
                        worst = max(worst, error / ulp(exact))
                        if name == "lgamma" and x < 0:
                            widened = max(widened, error / ulp(abs(exact) - x * math.log1p(-x)))
                rest = f", or {float(widened):.3g} of |result| + |x| ln(1 + |x|)" if widened else ""
                print(f"{name:7}{ty}  {region:15}{float(worst):.3g}{rest}", flush=True)


if __name__ == "__main__":
    main()
