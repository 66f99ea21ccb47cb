"""A reader for each study. It takes the paths of the study's files, and gives the values as stored."""

from studies.public.readers import (
    clinical,
    metabolomics,
    methylation,
    microarray,
    microbiome,
    mirna,
    multi,
    proteomics,
    rnaseq,
    singlecell,
)
from studies.public.readers.tables import Reader

READERS: dict[str, Reader] = {
    **rnaseq.READERS,
    **microarray.READERS,
    **singlecell.READERS,
    **proteomics.READERS,
    **metabolomics.READERS,
    **methylation.READERS,
    **mirna.READERS,
    **microbiome.READERS,
    **clinical.READERS,
    **multi.READERS,
}
