"""Times whole runs beside the first release and other baselines, and prints a table of ratios."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Callable, NamedTuple, Sequence

import report
from programs import (Command, Outcome, Run, build_targets, check_out_release, copy_checkout,
                      plain_environment, say, strain_error)


class Problem(NamedTuple):
    """The keys with which each code reaches the error soonest, and those of a far finer run."""

    error: float
    release: str
    ours: str
    finer: str
    finer_for_release: str


FINER = "accuracy.tolerance=1e-8 output.lmax=10"
RINGDOWN = Problem(1e-6, release="grid.radial=21", ours="accuracy.tolerance=1e-5", finer=FINER,
                   finer_for_release=FINER)
# The release has other coordinates on Kerr, and so another pulse. The finer runs end after the
# burst, which holds the largest error.
RELEASE_EDGE = 1.3487119154832539
KERR = Problem(1e-5, release="data.spin=0.9 grid.lmax=10",
               ours="data.spin=0.9 accuracy.tolerance=4.5e-5 output.lmax=10",
               finer="data.spin=0.9 accuracy.tolerance=2e-7 output.lmax=12 time.end=50",
               finer_for_release=("data.spin=0.9 gauge.blend=0 grid.lmax=18 grid.radial=40 "
                                  f"time.courant=0.7 data.radius={RELEASE_EDGE} "
                                  f"grid.inner_radius={RELEASE_EDGE} time.end=50"))
TEUKOLSKY = ("data.spin=0.7 data.l=2 data.m=2 gauge.blend=2 grid.lmax=5 grid.radial=18 "
             "grid.inner_radius=1.71 time.end=90")
TEUKOLSKY_BASELINE = "data.spin=0.7 grid.lmax=6 time.end=100"
KERR_FREQUENCY = 0.5326002436 - 0.0807928732j  # of l = m = 2 at a = 0.7
LARGE = ("grid.lmax=16 grid.radial=96 grid.symmetry=none output.lmax=4 output.every=0.2 "
         "time.end=0.6 run.threads=1")


class Line(NamedTuple):
    what: str
    ratio: float
    note: str


def require_within(error: float, bound: float) -> None:
    if not error <= bound:
        raise ValueError(f"the error is {error:.1e}, above {bound:g}, so the times do not compare")


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch
        self.build: Path = options.build.resolve()
        self.release_tree = self.build / "release"
        self.two_cores = sorted(os.sched_getaffinity(0))[:2]

    @cache
    def ours(self, name: str) -> Path:
        build_targets(self.build, name)
        return self.build / "examples" / name

    def release(self) -> Path:
        program = self.release_tree / "build/examples/ringdown"
        if not program.exists():
            check_out_release(self.release_tree)
            subprocess.run([self.release_tree / "examples/run", "ringdown", "--help"], check=True,
                           stdout=subprocess.DEVNULL, env=plain_environment())
        return program

    def best(self, measure: Callable[[], Outcome]) -> Outcome:
        """Noise only ever adds time. A long run averages over it, and is not repeated."""
        found = [measure()]
        while len(found) < self.options.repeat and sum(each.seconds for each in found) < 10:
            found.append(measure())
        return min(found)

    @cache
    def alone(self, program: Path, keys: str) -> Outcome:
        command: Command = [program, *keys.split(), "run.threads=1"]
        outcome = self.best(lambda: Run(self.scratch, command).finish())
        say(f"{outcome.seconds:8.2f} s  {program} {keys}")
        return outcome

    @cache
    def finer(self, keys: str) -> Path:
        return Run(self.scratch, [self.ours("ringdown"), *keys.split()]).finish().folder

    def at_equal_error(self, what: str, problem: Problem, more: str = "") -> list[Line]:
        ours = self.alone(self.ours("ringdown"), f"{problem.ours} {more}".strip())
        theirs = self.alone(self.release(), problem.release)
        errors = [strain_error(theirs.folder, self.finer(problem.finer_for_release)),
                  strain_error(ours.folder, self.finer(problem.finer))]
        require_within(max(errors), problem.error)
        return [Line(f"{what}: the release over us", theirs.seconds / ours.seconds,
                     f"{theirs.seconds:.1f} s and {ours.seconds:.2f} s; "
                     f"errors {errors[0]:.1e} and {errors[1]:.1e}")]

    def teukolsky(self) -> list[Line]:
        ours = self.alone(self.ours("teukolsky"), TEUKOLSKY)
        theirs = self.alone(self.release(), TEUKOLSKY_BASELINE)
        frequency = complex(*json.loads((ours.folder / "summary.json").read_text())["frequency"])
        require_within(abs(frequency - KERR_FREQUENCY), 2e-7)
        return [Line("Kerr's frequency: the release over teukolsky", theirs.seconds / ours.seconds,
                     f"{theirs.seconds:.1f} s and {ours.seconds:.3f} s; "
                     f"our error {abs(frequency - KERR_FREQUENCY):.1e}")]

    def default_runs(self, count: int) -> Outcome:
        program = self.ours("ringdown")
        return self.best(lambda: max(
            run.finish() for run in [Run(self.scratch, [program], self.two_cores)
                                     for _ in range(count)]))

    def together(self) -> list[Line]:
        one, both = self.default_runs(1).seconds, self.default_runs(2).seconds
        return [Line("Two runs on two cores: at once over in turn", both / (2 * one),
                     f"{both:.2f} s and twice {one:.2f} s")]

    def busy(self) -> list[Line]:
        alone = self.alone(self.ours("ringdown"), "").seconds
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
            try:
                os.sched_setaffinity(rival.pid, self.two_cores)
                beside = self.default_runs(1).seconds
            finally:
                rival.kill()
        return [Line("A run beside a busy process over one thread alone", beside / alone,
                     f"{beside:.2f} s and {alone:.2f} s")]

    def ranks(self) -> list[Line]:
        """The time is that from the second row of the time series to the last."""
        def measure(count: int) -> Outcome:
            run = Run(self.scratch, ["mpirun", "-n", str(count), self.ours("ringdown"),
                                     *LARGE.split(), *self.options.large.split()])
            start, end = run.time_of_row(2), run.time_of_row(4)
            return run.finish()._replace(seconds=end - start)

        one, two, four = measure(1), measure(2), measure(4)
        return [Line("Steps of a large run: one rank over two", one.seconds / two.seconds,
                     f"{one.seconds:.2f} s and {two.seconds:.2f} s"),
                *(Line(f"Its memory: each of {name} ranks over one", run.memory / one.memory,
                       f"{run.memory / 1e6:.0f} MB and {one.memory / 1e6:.0f} MB")
                  for name, run in (("two", two), ("four", four)))]

    def parts(self, build: Path, names: str, repeat: int,
              options: Sequence[str] = ()) -> report.Figures:
        build_targets(build, "scriplus_benchmarks", options=options)
        flags = [f"--benchmark_filter=^({names})", f"--benchmark_repetitions={repeat}",
                 "--benchmark_enable_random_interleaving=true", "--benchmark_min_time=0.2"]
        return report.google_benchmark(build, flags, self.scratch)

    def kernel(self) -> list[Line]:
        names = "einstein_kernel_simd|fma_peak"
        if "avx512f" in Path("/proc/cpuinfo").read_text():
            found = self.parts(self.build / "avx2", names, 7, ["-DSCRIPLUS_ARCH=x86-64-v3"])
        else:
            found = self.parts(self.build, names, 7)
        ours, peak = found["einstein_kernel_simd.flops"], found["fma_peak.flops"]
        return [Line("Einstein's kernel with AVX2: share of the FMA peak", ours / peak,
                     f"{ours / 1e9:.1f} and {peak / 1e9:.1f} Gflop/s")]

    def gbu_kernel(self) -> list[Line]:
        found = self.parts(self.build, "gbu_kernel_simd|gbu_kernel_by_hand", 7)
        ours, theirs = found["gbu_kernel_simd.per_point"], found["gbu_kernel_by_hand.per_point"]
        return [Line("The gbu kernel: the builder's over hand-written", ours / theirs,
                     f"{ours * 1e9:.2f} and {theirs * 1e9:.2f} ns per point")]

    def dedalus(self) -> list[Line]:
        if not self.options.dedalus:
            say("The row dedalus needs --dedalus PYTHON.")
            return []
        ours = self.parts(self.build, "gbu_to_1e-8", 3)["gbu_to_1e-8.time"]
        theirs = report.dedalus(self.options.dedalus)["dedalus.seconds"]
        return [Line("The steps of gbu to 1e-8: Dedalus over us", theirs / ours,
                     f"{theirs:.2f} s and {ours:.3f} s")]

    def first_run(self) -> list[Line]:
        def from_clean(tree: Path) -> float:
            start = time.perf_counter()
            subprocess.run([tree / "examples/run", "ringdown"], cwd=tree, check=True,
                           stdout=subprocess.DEVNULL, env=plain_environment())
            return time.perf_counter() - start

        check_out_release(self.release_tree)
        copy_checkout(self.scratch / "checkout")
        theirs, ours = from_clean(self.release_tree), from_clean(self.scratch / "checkout")
        return [Line("From a clean checkout to a waveform: we over the release", ours / theirs,
                     f"{ours:.0f} s and {theirs:.0f} s")]


WHOLE = "grid.symmetry=none"
# The first leaves the release built for the others.
ROWS: dict[str, Callable[[Bench], list[Line]]] = {
    "first_run": Bench.first_run,
    "ringdown": lambda bench: bench.at_equal_error("Ringdown to 1e-6", RINGDOWN),
    "ringdown_whole": lambda bench: bench.at_equal_error("The same, no symmetry", RINGDOWN, WHOLE),
    "kerr": lambda bench: bench.at_equal_error("Kerr at a = 0.9 to 1e-5", KERR),
    "kerr_whole": lambda bench: bench.at_equal_error("Kerr, no symmetry", KERR, WHOLE),
    "teukolsky": Bench.teukolsky,
    "together": Bench.together,
    "busy": Bench.busy,
    "ranks": Bench.ranks,
    "kernel": Bench.kernel,
    "gbu_kernel": Bench.gbu_kernel,
    "dedalus": Bench.dedalus,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run --solution", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the table")
    parser.add_argument("--dedalus", metavar="PYTHON", help="a Python that has Dedalus")
    parser.add_argument("--repeat", type=int, default=3, help="how often to time a short run")
    parser.add_argument("--large", default="", metavar="KEYS", help="more keys for the row ranks")
    options = parser.parse_args()
    for name in set(options.rows) - set(ROWS):
        parser.error(f"there is no row {name}; choose from {', '.join(ROWS)}")

    lines: list[Line] = []
    failed = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        for name in filter(lambda name: not options.rows or name in options.rows, ROWS):
            say(f"--- {name}")
            try:
                lines += ROWS[name](bench)
            except (OSError, ValueError, subprocess.CalledProcessError) as error:
                say(f"benchmarks/run: {error}")
                failed.append(name)
    for what, ratio, note in lines:
        print(f"{what:<58}{ratio:>8.3g}  {note}")
    if options.json:
        table = {"format_version": 1, "rows": [line._asdict() for line in lines]}
        options.json.write_text(json.dumps(table, indent=2) + "\n")
    if failed:
        sys.exit(f"benchmarks/run: these rows failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
