"""Counts of any size, from their residues by several moduli."""

from collections.abc import Sequence
from math import gcd, prod

import numpy as np

WORD = 2**63  # the first modulus, and for most graphs the only one


def moduli_for(bound: float) -> list[int]:
    """Return moduli whose residues tell apart all counts from 0 to ``bound``."""
    moduli, candidate = [WORD], 2**30 - 1
    while prod(moduli) <= bound:
        if gcd(candidate, prod(moduli)) == 1:
            moduli.append(candidate)
        candidate -= 2
    return moduli


def residues_of(values: np.ndarray, modulus: int) -> np.ndarray:
    """Reduce 64-bit integers, which may have wrapped if the modulus is ``WORD``."""
    return values & WORD - 1 if modulus == WORD else values % modulus


def from_residues(residues: Sequence[np.ndarray], moduli: Sequence[int]) -> np.ndarray:
    """Return the counts with these residues, by the Chinese remainder theorem."""
    counts, product = residues[0], moduli[0]
    for own, modulus in zip(residues[1:], moduli[1:]):
        lacking = (own - (counts % modulus).astype(np.int64)) * pow(product, -1, modulus) % modulus
        if lacking.any():
            counts = counts.astype(object) + lacking.astype(object) * product
        product *= modulus
    return counts


def exact_add(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Add counts: in 64 bits if they have room, and otherwise as Python's integers."""
    if int(first.max(initial=0)) + int(second.max(initial=0)) < WORD:
        return (first + second).astype(np.int64, copy=False)
    return first.astype(object) + second


def exact_product(counts: np.ndarray, factor: int) -> np.ndarray:
    """Multiply counts: in 64 bits if they have room, and otherwise as Python's integers."""
    has_room = int(counts.max(initial=0)) * factor < WORD
    return counts.astype(np.int64 if has_room else object) * factor


def sums_by_graph(values: np.ndarray, starts: np.ndarray | None) -> np.ndarray:
    """Add up the vertices' values for each graph of a union, or for the one graph."""
    if starts is None:
        return values.sum(keepdims=True)
    return np.diff(np.concatenate([np.zeros(1, values.dtype), np.cumsum(values)])[starts])


def exact_sums(counts: np.ndarray, starts: np.ndarray | None) -> np.ndarray:
    """Return ``sums_by_graph`` of counts, as Python's integers."""
    has_room = int(counts.max(initial=0)) * len(counts) < WORD
    return sums_by_graph(counts if has_room else counts.astype(object), starts).astype(object)
