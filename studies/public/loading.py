"""From a study's name to its table and labels."""

from sklearn.utils import Bunch

from studies.public.cache import cache_file, restore, save
from studies.public.downloads import cohort_files
from studies.public.manifest import STUDIES
from studies.public.preparation import prepare
from studies.public.readers import READERS


def cohort(name: str) -> Bunch:
    """One study, without the samples that lack a label.

    `data` is a DataFrame of samples by features, on the scale that an analyst would cluster. `factors` maps
    each known factor's name to an array of string labels; the main factor comes first.
    """
    if name not in STUDIES.index:
        raise ValueError(f"There is no cohort {name!r}. Choose from {', '.join(STUDIES.index)}.")
    files = cohort_files(name)
    cached = cache_file(name)
    if not cached.exists():
        table, factors = READERS[name](*files)
        data = prepare(table, STUDIES.loc[name, "scale"], STUDIES.loc[name, "kind"])
        save(Bunch(data=data, factors=factors), cached)
    return restore(cached)
