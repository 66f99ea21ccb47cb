"""The leukemia report's p-values under eight seeds."""

import psclust
from studies import Row, Study
from studies.cohorts import cohort


def report(method: str, seed: int) -> list[Row]:
    data = cohort("AML_Bull")
    summary = psclust.find_subtypes(data.data, data.target, method=method, random_state=seed).summary
    return (
        summary.drop(columns=["features", "stability"]).rename_axis("layer").reset_index().to_dict("records")
    )


STUDY = Study(
    "steadiness",
    report,
    [{"method": m, "seed": s} for m in ("paper", "refined") for s in range(8)],
    slow=True,
)
