"""Vectors as tuples, which a kernel keeps in registers where an array would be allocated."""

from blastoff.core.jit import formula

Vector = tuple[float, float, float]


@formula
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@formula
def plus(a: Vector, scale: float, b: Vector) -> Vector:
    """a + scale b."""
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]
