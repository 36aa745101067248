"""The reference value of sources.cpp: a scalar charge's mean flux, in the frequency domain.

It uses Schwarzschild's time and a true delta function, and shares nothing with the library.
Run it by hand as `python3 eccentric_flux.py 7.2 0.5 2`, for p, e and lmax. It needs SciPy.
"""

import sys
from math import factorial, pi

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import lpmv


def homogeneous(ell, omega, sign, radii):
    """R Phi and its tortoise derivative, outgoing at scri (+1) or ingoing at the horizon (-1)."""
    k = 1j * sign * omega

    def equation(r, y):  # of R Phi over exp(k r*)
        potential = ell * (ell + 1) / r**2 + 2 / r**3
        return [y[1], (potential * y[0] - 2 * (1 / r**2 + k) * y[1]) / (1 - 2 / r)]

    if sign < 0:
        slope = (ell * (ell + 1) + 1) / (2 + 8 * k)
        span, start = (2 + 1e-6, radii.max()), [1 + 1e-6 * slope, slope]
    else:
        far, a = max(30 / abs(omega), 2 * radii.max()), [0, 1 + 0j]
        for n in range(14):
            a.append(((n * (n + 1) - ell * (ell + 1)) * a[-1] - 2 * n * n * a[-2])
                     / (2 * k * (n + 1)))
        terms = np.array(a[1:]) / far**np.arange(15.0)
        span, start = (far, radii.min()), [terms.sum(), -terms @ np.arange(15) / far]
    h, slope = solve_ivp(equation, span, start, "DOP853", dense_output=True,
                         rtol=1e-9, atol=1e-12).sol(radii)
    wave = np.exp(k * (radii + 2 * np.log(radii / 2 - 1)))
    return wave * h, wave * (k * h + (1 - 2 / radii) * slope)


def flux(p, e, lmax, points=512):
    """Through scri and through the horizon."""
    def rates(chi, _=None):  # of t and phi
        c = e * np.cos(chi)
        turning = np.sqrt(p / (p - 6 - 2 * c))
        return [turning * np.sqrt(p**3 * ((p - 2)**2 - 4 * e * e)) / (p - 2 - 2 * c) / (1 + c)**2,
                turning]

    chi = np.linspace(0, 2 * pi, points + 1)
    t, phi = solve_ivp(rates, (0, 2 * pi), [0, 0], "DOP853", chi, rtol=1e-12, atol=1e-12).y
    r = p / (1 + e * np.cos(chi))
    energy = np.sqrt(((p - 2)**2 - 4 * e * e) / (p * (p - 3 - e * e)))
    weight = 4 * pi * (1 - 2 / r) / (energy * r) * rates(chi)[0] * 2 * pi / points / t[-1]
    total = np.zeros(2)
    for ell in range(lmax + 1):
        for m in range(ell % 2, ell + 1, 2):
            norm = (2 * ell + 1) / (4 * pi) * factorial(ell - m) / factorial(ell + m)
            for n in range(1 if m == 0 else -12, 30):  # each stands for (-m, -n) too
                omega = (m * phi[-1] + 2 * pi * n) / t[-1]
                (a, da), (b, db) = (homogeneous(ell, omega, sign, r) for sign in (-1, 1))
                source = weight * np.exp(1j * (omega * t - m * phi)) / (a * db - b * da)
                amplitudes = lpmv(m, ell, 0) * (np.array([a, b])[:, 1:] @ source[1:])
                total += norm * abs(omega * amplitudes)**2 / (2 * pi)
    return total


if __name__ == "__main__":
    print(*flux(float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])))
