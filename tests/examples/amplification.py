"""Kerr's amplification factors from Teukolsky's radial equation, frequency by frequency.

It shares nothing with the library, and needs neither the horizon's flux nor Starobinsky's constant:
the reflected energy over the incident one is the product of the two reflection amplitudes of spin
weights s and -s. As a program it takes s, a, l, m, frequency and width, and prints the gain.
"""

import sys

import numpy as np


def spheroidals(s, m, c, count=24):
    """The lowest l, the separation constants, and in columns the harmonics, on spherical ones."""
    ell = max(abs(s), abs(m)) + np.arange(count, dtype=float)
    up = ell[1:]
    beside = np.sqrt((up**2 - m**2) * (up**2 - s**2) / (4 * up**2 - 1)) / up
    cosine = np.diag(-m * s / np.maximum(ell * (ell + 1), 1))
    cosine += np.diag(beside, 1) + np.diag(beside, -1)
    matrix = np.diag((ell - s) * (ell + s + 1)) + 2 * c * s * cosine - c**2 * cosine @ cosine
    return int(ell[0]), *np.linalg.eigh(matrix)


def moved(polynomial, r):
    """The coefficients of a quadratic about the point r."""
    c0, c1, c2 = polynomial
    return c0 + r * (c1 + r * c2), c1 + 2 * r * c2, c2


def from_horizon(equation, horizon, gap, end, longest):
    """f and f' at `end`, for the solution of P f'' + Q f' + V f = 0 that is smooth at `horizon`."""
    r, f, slope = horizon, 1, None
    while r < end:
        P, Q, V = (moved(polynomial, r) for polynomial in equation)
        c = {-1: 0, 0: f, 1: slope}
        for n in range(60):
            known = (P[2] * n * (n - 1) + Q[1] * n + V[0]) * c[n]
            known += (Q[2] * (n - 1) + V[1]) * c[n - 1]
            of_next = (n + 1) * (P[1] * n + Q[0])
            if r == horizon:
                c[n + 1] = -known / of_next
            else:
                c[n + 2] = -(known + of_next * c[n + 1]) / (P[0] * (n + 2) * (n + 1))
        h = min(max(r - horizon, gap / 2) / 3, longest, end - r)
        f = sum(c[n] * h**n for n in range(60))
        slope = sum(n * c[n] * h**(n - 1) for n in range(1, 60))
        r += h
    return f, slope


def from_infinity(equation, k, r):
    """f and f' at r, for the solution that goes like exp(k r) times a power with coefficient 1."""
    P, Q, V = equation
    Q, V = ([2 * k * p + q for p, q in zip(P, Q)],
            [k * k * p + k * q + v for p, q, v in zip(P, Q, V)])
    power = -V[1] / Q[2]
    c = {-2: 0, -1: 0, 0: 1}
    for n in range(1, 30):
        x, y, z = power - n + 1, power - n + 2, power - n + 3
        c[n] = ((P[2] * x * (x - 1) + Q[1] * x + V[0]) * c[n - 1]
                + (P[1] * (y - 1) + Q[0]) * y * c[n - 2]
                + P[0] * z * (z - 1) * c[n - 3]) / (n * Q[2])
    terms = [c[n] * r**(power - n) * np.exp(k * r) for n in range(30)]
    return sum(terms), sum((k + (power - n) / r) * term for n, term in enumerate(terms))


def reflection(s, a, m, omega, constant):
    """Of R = Delta^-s f exp(-i int K / Delta), with K = (r^2 + a^2) omega - a m."""
    equation = ((a * a, -2, 1),
                (-2 * (1 - s) - 2j * a * (a * omega - m), 2 * (1 - s), -2j * omega),
                (-constant, 2j * omega * (2 * s - 1), 0))
    root, end = np.sqrt(1 - a * a), 6 + 14 / abs(omega)
    f, slope = from_horizon(equation, 1 + root, 2 * root, end, 2 / abs(omega))
    (g, g_slope), (h, h_slope) = (from_infinity(equation, k, end) for k in (0, 2j * omega))
    return abs((f * g_slope - slope * g) / (f * h_slope - slope * h))


def amplification(s, a, m, omega, separation):
    """The reflected energy over the incident one, less 1."""
    lam = separation + (a * omega)**2 - 2 * a * m * omega
    return reflection(s, a, m, omega, lam + 2 * s) * reflection(-s, a, m, omega, lam) - 1


def gain(s, a, ell, m, frequency, width):
    """Of a Gaussian packet in one spherical harmonic."""
    gained = sent = 0
    for x in np.linspace(-3.9, 3.9, 79):
        omega = frequency + x / width
        energy = omega**2 * np.exp(-x * x)
        lowest, separations, harmonics = spheroidals(s, m, a * omega)
        sent += energy
        for separation, share in zip(separations, harmonics[ell - lowest]**2):
            if share * np.exp(-x * x) > 1e-10:
                gained += energy * share * amplification(s, a, m, omega, separation)
    return gained / sent


if __name__ == "__main__":
    kinds = int, float, int, int, float, float
    print(gain(*(kind(text) for kind, text in zip(kinds, sys.argv[1:], strict=True))))
