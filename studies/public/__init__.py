"""69 public studies with known classes. `STUDIES` describes them, and `cohort(name)` loads one.

The data are not ours, and are never shipped: files.csv gives each file's origin, licence and citation.
"""

from studies.public.loading import cohort
from studies.public.manifest import STUDIES

__all__ = ["STUDIES", "cohort"]
