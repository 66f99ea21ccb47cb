"""Every study, by name."""

from studies import cohorts, scenarios, supervised

STUDIES = {
    study.name: study
    for study in (
        cohorts.LEUKEMIA,
        cohorts.OPPERA,
        supervised.PAPER,
        scenarios.PAPER,
    )
}
