"""Does a method find the known factors of 69 public studies, when it is told neither the labels nor k?"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import adjusted_rand_score

from studies import Row, Study, peers
from studies.public import STUDIES, cohort

SHOWN = 5  # as many partitions as a user looks through
MOST_LEVELS = 10
SEED = 0


def score(partitions: Sequence[ArrayLike], factors: Mapping[str, ArrayLike]) -> dict[str, float]:
    """The adjusted Rand index of a method's partitions, best first, with the known factors.

    These are the main factor, and any other with at most ten levels. "first" is the first partition against
    the factor that it matches best. "five" is the mean over the factors of each one's best match among the
    first five partitions. No partition scores 0.
    """
    if len(partitions) == 0:
        return {"first": 0.0, "five": 0.0}
    main, *others = factors.values()
    known = [main, *(labels for labels in others if len(np.unique(labels)) <= MOST_LEVELS)]
    agreement = np.array([[adjusted_rand_score(y, found) for y in known] for found in partitions[:SHOWN]])
    return {"first": float(agreement[0].max()), "five": float(agreement.max(axis=0).mean())}


def evaluate(name: str, method: peers.Method) -> Row:
    """A method's scores on one study. It has failed if it gives no partition."""
    study = cohort(name)
    partitions = method(study.data.to_numpy(), SEED)
    return score(partitions, study.factors) | {"failed": len(partitions) == 0}


def peer(name: str, method: str) -> list[Row]:
    return [evaluate(name, peers.PEERS[method])]


PEERS = Study(
    "known_factors_peers",
    peer,
    [{"name": name, "method": method} for name in STUDIES.index for method in peers.PEERS],
    needs_cohorts=True,
)
