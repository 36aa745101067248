"""The problem of gbu_solution.cpp in Dedalus 3. The last line of output is JSON.

The slices are T = t + R + x, with R = x^-q and q = 1 / (n - 1). They are laid on a shell whose
radial coordinate is r = 1 + x. The variables of each field are phi = R field and
Q = (d_T - d_R) phi. With a = -dx/dR, the equation box field = S / R^2 reads

    (2 - a) phi_t + a phi_x = Q,        x (Q_x - Q_t) + q x^q Laplacian(phi) = q S,

with the Laplacian of the unit sphere. Q + phi is given at R = 1. Only the square of d_t phi_g is
explicit. In phi and phi_t, with second derivatives in x, the tau method has growing modes.
"""

import argparse
import functools
import json
import logging
import sys
import time
from typing import Any, Callable, Iterable

import dedalus.public as d3
import numpy as np
from dedalus.core.timesteppers import schemes
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.special import eval_legendre, roots_legendre

Array = NDArray[np.float64]
# From U and w = 1 / R to phi / Y_22 and its derivatives with respect to both.
Wave = Callable[[Any, Any], tuple[Any, Any, Any]]

END, TOLERANCE, P = 5.0, 1e-8, 3
SPHERES = np.linspace(0, 1, 17)  # the values of w at which the error is taken


def good(U: Any, w: Any) -> tuple[Any, Any, Any]:
    """F'' + 3 F' / R + 3 F / R^2, with F = exp(-(U - 5)^2) / sqrt(3)."""
    y = U - 5
    F = np.exp(-y * y) / 3 ** 0.5
    F1, F2, F3 = -2 * y * F, (4 * y * y - 2) * F, (12 - 8 * y * y) * y * F
    return F2 + 3 * w * (F1 + w * F), F3 + 3 * w * (F2 + w * F1), 3 * F1 + 6 * w * F


def ugly(U: Any, w: Any) -> tuple[Any, Any, Any]:
    """The real part of R (2 R / 3)^2 (V / 3 - i)^-6, a solution for p = 3."""
    z = (U - 3j) * w + 2
    common = 324 * w * w / z ** 7
    return (common * w * z).real, (-6 * common * w * w).real, (common * (12 - 3 * z)).real


def entering(wave: Wave, t: float) -> float:
    value, d_U, d_w = wave(t + 1, 1.0)
    return float(2 * d_U + d_w + value)


def driver_profiles(q: int, points: int = 40) -> Array:
    """phi_f at the end, of shape (3, spheres), for sources with unit harmonics of l = 0, 2 and 4.

    f has no closed form, so this solves its radial equations apart from Dedalus, and more finely.
    """
    nodes, weights = roots_legendre(points)
    x = (1 + nodes) / 2
    degrees = np.arange(points)
    to_series = (degrees[:, None] + 0.5) * eval_legendre(degrees[:, None], nodes) * weights

    def at(places: Array) -> Any:
        return eval_legendre(degrees, 2 * places[:, None] - 1) @ to_series

    one, edge = np.eye(points), at(np.ones(1))
    gaps = x[:, None] - x + one
    D = np.outer(gaps.prod(axis=1), 1 / gaps.prod(axis=1)) / gaps
    D -= np.diag(D.sum(axis=1))
    lift = 2 * edge.T / weights[:, None]  # of the boundary's penalty
    a = (x ** (q + 1) / q)[:, None]
    a_x = (q + 1) * a / x[:, None]
    profiles = []
    for ell in 0, 2, 4:
        angular = ell * (ell + 1) * q * x[:, None] ** (q - 1) * one
        residual = np.hstack([edge @ D / q + edge, (2 - 1 / q) * edge])
        damping = a_x + 2 * P * q / x[:, None]
        force = np.hstack([a * D @ D + a_x * D - angular, 2 * (1 - a) * D - damping * one])
        matrix = np.block([[0 * one, one], [(force - lift @ residual) / (2 - a)]])
        weight = np.concatenate([0 * x, -2 * P * q / (x * (2 - a[:, 0]))])
        solution = solve_ivp(
            lambda t, y: matrix @ y + weight * np.tile(good(t + x, x ** q)[1] ** 2, 2),
            (0, END), np.zeros(2 * points), "Radau", jac=matrix, rtol=1e-9, atol=1e-9)
        profiles.append(at(SPHERES ** (1 / q)) @ solution.y[:points, -1])
    result: Array = np.array(profiles)
    result[:, 0] = -2.5 * (np.pi / 2) ** 0.5  # at scri it is minus the integral of F'''^2 up to 5
    return result


