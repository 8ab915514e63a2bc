"""Branch and reduce: show that no design reaches one target rate."""

from collections.abc import Iterator

import numpy as np

from crs_py.model.arrays import FloatArray
from crs_py.model.problem import Problem
from crs_py.verify.certify import barrier
from crs_py.verify.certify.boxes import Boxes, Space
from crs_py.verify.certify.certificate import cut, span_of
from crs_py.verify.certify.relaxation import Tie, looseness, relax

_BATCH = 128  # boxes a round: enough to hide NumPy's overhead, few enough to watch the clock
_THINNEST = 1e-13  # of a box, relative to the whole; much less and halving would change nothing


class Search:
    """Iterate over `rounds()` for as long as you care to. `excluded` turns True when no box is left."""

    def __init__(self, problem: Problem, rate: float, tie: Tie | None = None) -> None:
        self._space, self._span, self._tie = Space(problem, rate), span_of(problem), tie
        self.open = self._space.whole()

    @property
    def excluded(self) -> bool:
        return self.open.size == 0

    def rounds(self) -> Iterator[barrier.Relaxed]:
        """Work through the newest boxes, which keeps their number small, and yield their relaxed solutions.

        It ends without `excluded` if a box that is left is too thin to halve.
        """
        while self.open.size:
            waiting = self.open.take(slice(None, -_BATCH))
            boxes = self._space.reduce(self.open.take(slice(-_BATCH, None)))
            if not boxes.size:
                self.open = waiting
                continue
            with np.errstate(all="ignore"):  # NaN and Inf remove nothing
                rows = relax(self._space, boxes, self._tie)
                relaxed = barrier.solve(self._span, boxes, rows)
                shrunk, kept = cut(self._span, boxes, rows, relaxed.multipliers)
                loose = looseness(self._space, boxes, rows, relaxed.multipliers, relaxed.received)
                left = shrunk.take(kept)
                axes = self._axes(left, loose[kept])
            self.open = waiting.join(left.halve(axes))
            yield relaxed
            if not axes.any(axis=1).all():
                return

    def _axes(self, boxes: Boxes, loose: FloatArray) -> FloatArray:
        """What halving each axis promises: 0 if it is too thin, and its width if `loose` is no help."""
        t, w = self._space.t, boxes.high[:, -1:]
        widths = boxes.half * np.append(np.ones(self._space.problem.users), t + self._space.relayed.max())
        thick = widths > _THINNEST * t * (1 + w)
        promise = np.nan_to_num(loose * boxes.half, posinf=0) * thick
        axes: FloatArray = np.where(promise.max(axis=1, keepdims=True) > 0, promise, widths * thick)
        return axes
