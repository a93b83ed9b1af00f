"""The parts that matching sees in place of a fault, and how they survive the merging of faults."""

from collections import Counter, defaultdict
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from qeccat_core.arrays import Bools, Floats, Numbers
from qeccat_core.gf2.sparse import BinaryMatrix

_Edge = tuple[tuple[int, ...], frozenset[int]]  # its detectors and its flips

# Matching is not the likeliest class, so between edges of like weight a rewrite loses as often as it gains.
_OUTWEIGHS = 10


class Pieces(NamedTuple):
    """Faults split into parts for matching. Part j belongs to fault `owners[j]`.

    A fault's parts add up to it, and one that owns no part is its own single part.
    """

    checks: BinaryMatrix
    observables: BinaryMatrix
    owners: Numbers

    def take(self, parts: Numbers | Bools) -> "Pieces":
        """These parts alone."""
        return Pieces(
            self.checks.take_columns(parts), self.observables.take_columns(parts), self.owners[parts]
        )

    def renumbered(self, numbers: Numbers) -> "Pieces":
        """With fault j as `numbers[j]`, or left out for -1."""
        return self._replace(owners=numbers[self.owners]).take(numbers[self.owners] >= 0)

    def restrict(self, detectors: ArrayLike, observables: ArrayLike) -> "Pieces":
        """As these detectors and observables alone see them."""
        return Pieces(self.checks.take_rows(detectors), self.observables.take_rows(observables), self.owners)


class Variants(NamedTuple):
    """The parts of merged faults that were split in different ways; they count in place of the pieces.

    Part j happens with `shares[j]` times the prior of its owner.
    """

    parts: Pieces
    shares: Floats

    def renumbered(self, numbers: Numbers) -> "Variants":
        return Variants(self.parts.renumbered(numbers), self.shares[numbers[self.parts.owners] >= 0])

    def restrict(self, detectors: ArrayLike, observables: ArrayLike) -> "Variants":
        return Variants(self.parts.restrict(detectors, observables), self.shares)


class _Model(Protocol):
    checks: BinaryMatrix
    observables: BinaryMatrix
    priors: Floats
    pieces: Pieces | None
    variants: Variants | None


def wholes(model: _Model) -> Pieces:
    """Each fault as its own single part."""
    return Pieces(model.checks, model.observables, np.arange(len(model.priors)))


def joined(*groups: Pieces) -> Pieces:
    checks, observables, owners = zip(*groups, strict=True)
    return Pieces(BinaryMatrix.hstack(checks), BinaryMatrix.hstack(observables), np.concatenate(owners))


def matched_parts(model: _Model) -> Variants | None:
    """What matching sees of the faults that are split."""
    if model.pieces is None:
        return model.variants
    wanted = model.checks.column_weights > 0  # pieces that cancel never show
    if model.variants is not None:
        wanted[model.variants.parts.owners] = False
    pieces = _tidied(model.pieces.take(wanted[model.pieces.owners]), model)
    shares = np.ones(len(pieces.owners))
    if model.variants is None:
        return Variants(pieces, shares)
    return Variants(joined(pieces, model.variants.parts), np.concatenate([shares, model.variants.shares]))


