"""Sharing one budget among several systems, so that each ends with something true.

The systems take turns, the smallest first, and each gets an equal share of the time that is left.
Those that ran out try again with what the others did not use. The end of the time is kept back:
it goes to proved bounds and low-order cut sets, where the exact answers were not reached.
Without a time limit, a diagram gets only the usual effort, and the report has what is proved.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from time import monotonic

from .._base.display import printable
from .._base.errors import LimitError, OutOfMemoryError, command_message
from .._base.limits import budget, checkpoint, report, seconds_left
from .._base.options import current_options
from .._base.patience import GaveUpError, usual_effort
from .planning import HEAD_STARTS
from .results import Request, Result
from .sections import Inquiry, times_for
from .subject import Analysable

_KEPT_FOR_BOUNDS = 0.25
_KEPT_FOR_CUTS = 0.05
_BOUNDS_SECONDS = 10.0  # when memory ran out, and there is no time limit
_CUTS_SECONDS = 5.0
# Without a time limit, for likely sets or importance; the second if the probability has failed.
_TRY_SECONDS, _HOPELESS_SECONDS = 60.0, 10.0
_WARM_UP_SECONDS = 2.0  # what the first bounds on a large model can take
_WORTH_RETRYING = 1.25  # times the seconds that were too few
# A tolerance that the user has set is met in these, however long that takes.
_HELD_TO_TOLERANCE = ("probability", "phases", "what-if", "gates", "mean", "downtime", "importance")


def gather(systems: Mapping[str, Analysable], request: Request) -> list[Result]:
    """Analyse each system at each time. A limit does not raise: it leaves sections unfinished."""
    inquiries = [
        Inquiry(name, system, request, time)
        for name, system in systems.items()
        for time in times_for(system, request)
    ]
    with budget():
        schedule = _Schedule(sorted(inquiries, key=lambda inquiry: inquiry.size), request)
        schedule.find_exact_answers()
        schedule.fall_back()
    for inquiry in inquiries:
        for step in HEAD_STARTS:
            inquiry.result.unfinished.pop(step, None)
    return [inquiry.result for inquiry in inquiries]


class _Schedule:
    def __init__(self, inquiries: Sequence[Inquiry], request: Request) -> None:
        self._inquiries = inquiries
        self._whole = seconds_left()
        exact_only = current_options().tolerance == 0
        self._persistent = request.persistent or exact_only or math.isfinite(self._whole)
        self._too_few: dict[Inquiry, float] = {}  # the seconds in which it did not finish

    def find_exact_answers(self) -> None:
        for done, inquiry in enumerate(self._inquiries):
            self._take_turn(inquiry, 1 / (len(self._inquiries) - done))
        late = sorted(self._too_few, key=lambda inquiry: not inquiry.lacks_probability)
        for inquiry in late:
            share = 1 if inquiry is late[-1] else 0.5
            if share * self._open_seconds() > _WORTH_RETRYING * self._too_few[inquiry]:
                self._take_turn(inquiry, share)

    def fall_back(self) -> None:
        unbounded = [inquiry for inquiry in self._inquiries if inquiry.lacks_probability]
        uncut = [inquiry for inquiry in self._inquiries if inquiry.lacks_cuts]
        tries = [
            partial(inquiry.find, step)
            for inquiry in self._inquiries
            for step in HEAD_STARTS
            if step in inquiry.result.unfinished
        ]
        timed, left = math.isfinite(self._whole), seconds_left()
        # Bounds come first, and use all the time that they are given.
        for_cuts = min(left / 4, _CUTS_SECONDS) if uncut else 0
        for_tries = left / 4 if tries and left > 2 * _WARM_UP_SECONDS else 0
        for_bounds = left - for_cuts - for_tries if timed else _BOUNDS_SECONDS
        _share_out(for_bounds, [inquiry.find_bounds for inquiry in unbounded])
        for_cuts = seconds_left() - for_tries if timed else _CUTS_SECONDS
        _share_out(for_cuts, [inquiry.find_low_order_cuts for inquiry in uncut])
        _share_out(seconds_left() if timed else _HOPELESS_SECONDS, tries)

    def _open_seconds(self) -> float:
        """Return the time that exact work may still use."""
        if math.isinf(self._whole):
            return math.inf
        kept = self._whole * _KEPT_FOR_CUTS
        if any(inquiry.lacks_probability for inquiry in self._inquiries):
            kept = max(self._whole * _KEPT_FOR_BOUNDS, min(self._whole / 3, _WARM_UP_SECONDS))
        return seconds_left() - kept

    def _take_turn(self, inquiry: Inquiry, share: float) -> None:
        start, result = monotonic(), inquiry.result
        for section in [*result.unfinished]:
            spent = monotonic() - start
            seconds = share * (self._open_seconds() + spent) - spent
            is_a_try = section in HEAD_STARTS and not (self._persistent or inquiry.is_compiled)
            if is_a_try:
                seconds = _HOPELESS_SECONDS if inquiry.lacks_probability else _TRY_SECONDS
            end = monotonic() + seconds
            try:
                with budget(seconds), usual_effort(not self._insists_on(section)):
                    checkpoint()
                    report(f"{printable(result.name)}: {section}")
                    inquiry.find(section)
                    inquiry.make_exact()
                del result.unfinished[section]
            except LimitError as error:
                if is_a_try:  # its section will say what is missing
                    del result.unfinished[section]
                    continue
                if self._is_no_limit_of_the_user(error):
                    result.unfinished[section] = command_message(error)
                    if inquiry.can_do_without(section):
                        result.abridged[section] = result.unfinished.pop(section)
                    continue
                timed_out = monotonic() >= end
                # Without a diagram, or without time, the later sections would fail as well.
                hopeless = timed_out or not inquiry.is_compiled
                for left in inquiry.sections_from(section) if hopeless else [section]:
                    result.unfinished[left] = command_message(error)
                if timed_out:
                    self._too_few[inquiry] = seconds
                if hopeless:
                    return

    def _insists_on(self, section: str) -> bool:
        has_tolerance = current_options().tolerance is not None
        return self._persistent or (has_tolerance and section in _HELD_TO_TOLERANCE)

    def _is_no_limit_of_the_user(self, error: LimitError) -> bool:
        unasked = not self._persistent and current_options().memory_limit is None
        return isinstance(error, GaveUpError) or (unasked and isinstance(error, OutOfMemoryError))


def _share_out(seconds: float, tasks: Sequence[Callable[[], None]]) -> None:
    end = monotonic() + seconds
    for done, task in enumerate(tasks):
        with suppress(LimitError), budget((end - monotonic()) / (len(tasks) - done)):
            task()
