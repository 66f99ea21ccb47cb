"""Every study, by name."""

from studies import ablation, calibration, cohorts, designs, scenarios, supervised

STUDIES = {
    study.name: study
    for study in (
        cohorts.LEUKEMIA,
        cohorts.OPPERA,
        supervised.PAPER,
        scenarios.PAPER,
        scenarios.REFINED,
        supervised.REFINED,
        cohorts.EXPRESSION,
        designs.STUDY,
        ablation.STUDY,
        calibration.STUDY,
    )
}
