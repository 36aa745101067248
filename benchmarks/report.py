"""Times the parts of the code and prints one table of ratios. Other flags go to Google Benchmark.
With --solution as the first flag it times whole runs instead; see --solution --help."""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}

Figures = dict[str, float]


class Ratio(NamedTuple):
    what: str
    top: str
    bottom: str | float


RATIOS = [
    Ratio("gbu kernel: scalar over SIMD time",
          "gbu_kernel_scalar.per_point", "gbu_kernel_simd.per_point"),
    Ratio("gbu kernel: builder over hand-written time",
          "gbu_kernel_simd.per_point", "gbu_kernel_by_hand.per_point"),
    Ratio("gbu kernel: xtensor over builder time",
          "gbu_kernel_xtensor.per_point", "gbu_kernel_simd.per_point"),
    Ratio("Expression: compiled over hand-written time",
          "expression_compiled.per_point", "expression_by_hand.per_point"),
    Ratio("Expression: interpreted over compiled time",
          "expression_interpreted.per_point", "expression_compiled.per_point"),
    Ratio("The same, for a whole call of evaluate",
          "evaluate/interpreted.per_point", "evaluate/compiled.per_point"),
    Ratio("Einstein kernel: scalar over SIMD time",
          "einstein_kernel_scalar.per_point", "einstein_kernel_simd.per_point"),
    Ratio("Einstein sources: reference over our time",
          "einstein_reference.per_point", "einstein_sources.per_point"),
    Ratio("Einstein kernel: share of FMA peak",
          "einstein_kernel_simd.flops", "fma_peak.flops"),
    Ratio("Radial derivative: share of FMA peak",
          "radial_derivative.flops", "fma_peak.flops"),
    Ratio("Radial derivative: OpenBLAS over our time",
          "radial_derivative_openblas.time", "radial_derivative.time"),
    Ratio("Sphere transform: share of FMA peak",
          "sphere_transform.flops", "fma_peak.flops"),
    Ratio("Sphere transform: libsharp over our time",
          "sphere_transform_libsharp.time", "sphere_transform.time"),
    Ratio("Einstein right-hand side over kernel time",
          "right_hand_side/lmax_12.per_point", "einstein_kernel_simd.per_point"),
    Ratio("gbu to 1e-8: Dedalus over our time", "dedalus.total", "gbu_to_1e-8.total"),
    Ratio("The same, without either set-up", "dedalus.seconds", "gbu_to_1e-8.time"),
    Ratio("Step: one thread over two", "step/lmax_12.time", "step/two_threads.time"),
    Ratio("Ringdown: classical over exponential time",
          "ringdown_per_M/runge_kutta.time", "ringdown_per_M/exponential.time"),
    Ratio("Step: lmax 21 over 6",
          "step/lmax_21.time", "step/lmax_6.time"),
    Ratio("Step: 10 subdomains over 2",
          "step/10_subdomains.time", "step/2_subdomains.time"),
    Ratio("Memory over that of a state, lmax 21", "step/lmax_21.copies", 1),
    Ratio("Compiling three fields, s", "compile_wave.time", 1),
    Ratio("Compiling them as a solver, library compiled once, s", "compile_wave_solver.time", 1),
    Ratio("Compiling the slowest solver source, s", "compile_solver.time", 1),
    Ratio("Compiling the largest solver source, GB", "compile_solver.bytes", 1e9),
]


def google_benchmark(build: Path, flags: list[str], scratch: Path) -> Figures:
    """The best of each benchmark's repetitions, since noise only ever adds time."""
    given = [flag.split("=", 1)[1] for flag in flags if flag.startswith("--benchmark_out=")]
    output = Path(given[-1]) if given else scratch / "benchmarks.json"
    program = build / "benchmarks" / "scriplus_benchmarks"
    subprocess.run([program, f"--benchmark_out={output}", *flags], check=True)
    try:
        runs = json.loads(output.read_text())["benchmarks"]
    except (OSError, ValueError):  # they were only listed, or written in another format
        return {}
    figures: Figures = {}
    for run in sorted(runs, key=lambda run: -float(run.get("real_time", 0))):
        if run.get("error_occurred"):
            sys.exit(f"{run['name']} failed: {run['error_message']}")
        if run["run_type"] == "iteration":
            name = "/".join(part for part in run["run_name"].split("/")
                            if part != "real_time" and ":" not in part)
            figures[f"{name}.time"] = run["real_time"] * SECONDS[run["time_unit"]]
            figures |= {f"{name}.{key}": run[key]
                        for key in ("per_point", "flops", "copies", "error") if key in run}
            if "setup" in run:
                figures[f"{name}.total"] = figures[f"{name}.time"] + run["setup"]
    return figures


