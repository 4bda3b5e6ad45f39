"""Plans vehicles that carry one load at a time, and proves how good the plan is."""

# Names load on first use, so that the contest program never pays for NumPy, or even for typing.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from pillion.distances import Points, Roads
    from pillion.job import Job, solve
    from pillion.model.errors import (
        InputError,
        Interrupted,
        NoRoundError,
        PillionError,
        PillionWarning,
    )
    from pillion.model.problem import Order
    from pillion.model.route import Block, Leg
    from pillion.model.settings import Progress
    from pillion.plan import FleetPlan, Plan
    from pillion.travel.matrix import Matrix

__all__ = [
    "Block",
    "FleetPlan",
    "InputError",
    "Interrupted",
    "Job",
    "Leg",
    "Matrix",
    "NoRoundError",
    "Order",
    "PillionError",
    "PillionWarning",
    "Plan",
    "Points",
    "Progress",
    "Roads",
    "solve",
]

_MODULES = {
    "model.errors": ("InputError", "Interrupted", "NoRoundError", "PillionError", "PillionWarning"),
    "plan": ("FleetPlan", "Plan"),
    "model.route": ("Block", "Leg"),
    "model.problem": ("Order",),
    "model.settings": ("Progress",),
    "job": ("Job", "solve"),
    "travel.matrix": ("Matrix",),
    "distances": ("Points", "Roads"),
}


def __getattr__(name: str) -> object:
    from importlib import import_module

    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"pillion.{module}"), name)
    raise AttributeError(f"module 'pillion' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