def merged_variants(model: _Model, into: Numbers, merged: Floats) -> Variants | None:
    """For the model in which fault j has gone into fault `into[j]`, or -1, with the priors `merged`.

    None if the pieces of any one fault of each effect, as they are, tell matching the same.
    """
    if (split := matched_parts(model)) is None:
        return None
    into = np.where((model.priors > 0) & np.append(merged > 0, False)[into], into, -1)
    is_split, priors = np.isin(np.arange(len(into)), split.parts.owners), model.priors.copy()
    kept = np.bincount(into + 1, minlength=len(merged) + 1)[into + 1] > 1
    if model.variants is not None:
        kept[model.variants.parts.owners] = True
    if model.pieces is not None:
        kept[_untidy(model.pieces)] = True
    kept = (into >= 0) & np.isin(into, into[kept & is_split])
    if not kept.any():
        return None

    # A whole fault that is no edge goes the way of the likeliest split one.
    by_prior = np.flatnonzero(kept & is_split)
    by_prior = by_prior[np.argsort(priors[by_prior], kind="stable")]
    likeliest = np.zeros(len(merged), np.int64)
    likeliest[into[by_prior]] = by_prior
    wide = kept & ~is_split & (model.checks.column_weights > 2)
    for fault in np.flatnonzero(wide):
        priors[likeliest[into[fault]]] += priors[fault] * (1 - 2 * priors[likeliest[into[fault]]])

    own, whole = kept[split.parts.owners], kept & ~is_split & ~wide
    parts = joined(split.parts.take(own), wholes(model).take(whole))
    chances = priors[parts.owners] * np.concatenate([split.shares[own], np.ones(whole.sum())])
    return Variants(parts._replace(owners=into[parts.owners]), chances / merged[into[parts.owners]])


def _untidy(pieces: Pieces) -> Numbers:
    """The faults with a piece on no detector, or with two pieces that start and end on the same ones."""
    rows, owners = pieces.checks.T, pieces.owners
    filled = np.flatnonzero(rows.row_weights)
    keys = np.stack(
        [rows.indices[rows.indptr[filled]], rows.indices[rows.indptr[filled + 1] - 1], owners[filled]]
    )
    keys = keys[:, np.lexsort(keys)]
    repeated = keys[2, 1:][(keys[:, 1:] == keys[:, :-1]).all(axis=0)]
    return np.union1d(repeated, owners[rows.row_weights == 0])


def _tidied(pieces: Pieces, model: _Model) -> Pieces:
    """With the faults rewritten whose odd pieces would mislead matching; see `_rewritten`."""
    untidy = np.isin(pieces.owners, _untidy(pieces))
    if not untidy.any():
        return pieces
    others = joined(pieces.take(~untidy), wholes(model).take(~np.isin(wholes(model).owners, pieces.owners)))
    known, own = defaultdict[_Edge, float](float), defaultdict[int, list[_Edge]](list)
    for ends, flips, owner in listed(others):
        known[ends, flips] += model.priors[owner]
    for ends, flips, owner in listed(pieces.take(untidy)):
        own[owner].append((ends, flips))
    rows = [(*edge, fault) for fault in own for edge in _rewritten(own[fault], model.priors[fault], known)]
    tidy = Pieces(
        BinaryMatrix.from_supports([row[0] for row in rows], pieces.checks.shape[0]).T,
        BinaryMatrix.from_supports([row[1] for row in rows], pieces.observables.shape[0]).T,
        np.array([row[2] for row in rows], np.int64),
    )
    return joined(pieces.take(~untidy), tidy)


def _rewritten(edges: list[_Edge], prior: float, known: defaultdict[_Edge, float]) -> list[_Edge]:
    """A piece given twice cancels, and flips with no detector, which matching could never choose, join
    another piece. Both hold only where the fault outweighs the `known` faults on that edge.
    """
    kept, unseen = list[_Edge](), frozenset[int]()
    for edge, count in Counter(edges).items():
        if edge[0]:
            kept += [edge] * (count % 2 if prior > _OUTWEIGHS * known[edge] else count)
        elif count % 2:
            unseen ^= edge[1]
    if not kept:
        return edges
    weakest = min(kept, key=known.__getitem__)
    if prior + known[weakest[0], weakest[1] ^ unseen] <= _OUTWEIGHS * known[weakest]:
        return [*kept, ((), unseen)]
    kept[kept.index(weakest)] = weakest[0], weakest[1] ^ unseen
    return kept


def listed(pieces: Pieces) -> list[tuple[tuple[int, ...], frozenset[int], int]]:
    """The detectors, the flips and the owner of each part."""
    detectors, flips = map(tuple, pieces.checks.T.supports()), map(frozenset, pieces.observables.T.supports())
    return list(zip(detectors, flips, pieces.owners.tolist(), strict=True))
