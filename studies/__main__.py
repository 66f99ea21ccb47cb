"""Run the named studies, or all, on every core. An interrupted run resumes from studies/parts/."""

import hashlib
import sys
from pathlib import Path

import pandas as pd
from joblib import parallel_config

import psclust
from psclust.core.parallel import parallel_map
from studies import FOLDER, Study
from studies.catalog import STUDIES


def code_version() -> str:
    """Parts are reused only for the code that made them."""
    ours = [path for pattern in ("**/*.py", "*.R", "public/*.csv") for path in FOLDER.glob(pattern)]
    files = sorted([*ours, *Path(psclust.__file__).parent.glob("*/*.py")])
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


def part(number: int, study: Study, folder: Path) -> pd.DataFrame:
    path = folder / f"{number}.pkl"
    if not path.exists():
        study.rows(study.tasks[number]).to_pickle(unfinished := path.with_suffix(".tmp"))
        unfinished.replace(path)
    return pd.read_pickle(path)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(STUDIES):
        sys.exit(f"Unknown studies: {', '.join(unknown)}. Choose from {', '.join(STUDIES)}.")
    version = code_version()
    for study in (STUDIES[name] for name in names or STUDIES):
        (folder := FOLDER / "parts" / version / study.name).mkdir(parents=True, exist_ok=True)
        with parallel_config(backend="loky"):
            parts = parallel_map(part, range(len(study.tasks)), study, folder, n_jobs=-1, label=study.name)
        pd.concat(parts).to_csv(FOLDER / "results" / f"{study.name}.csv", index=False, float_format="%.6g")
        print(f"{study.name}: {len(parts)} tasks done", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
