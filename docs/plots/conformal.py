"""Draws conformal.svg, the picture of concepts.md, from the library's own map RegularOrigin.

Usage: python3 docs/plots/conformal.py
"""
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

Point = tuple[float, float]
HERE = Path(__file__).resolve().parent
SLICE, NODE, LIGHT, CAUCHY = "#1f66b3", "#b8bec6", "#d9730d", "#2b8a57"
TIMES = [-3, -2, -1, 0, 1, 2, 3]
SAMPLES = 80
PROGRAM = r"""
#include <cstdio>
#include <scriplus/host.hpp>
using namespace scriplus;
constexpr System wave = compose(Minkowski{}, RegularOrigin{}, good(Field<"g">{}));
int main() {
  const host::Equations equations(interpret(wave));
  for (double x; std::scanf("%lf", &x) == 1;) {
    const auto at = equations.coordinates({.x = x});
    std::printf("%.17Lg %.17Lg\n", at.retarded.value, at.advanced.value);
  }
}
"""


def null_times(xs: list[float]) -> dict[float, Point]:
    """The retarded and advanced times at each x of the slice t = 0."""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "map"
        subprocess.run(["g++", "-std=c++20", f"-I{HERE.parents[1]}/include", "-xc++", "-",
                        "-o", program], input=PROGRAM, text=True, check=True)
        rows = subprocess.check_output([program], input=" ".join(map(str, xs)), text=True)
    return {x: (float(u), float(v)) for x, (u, v) in zip(xs, map(str.split, rows.splitlines()))}


def conformal(u: float, v: float) -> Point:
    """The place of an event in the left panel."""
    p, q = (math.atan(time / 2) / math.pi for time in (u, v))
    return 90 + 190 * (q - p), 250 - 190 * (q + p)


def computational(x: float, t: float) -> Point:
    """The place of an event in the right panel."""
    return 690 - 260 * x, 250 - 50 * t


def line(points: Iterable[Point], colour: str, width: float = 1.5, more: str = "") -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" stroke="{colour}" stroke-width="{width}" {more}/>'


def label(x: float, y: float, text: str, anchor: str = "middle", colour: str = "black") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{text}</text>'


def curves(null: dict[float, Point], place: Callable[[float, float], Point],
           history: list[float]) -> list[str]:
    """The same curves for either panel. At fixed x, both null times advance with t."""
    xs = list(null)
    bounce = 1.5  # the T at which the light ray passes the origin
    ray = [(x, bounce - null[x][1]) for x in xs] + [(x, bounce - null[x][0]) for x in xs[::-1]]
    return [
        *(line((place(x, t) for t in history), NODE, 1) for x in xs[10:-1:10]),
        *(line((place(x, t) for x in xs), SLICE) for t in TIMES),
        line((place(x, -sum(null[x]) / 2) for x in xs), CAUCHY, 2, 'stroke-dasharray="6 4"'),
        line((place(*event) for event in ray), LIGHT, 2.5)]


def main() -> None:
    null = null_times([max(k / SAMPLES, 1e-3) for k in range(SAMPLES + 1)])
    always = [math.sinh(k / 8) for k in range(-50, 51)]
    legend = [(SLICE, "slices of constant t"), (NODE, "lines of constant x"),
              (CAUCHY, "the slice T = 0"), (LIGHT, "a light ray")]
    parts = [
        *curves(null, lambda x, t: conformal(null[x][0] + t, null[x][1] + t), always),
        line([(90, 60), (90, 440), (280, 250)], "black"), line([(280, 250), (90, 60)], "black", 3),
        '<clipPath id="grid"><rect x="430" y="60" width="260" height="380"/></clipPath>',
        '<g clip-path="url(#grid)">', *curves(null, computational, [-4, 4]), "</g>",
        line([(430, 60), (430, 440)], "black"), line([(690, 60), (690, 440)], "black", 3),
        '<g font-family="Helvetica, Arial, sans-serif" font-size="14">',
        label(185, 26, "Conformal diagram"), label(560, 26, "As the grid sees it"),
        label(90, 53, "i⁺"), label(90, 457, "i⁻"), label(286, 255, "i⁰", "start"),
        label(196, 148, "scri", "start"), label(192, 360, "past null infinity", "start"),
        label(82, 255, "R = 0", "end"),
        label(430, 459, "x = 1, origin"), label(690, 459, "x = 0, scri"),
        *(label(422, computational(1, t)[1] + 5, f"t = {t}".replace("-", "−"), "end", SLICE)
          for t in TIMES)]
    for k, (colour, text) in enumerate(legend):
        dashes = 'stroke-dasharray="6 4"' * (colour == CAUCHY)
        parts += [line([(40 + 185 * k, 490), (66 + 185 * k, 490)], colour, 2, dashes),
                  label(73 + 185 * k, 495, text, "start")]
    (HERE / "conformal.svg").write_text("\n".join([
        '<svg xmlns="http://www.w3.org/2000/svg" width="760" height="515" viewBox="0 0 760 515"'
        ' fill="none">', '<rect width="760" height="515" fill="white"/>', *parts, "</g></svg>\n"]),
        encoding="utf-8")


if __name__ == "__main__":
    main()
