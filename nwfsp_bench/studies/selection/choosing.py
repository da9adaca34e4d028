"""The choice itself. Like MIPLIB 2017's, it first sets unsuitable instances aside and then balances the rest.

1. An instance's *merit* is the mean of its percentile ranks by hardness and by separation, among those without a flaw.
2. The *candidates* are the better half by merit, and at least three for each place.
3. Ward's method cuts them into as many *groups* of similar features as there are places.
4. Each group gives its candidate with the highest merit.
"""

import logging
import math

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from nwfsp_bench.errors import DataError
from nwfsp_bench.studies.selection.measuring import EASY, FAILED, FEATURE_COLUMNS, GIVEN_AWAY

_CANDIDATE_SHARE = 0.5
_CANDIDATES_PER_PLACE = 3
_ON_A_LOG_SCALE = ["jobs", "machines", "release_span", "release_loss", "bound_gap"]  # these span orders of magnitude
_LEAST_SPREAD = 0.1  # a feature that varies less than this differs only by chance, and is not magnified
_NOTABLE = 0.75  # standard deviations from the candidates' mean, for a feature to describe a group
_TRAITS = 2  # the most features that describe a group
_LOG = logging.getLogger(__name__)


def feature_space(instances: pd.DataFrame) -> pd.DataFrame:
    """The features with mean 0 and, as far as they really vary, standard deviation 1."""
    space = instances[FEATURE_COLUMNS].astype(float)
    space[_ON_A_LOG_SCALE] = np.log1p(space[_ON_A_LOG_SCALE])
    return (space - space.mean()) / space.std(ddof=0).clip(lower=_LEAST_SPREAD)


def choose(instances: pd.DataFrame, count: int) -> pd.DataFrame:
    """`instances` with the columns `merit`, `chosen` and `why`, which gives the reason for or against."""
    sound = instances[instances["flaw"] == ""]
    merit = 100 * sound[["hardness", "separation"]].rank(pct=True).mean(axis=1)
    result = instances.assign(merit=merit, chosen=False, why=instances["flaw"])
    result.loc[sound.index, "why"] = "too little merit to be a candidate"
    space = feature_space(instances)
    admitted = max(math.ceil(_CANDIDATE_SHARE * len(sound)), _CANDIDATES_PER_PLACE * count)
    candidates = merit.sort_values(ascending=False, kind="stable").index[:admitted]
    for members in _groups(space.loc[candidates], count):
        winner = members[0]
        result.loc[members, "why"] = f"like {winner}, with no more merit"
        rank = f"the best of {len(members)} alike" if len(members) > 1 else "unlike any other candidate"
        result.loc[winner, ["chosen", "why"]] = [True, f"{rank}: {_traits(space.loc[members], space.loc[candidates])}"]
    _fill_up(result, space, count)
    return result


def _groups(space: pd.DataFrame, count: int) -> list[pd.Index]:
    """Each keeps the order of `space`."""
    if len(space) <= count:
        return [pd.Index([name]) for name in space.index]
    labels = hierarchy.cut_tree(hierarchy.ward(space.to_numpy()), count).ravel()
    return [space.index[labels == label] for label in np.unique(labels)]


def _traits(members: pd.DataFrame, candidates: pd.DataFrame) -> str:
    offsets = members.mean() - candidates.mean()
    strongest = offsets.abs().nlargest(_TRAITS)
    words = []
    for name in strongest.index[strongest >= _NOTABLE]:
        high, low = ("many", "few") if name in ("jobs", "machines") else ("high", "low")
        words.append(f"{high if offsets[name] > 0 else low} {name}")
    return ", ".join(words) or "middling features"


def _fill_up(result: pd.DataFrame, space: pd.DataFrame, count: int) -> None:
    """If too few instances are sound, add flawed ones, each as far as can be from those already chosen."""
    if missing := count - int(result["chosen"].sum()):
        _LOG.warning("warning: only %d instances are hard enough; try larger ones or a smaller budget", count - missing)
    for _ in range(missing):
        flaws = result.loc[~result["chosen"], "flaw"]
        flaw = next((one for one in (EASY, GIVEN_AWAY) if (flaws == one).any()), None)
        if flaw is None:
            raise DataError(f"runs failed on {(flaws == FAILED).sum()} instances, which leaves fewer than {count}")
        spare = space.loc[flaws.index[flaws == flaw]]
        taken = space[result["chosen"]].to_numpy()
        distances = np.linalg.norm(spare.to_numpy()[:, None] - taken, axis=2).min(axis=1, initial=np.inf)
        name = spare.index[distances.argmax()]
        result.loc[name, ["chosen", "why"]] = [True, f"only to reach the count: {flaw}"]
