"""What the studies are, and where their files come from.

STUDIES has a row for each study:

- `kind`: the assay.
- `samples`, `features`: the shape of the prepared table.
- `factors`: the known factors and their numbers of levels, the main one first.
- `scale`: of the stored values. A study of several blocks has one for each, joined by " + ".
- `set_aside`: every third study. No method of ours is to be developed on these.
- `tuned_refined`: the studies that the refined method was developed on. Some are among those set aside.
- `caveats`: what to know before trusting the labels.

FILES has a row for each file, in the order in which the study's reader takes them.
"""

from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parent
STUDIES = pd.read_csv(FOLDER / "studies.csv", index_col="name", keep_default_na=False)
FILES = pd.read_csv(FOLDER / "files.csv", index_col="name")