class Shell:
    """The problem on a grid. Harmonics up to l = 4 hold the source, so it needs no dealiasing."""

    def __init__(self, q: int, radial: int, timestepper: Any) -> None:
        self.q = q
        coords = d3.SphericalCoordinates("phi", "theta", "r")
        dist = d3.Distributor(coords, dtype=np.float64)
        shell = d3.ShellBasis(coords, (12, 6, radial), radii=(1, 2), dtype=np.float64,
                              azimuth_library="matrix", radius_library="matrix")
        self.azimuth, self.theta, r = dist.local_grids(shell)
        self.weights = shell.local_colatitude_weights(dist) * 2 * np.pi / self.azimuth.size
        self.Y = (15 / 16 / np.pi) ** 0.5 * np.sin(self.theta) ** 2 * np.cos(2 * self.azimuth)

        def radial_field(values: Array) -> Any:
            field = dist.Field(bases=shell.radial_basis)
            field["g"] = values
            return field

        x = r - 1
        a = x ** (q + 1) / q
        outward = dist.VectorField(coords, bases=shell.radial_basis)
        outward["g"][2] = 1

        def d_x(field: Any) -> Any:
            return outward @ d3.grad(field)

        names = "gbuf"
        self.phi = phi = {name: dist.Field(bases=shell) for name in names}
        Q = {name: dist.Field(bases=shell) for name in names}
        tau = {name: dist.Field(bases=shell.outer_surface) for name in names}
        news = dist.Field(bases=shell)  # d_t phi_g; as a variable it needs no gradient
        self.inflow = {name: dist.Field(bases=shell.outer_surface) for name in "gu"}
        flux = news * news
        linear = {"b": d3.dt(phi["f"]), "u": 2 * P * d3.dt(phi["u"]), "f": d3.dt(phi["f"])}
        problem = d3.IVP([*phi.values(), *Q.values(), news, *tau.values()])
        problem.add_equation((news - d3.dt(phi["g"]), 0))
        for name in names:
            y = phi[name]
            laplacian = d3.SphericalEllProduct(y, coords, lambda ell: -ell * (ell + 1))
            # The factor for x / q: g needs no x, and f is scaled so as to share its source with b.
            k = {"g": 1 + 0 * x, "f": x / (2 * P * q)}.get(name, x / q)
            box = (radial_field(k) * (d_x(Q[name]) - d3.dt(Q[name]))
                   + radial_field(k * q * x ** (q - 1)) * laplacian)
            problem.add_equation(
                (radial_field(2 - a) * d3.dt(y) + radial_field(a) * d_x(y) - Q[name], 0))
            problem.add_equation((box - linear.get(name, 0) + d3.Lift(tau[name], shell, -1),
                                  flux if name in "bf" else 0))
            problem.add_equation(((Q[name] + y)(r=2), self.inflow.get(name, 0)))
        self.solver = problem.build_solver(timestepper, ncc_cutoff=1e-10, enforce_real_cadence=0)

        for name, wave in ("g", good), ("u", ugly):
            value, d_U, d_w = wave(x, x ** q)
            phi[name]["g"] = value * self.Y
            Q[name]["g"] = (2 * d_U + x ** (2 * q) * d_w) * self.Y
        news["g"] = good(x, x ** q)[1] * self.Y
        self.inflow["g"]["g"] = self.Y
        self.coefficients = self.inflow["g"]["c"].copy()

    def advance(self, steps: list[float]) -> None:
        """Dedalus extrapolates the inflow data to the end of a step, like any right-hand side."""
        for dt in steps:
            for name, wave in ("g", good), ("u", ugly):
                self.inflow[name]["c"] = entering(wave, self.solver.sim_time) * self.coefficients
            self.solver.step(dt)

    def error(self, profiles: Array) -> float:
        """The largest L2 norm on a sphere of the error of any phi. b equals f / 2p."""
        legendre_2 = (3 * np.cos(self.theta) ** 2 - 1) / 2
        parts = [1 / (4 * np.pi), -5 / (14 * np.pi) * legendre_2]  # of Y^2, with l = 0 and 2
        parts.append(self.Y ** 2 - sum(parts))
        errors = []
        for w, profile in zip(SPHERES, profiles.T):
            x = w ** (1 / self.q)
            f = sum(value * part for value, part in zip(profile, parts))
            exact = {"g": good(END + x, w)[0] * self.Y, "b": f / (2 * P),
                     "u": ugly(END + x, w)[0] * self.Y, "f": f}
            for name, field in self.phi.items():
                difference = field(r=1 + x).evaluate()["g"] - exact[name]
                errors.append(np.sum(self.weights * difference ** 2))
        return float(np.sqrt(np.max(errors)))


