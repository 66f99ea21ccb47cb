# The benchmark's peer, from a file to its plots: Rscript timed_consensus.R TABLE.tsv FOLDER
# TABLE has the genes in rows. The steps and settings are those of the package's vignette.
library(ConsensusClusterPlus)
arguments <- commandArgs(TRUE)
d <- as.matrix(read.delim(arguments[1], row.names = 1))
d <- d[head(order(-apply(d, 1, mad)), 5000), ]
d <- sweep(d, 1, apply(d, 1, median))
fits <- ConsensusClusterPlus(
  d, maxK = 6, reps = 1000, pItem = 0.8, clusterAlg = "hc", distance = "pearson",
  title = arguments[2], plot = "png", seed = 1
)
