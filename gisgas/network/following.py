"""What goes along when pipes are redrawn, so that whatever was joined stays joined.

    A───v───┬───────B           A
            │            →        `v._
            │                         `┬.__
            C                          │   `B'
                                       C

Moving B swings the edge AB. The valve and the tee keep their shares of its length, the branch swings in
its turn, and what stands on the branch follows that. Everything is in plan, in metres.
"""

from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..model.arrays import Floats
from .polylines import TOUCH_M
from .stretches import carried, changed_stretches
from .ties import Box, Line, Spot, Tie, Ties, gap_m, vertex_at

_MOST_VISITS = 50
"""Of one line. Pipes that end on each other in a circle settle by ever smaller steps."""


class Following:
    """Takes the edits from `old` to `new`. `ties` sees the drawing as it was before them."""

    def __init__(self, ties: Ties, old: Mapping[Hashable, Line], new: Mapping[Hashable, Floats]) -> None:
        self._ties = replace(ties, lines_in=self._old_lines_in)
        self._lines_in, self._old, self._edits = ties.lines_in, dict(old), new
        self.lines = dict(new)
        """Each line that was edited or has followed, as it is now."""
        self.spots: dict[Hashable, Floats] = {}
        """The new place of each spot that has followed."""
        self._known: dict[Hashable, Spot] = {}
        self._held: list[tuple[Hashable, Tie]] = []
        """What was attached to each line that has changed, or whose station has moved."""
        self._leaders: dict[tuple[Hashable, int | None], Hashable] = {}
        self._waiting, visits = deque(new), dict.fromkeys(new, 0)
        while self._waiting:
            leader = self._waiting.popleft()
            visits[leader] = visits.get(leader, 0) + 1
            if visits[leader] <= _MOST_VISITS:
                self._lead(leader)

    def left_behind(self) -> list[Hashable]:
        """The spots and the lines that were attached to a pipe, and are not any more."""
        now = replace(self._ties, lines_in=self._new_lines_in)
        return list(dict.fromkeys(tie.key for pipe, tie in self._held if self._is_torn(pipe, tie, now)))

    def _lead(self, leader: Hashable) -> None:
        pipe = self._old[leader]
        for stretch in changed_stretches(pipe.xy, self.lines[leader]):
            ties = list(self._ties.of_lines(leader, pipe, stretch.old))
            for tie, spot in self._ties.of_spots(leader, pipe, stretch.old):
                self._known[tie.key] = spot
                ties.append(tie)
            ties = [tie for tie in ties if not self._is_redrawn(tie)]
            self._held += [(leader, tie) for tie in ties if tie.key != leader]
            for tie, place in zip(ties, carried(np.array([t.xy for t in ties]), stretch), strict=True):
                if tie.vertex is not None:
                    self._move_vertex(tie, place, leader)
                else:
                    self._move_spot(tie, place, leader)

    def _is_redrawn(self, tie: Tie) -> bool:
        """Whether the edit itself has moved or renumbered this vertex."""
        if tie.key not in self._edits:
            return False
        old, new = self._old[tie.key].xy, self._edits[tie.key]
        return len(old) != len(new) or not np.array_equal(old[tie.vertex], new[tie.vertex])

    def _follows(self, tie: Tie, place: Floats, leader: Hashable) -> bool:
        """A thing goes with the first that moves it."""
        if np.abs(self._place(tie) - place).max() <= TOUCH_M * 1e-3:
            return False
        return self._leaders.setdefault((tie.key, tie.vertex), leader) == leader

    def _place(self, tie: Tie) -> Floats:
        if tie.vertex is None:
            return self.spots.get(tie.key, tie.xy)
        return np.asarray(self._line(tie.key)[tie.vertex])

    def _line(self, key: Hashable) -> Floats:
        return self.lines.get(key, self._old[key].xy)

    def _move_vertex(self, tie: Tie, place: Floats, leader: Hashable) -> None:
        if self._follows(tie, place, leader):
            self.lines[tie.key] = self._line(tie.key).copy()
            self.lines[tie.key][tie.vertex] = place
            if tie.key not in self._waiting:
                self._waiting.append(tie.key)

    def _move_spot(self, tie: Tie, place: Floats, leader: Hashable) -> None:
        """A station takes the ends of its other pipes along. It does not leave a nearer pipe that passes."""
        spot = self._known[tie.key]
        others = dict(self._other_pipes(spot, leader))
        own_m = gap_m(spot.xy, self._old[leader].xy)
        passing = [key for key, vertex in others.items() if vertex is None]
        is_held = any(gap_m(spot.xy, self._old[key].xy) < own_m - TOUCH_M for key in passing)
        if is_held or not spot.can_move or not self._follows(tie, place, leader):
            return
        self.spots[tie.key] = place
        for key, vertex in others.items():
            self._held.append((key, tie))
            if vertex is not None:
                end = tie._replace(key=key, vertex=vertex, xy=self._old[key].xy[vertex])
                if not self._is_redrawn(end):
                    self._move_vertex(end, place + (end.xy - spot.xy), tie.key)

    def _other_pipes(self, spot: Spot, leader: Hashable) -> Iterator[tuple[Hashable, int | None]]:
        """Of a station, each with its vertex there. Pipes that touch the leader follow it anyway."""
        pipe = self._old[leader]
        for key, line in (self._ties.pipes_of(spot) if spot.layer == "stations" else {}).items():
            vertex = vertex_at(spot.xy, line.xy)
            touches = vertex is not None and gap_m(line.xy[vertex], pipe.xy) <= TOUCH_M
            if key != leader and not (touches and line.level.joins(pipe.level)):
                yield key, vertex

    def _is_torn(self, pipe: Hashable, tie: Tie, now: Ties) -> bool:
        place = self._place(tie)
        gap = gap_m(place, self._line(pipe))
        if gap > tie.radius_m + TOUCH_M:
            return True
        if tie.vertex is not None or gap <= TOUCH_M or self._known[tie.key].layer == "stations":
            return False
        return pipe not in now.pipes_of(self._known[tie.key]._replace(xy=place))

    def _old_lines_in(self, box: Box) -> Mapping[Hashable, Line]:
        lines = self._lines_in(box)
        self._old.update(lines)
        return lines

    def _new_lines_in(self, box: Box) -> Mapping[Hashable, Line]:
        changed = {key: self._old[key]._replace(xy=xy) for key, xy in self.lines.items()}
        return {**self._lines_in(box), **changed}