def timed(command: list[str], directory: Path) -> tuple[float, float]:
    """Seconds, and the peak memory in bytes."""
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=directory, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {shlex.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024.0


def compile_times(build: Path, scratch: Path) -> Figures:
    figures = {"compile_solver.time": 0.0, "compile_solver.bytes": 0.0}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"])
        if HERE.parent / "examples" not in source.parents:
            continue
        command = shlex.split(entry["command"])
        if source.stem == "wave":
            command.remove("-DSCRIPLUS_EXTERN_ENGINE")  # as a user would first compile it
        command[command.index("-o") + 1] = str(scratch / "object.o")
        seconds, size = timed(command, Path(entry["directory"]))
        print(f"{source.relative_to(HERE.parent)}: {seconds:.1f} s, {size / 1e9:.2f} GB",
              file=sys.stderr)
        figures[f"compile_{source.stem}.time"] = seconds
        for key, value in ("compile_solver.time", seconds), ("compile_solver.bytes", size):
            figures[key] = max(figures[key], value)
    return figures


def dedalus(python: str) -> Figures:
    output = subprocess.run([python, HERE / "dedalus_gbu.py"], check=True, text=True,
                            stdout=subprocess.PIPE, env=os.environ | {"OMP_NUM_THREADS": "1"})
    figures = json.loads(output.stdout.splitlines()[-1])
    figures["total"] = figures["setup_seconds"] + figures["seconds"]
    return {f"dedalus.{key}": value for key, value in figures.items()}


def build_reference(source: Path, scratch: Path) -> None:
    library = scratch / "reference.so"
    subprocess.run([os.environ.get("CXX", "c++"), "-std=c++20", "-O3", "-march=native", "-w",
                    "-ffp-contract=fast", "-fPIC", "-shared", source.resolve(), "-o", library],
                   check=True)
    os.environ["SCRIPLUS_REFERENCE"] = str(library)


def print_table(figures: Figures) -> dict[str, float]:
    measured = {}
    print(f"\n{'Figure':<46}{'Measured':>9}", file=sys.stderr)
    for ratio in RATIOS:
        bottom = figures.get(ratio.bottom) if isinstance(ratio.bottom, str) else ratio.bottom
        text = "not run"
        if ratio.top in figures and bottom:
            value = measured[ratio.what] = figures[ratio.top] / bottom
            text = f"{value:.2f}"
        print(f"{ratio.what:<46}{text:>9}", file=sys.stderr)
    return measured


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__,
                                     allow_abbrev=False)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write figures and ratios")
    parser.add_argument("--reference", type=Path, metavar="FILE.cpp",
                        help="another Einstein kernel to compare with")
    parser.add_argument("--dedalus", metavar="PYTHON", help="a Python that has Dedalus")
    parser.add_argument("--compile", action="store_true", help="time the examples' sources")
    options, flags = parser.parse_known_args()
    options.build = options.build.resolve()
    if options.reference and not options.reference.is_file():
        parser.error(f"there is no file {options.reference}; give the path of a C++ source")

    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        try:
            if options.reference:
                build_reference(options.reference, scratch)
            figures = google_benchmark(options.build, flags, scratch)
            figures |= dedalus(options.dedalus) if options.dedalus else {}
            figures |= compile_times(options.build, scratch) if options.compile else {}
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"benchmarks/run: {error}")
    measured = print_table(figures)
    if options.json:
        report = {"format_version": 1, "figures": figures, "ratios": measured}
        options.json.write_text(json.dumps(report, indent=2) + "\n")


if __name__ == "__main__":
    main()
