"""Sampling into a result's folder, where an earlier run's draws may lie."""

import itertools
from collections.abc import Callable
from pathlib import Path

from dsge_ss.bayes import Posterior
from dsge_ss.bayes.sampling import OtherRunError


def resume_or_set_aside(
    store: Path, sample: Callable[[], Posterior], say: Callable[[str], object]
) -> Posterior:
    """Call `sample`, which uses `store`. Draws can be hours of work, so others are only moved."""
    try:
        return sample()
    except OtherRunError:
        places = (store.with_name(f"{store.name}-{n}") for n in itertools.count(1))
        aside = store.rename(next(place for place in places if not place.exists()))
    say(f"The draws of another run were moved to {aside}.")
    return sample()
