"""`python -m pillion.precompile` compiles every kernel now, so no search has to wait for it."""

from pillion.fleet.warm_up import warm_up as warm_up_fleets
from pillion.single.warm_up import warm_up as warm_up_rounds
from pillion.travel.streets.warm_up import warm_up as warm_up_streets


def precompile() -> None:
    warm_up_rounds()
    warm_up_fleets()
    warm_up_streets()


if __name__ == "__main__":
    precompile()
