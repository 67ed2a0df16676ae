"""Algorithm II of Diaz-Toca, Marin and Necula: the nearest point of the ellipsoid.

The paper's sextic B(z) has one positive root, the z of the footpoint. Put k = c²Z/z and it
factors, up to a positive multiple, into

    (aX)²(BC)² + (bY)²(AC)² + (cZ)²(AB)² - (ABC)²,    A = k + P,  B = k + Q,  C = k,

which at Z = 0 is the equator's quartic G₁(y). The Groebner relations then give the footpoint,
(a²X/A, b²Y/B, c²Z/C), so the normal is (X/A, Y/B, Z/C) and the height (k - c²) times its length.

The paper's c is the shortest axis. Here each of A, B, C adds its own axis's gap to k, and the gap
of the shortest is zero, so no order of axes, no octant and no pair of equal axes is a case.

With F the first three terms over the last, the equation is 1/√F = 1. That side is increasing and
concave in k, and straight on a sphere, so Newton's method from below climbs to the root and
never passes it.
"""

from __future__ import annotations

from .angles import latitude, longitude
from .constants import Figure, Notation, Real, Triple
from .primitives import Primitives, arithmetic

# Points that take more steps, or end outside this range of k, go to the safeguarded path.
# Within the range k¹⁴, the highest power that a step forms, is a normal double.
MAX_STEPS = 16
K_MIN, K_MAX = 2.0**-64, 2.0**64

# A vector whose angles are wanted, the length of its part in the xy plane, and a height.
Pointer = tuple[Real, Real, Real, Real, Real]


@arithmetic
def start(xp: Primitives, x: Real, y: Real, z: Real, figure: Figure) -> tuple[Real, ...]:
    """The squares (aX)², (bY)², (cZ)², and a k at or below the root."""
    _, _, _, gain_x, gain_y, gain_z, gap_x, gap_y, gap_z, _, least, _, _ = figure
    xx, yy, zz = abs(x), abs(y), abs(z)
    xx *= gain_x
    yy *= gain_y
    zz *= gain_z
    # No term of F exceeds 1 at the root. This bound is the better one deep inside.
    floor = xp.maximum(xp.maximum(xx - gap_x, yy - gap_y), zz - gap_z)
    xx *= xx
    yy *= yy
    zz *= zz
    # A Newton step from k = c², the root for points on the surface. A, B and C are constants
    # there, so it is cheap, and its error goes as (height × flattening)². Single precision will
    # do: a k that it puts a hair above the root is brought back by the first step.
    per_a, per_b, per_c = 1 / (least + gap_x), 1 / (least + gap_y), 1 / (least + gap_z)
    term_x, term_y, term_z = xx * (per_a * per_a), yy * (per_b * per_b), zz * (per_c * per_c)
    total = term_x + term_y
    total += term_z
    term_x *= per_a
    term_x += term_y * per_b
    term_x += term_z * per_c
    k = xp.rough_sqrt(total)
    k -= 1.0
    total = xp.rough_divide(total, term_x)
    k *= total
    k += least
    return xx, yy, zz, xp.maximum(k, floor)


@arithmetic
def step(
    xp: Primitives, xx: Real, yy: Real, zz: Real, k: Real, figure: Figure
) -> tuple[Real, Real]:
    """One Newton step on the factored sextic, and whether the point needs another."""
    _, _, _, _, _, _, gap_x, gap_y, gap_z, widest_gap, _, per_square_root, per_cube_root = figure
    a, b, c = k + gap_x, k + gap_y, k + gap_z
    bc, ac, ab = b * c, a * c, a * b
    term_x, term_y, term_z = bc * bc, ac * ac, ab * ab
    term_x *= xx
    term_y *= yy
    term_z *= zz
    total = term_x + term_y
    total += term_z
    term_x *= bc
    term_y *= ac
    term_z *= ab
    term_x += term_y
    term_x += term_z
    # The step is (√total - ABC) total / term_x. For √F - 1 it takes 2 (F - 1) / (F + 3): that
    # spares the root, never oversteps, and is at most a tenth short, as `start` leaves F ≤ 3.
    a *= bc
    square = a * a
    change = total - square
    square *= 2.0
    square += 0.5 * change
    square *= term_x
    a *= total
    a /= square
    change *= a
    k = k + change
    # What is left is below 3/8 (change × spread)², where the spread of 1/A, 1/B, 1/C is
    # gap / (k (k + gap)), and (change / k)³ / 4 from the shortcut. NaN stops here too.
    allowed = k + widest_gap
    allowed *= k
    weight = k * per_cube_root
    weight += widest_gap * per_square_root
    weight *= abs(change)
    return k, weight > allowed


@arithmetic
def in_range(k: Real) -> Real:
    return (k > K_MIN) & (k < K_MAX)


@arithmetic
def to_geodetic(
    xp: Primitives, x: Real, y: Real, z: Real, k: Real, figure: Figure, notation: Notation
) -> Pointer:
    """The normal at the root k, times ABC so that it needs no division, and the height."""
    a, b, c = k + figure.gap_x, k + figure.gap_y, k + figure.gap_z
    nx, ny, nz = b * c, a * c, a * b
    a *= nx
    a *= notation.metres
    nx *= x
    ny *= y
    nz *= z
    square = nx * nx
    square += ny * ny
    horizontal = xp.sqrt(square)
    square += nz * nz
    height = xp.sqrt(square)
    height /= a
    height *= k - figure.least
    return nx, ny, nz, horizontal, height


@arithmetic
def to_parametric(
    xp: Primitives, x: Real, y: Real, z: Real, k: Real, figure: Figure, notation: Notation
) -> Pointer:
    """The direction of (x/a, y/b, z/c) at the footpoint, and the height."""
    nx, ny, nz, _, height = to_geodetic(xp, x, y, z, k, figure, notation)
    nx, ny, nz = nx / notation.stretch_x, ny / notation.stretch_y, nz / notation.stretch_z
    return nx, ny, nz, xp.sqrt(nx * nx + ny * ny), height


def coordinates(xp: Primitives, pointer: Pointer, notation: Notation) -> Triple:
    x, y, z, horizontal, height = pointer
    return latitude(xp, horizontal, z, notation), longitude(xp, x, y, notation), height
