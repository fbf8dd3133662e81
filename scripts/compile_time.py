#!/usr/bin/env python3
"""Measures what the attribute costs at compile time, in CPU seconds of the default profile.

An argument names another checkout to measure.
"""
import os
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent.parent).resolve()
OURS = f'forward-stable = {{ path = "{ROOT.as_posix()}" }}'
BASELINE = 'syn = { version = "3", features = ["full"] }\nquote = "1"'
# A message would add the search for its fix.
ALLOWED = "unstable, not_amenable, overflow, unproven, not_finite, wrong_branch"
ATTRIBUTE = "#[forward_stable::forward_stable({}allow(" + ALLOWED + "))]"
FUNCTIONS = 300
EDITED = 40


def build(folder: Path, dependencies: str, source: str, command: str = "build") -> float:
    """Builds a crate in `folder`, and gives the CPU seconds that took."""
    (folder / "src").mkdir(parents=True, exist_ok=True)
    package = '[package]\nname = "timed"\nversion = "0.0.0"\nedition = "2024"\n[workspace]\n'
    (folder / "Cargo.toml").write_text(f"{package}[dependencies]\n{dependencies}\n")
    (folder / "src/main.rs").write_text("#![allow(warnings)]\n" + source)
    incremental = "1" if command == "check" else "0"
    environment = {**os.environ, "CARGO_TARGET_DIR": str(folder / "target"), "CARGO_INCREMENTAL": incremental}
    subprocess.run(["cargo", "fetch", "--quiet"], cwd=folder, env=environment, check=True)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(["cargo", command, "--quiet"], cwd=folder, env=environment, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def expression(rng: random.Random, operations: int) -> str:
    """A random formula of `x`, `y` and `z` with this many operations."""
    if operations == 0:
        return rng.choice(["x", "x", "y", "y", "z", "0.3_f64", "1.0_f64"])
    if rng.random() < 0.2:
        method = rng.choice(["sqrt", "exp", "ln", "sin", "abs", "atan"])
        return f"{expression(rng, operations - 1)}.{method}()"
    left = rng.randrange(operations)
    return f"({expression(rng, left)} {rng.choice('+-**/')} {expression(rng, operations - 1 - left)})"


def program(bodies: list[str], annotated: bool) -> str:
    """A function for each body, a third of them on a bounded domain, and a `main` that calls them."""
    items, calls = [], []
    for index, body in enumerate(bodies):
        domain = "domain(x in 0.5..=8.0, y in -3.0..=3.0, z in 1.0..=2.0), " if index % 3 == 0 else ""
        attribute = ATTRIBUTE.format(domain) if annotated else ""
        items.append(f"{attribute} fn formula{index}(x: f64, y: f64, z: f64) -> f64 {{ {body} }}")
        call = f"formula{index}::bounded(1.5, 0.5, 2.0).abs_error()" if annotated else f"formula{index}(1.5, 0.5, 2.0)"
        calls.append(f'println!("{{}}", {call});')
    return "\n".join([*items, "fn main() {", *calls, "}"])


def edit(folder: Path, source: str) -> float:
    """The least CPU seconds of `cargo check` after an edit that moves `source` and changes none of it."""
    return min(build(folder, OURS, f"fn other() -> u32 {{ {turn} }}" + "\n" * turn + source, "check") for turn in range(4))


def main() -> None:
    rng = random.Random(1)
    bodies = [expression(rng, rng.randint(2, 24)) for _ in range(FUNCTIONS)]
    with tempfile.TemporaryDirectory() as scratch:
        baseline, ours = Path(scratch, "baseline"), Path(scratch, "ours")
        floor = build(baseline, BASELINE, "fn main() {}")
        cold = build(ours, OURS, program(["(x * x + y * y).sqrt() / z"], True))
        print(f"cold build, one function    {cold:6.1f} s   {cold / floor:.1f} times syn and quote ({floor:.1f} s)")
        empty = build(ours, OURS, "fn main() {}")
        each = (build(ours, OURS, program(bodies, True)) - build(ours, OURS, program(bodies, False))) / FUNCTIONS
        print(f"each of {FUNCTIONS} random formulas {1000 * each:6.0f} ms")
        some = program(bodies[:EDITED], True)
        checked = some[: some.index("fn main")].replace("allow(unstable", "check_only, allow(unstable") + "fn main() {}"
        crates = {"plain": program(bodies[:EDITED], False), "annotated": some, "check_only": checked}
        for name, source in crates.items():
            print(f"edit beside {EDITED}, {name:11} {1000 * edit(ours, source):6.0f} ms")
        for operations in [20, 200, 2000]:
            seconds = build(ours, OURS, program([expression(rng, operations)], True)) - empty
            print(f"one of {operations:4} operations      {1000 * seconds:6.0f} ms")


if __name__ == "__main__":
    main()