def schedule(count: int) -> list[float]:
    """Equal steps after a ramp, since a multistep method starts at first order."""
    steps = np.concatenate([1.25 ** np.arange(-24.0, 0), np.ones(count)])
    return [float(dt) for dt in steps * END / steps.sum()]


@functools.lru_cache(maxsize=1)
def backward_differences(steps: tuple[float, ...], order: int) -> tuple[Array, Array, Array]:
    """The weights of a derivative, of the implicit terms and of an extrapolation; newest first."""
    size = len(steps) + 1
    powers = np.vander(-np.cumsum([0, *steps]) / steps[0], increasing=True).T
    a, b, c = np.zeros((3, order + 1))
    a[:size] = np.linalg.solve(powers, np.eye(size)[1]) / steps[0]
    b[0] = 1
    c[1:size] = np.linalg.solve(powers[:-1, 1:], np.eye(size - 1)[0])
    return a, b, c


class SBDF5(d3.SBDF4):  # type: ignore[misc]
    """Dedalus's own methods end at fourth order. This is what extending it by one gains."""

    amax = bmax = cmax = steps = 5

    @classmethod
    def compute_coefficients(cls, timesteps: Iterable[float],
                             iteration: int) -> tuple[Array, Array, Array]:
        return backward_differences(tuple(timesteps)[:iteration + 1], cls.steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--timestepper", choices=[*schemes, "SBDF5"], default="SBDF4",
                        help="SBDF5 is no part of Dedalus, and needs 850 steps")
    parser.add_argument("--steps", type=int, default=1900)
    parser.add_argument("--radial", type=int, default=28)
    parser.add_argument("--q", type=int, choices=[1, 2], default=2)
    options = parser.parse_args()
    if options.steps < 1 or options.radial < 8:
        parser.error("choose at least 1 step and 8 radial points")
    logging.disable(logging.INFO)

    start = time.perf_counter()
    shell = Shell(options.q, options.radial, schemes.get(options.timestepper, SBDF5))
    ready, cpu = time.perf_counter(), time.process_time()
    shell.advance(schedule(options.steps))
    figures = {"seconds": time.perf_counter() - ready, "cpu_seconds": time.process_time() - cpu,
               "setup_seconds": ready - start, "error": shell.error(driver_profiles(options.q))}
    print(json.dumps(figures))
    if not figures["error"] <= TOLERANCE:
        sys.exit("the error is above 1e-8; take more steps or more radial points")


if __name__ == "__main__":
    main()
