"""What a search needs to be told of a graph."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Protocol, TypeVar

from crawler.errors import InputError

State = TypeVar("State", bound=Hashable)


class Problem(Protocol[State]):
    """A graph with goals. Equal states are one node, so a state must be hashable.

    A problem may have these methods too. A guide that needs one says so.

    - `cost(state, successor)`: of that edge; 1 without it.
    - `goals()`: every goal. A search ends once it has expanded them all.
    - `distance(state, goal)`: a guess at the cost from a state to one of `goals()`.
    - `estimate(state)`: a guess at the cost to the nearest goal; infinite if there is none.
    - `features(state)`: hashable marks from which its marginal utility may be learned.
    - `cluster(state)`: a hashable key that similar siblings share.
    """

    def starts(self) -> Iterable[State]: ...

    def successors(self, state: State, /) -> Iterable[State]: ...

    def is_goal(self, state: State, /) -> bool: ...


def optional(problem: object, name: str) -> Callable[..., Any] | None:
    method = getattr(problem, name, None)
    if method is not None and not callable(method):
        raise InputError(f"the problem's `{name}` must be a method, not {type(method).__name__}")
    return method


def required(problem: object, name: str, by: str) -> Callable[..., Any]:
    method = optional(problem, name)
    if method is None:
        raise InputError(f"{by} needs a problem with the method `{name}`")
    return method
