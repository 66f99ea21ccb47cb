# ConsensusClusterPlus, as its vignette runs it: Rscript consensus.R TABLE.csv SEED LABELS.csv
# TABLE has the samples in rows. LABELS gets a row for each k of 2 to 6: the proportion of ambiguous pairs,
# and then the clusters. The exit status is 3 if the method itself fails on the table.
library(ConsensusClusterPlus)
arguments <- commandArgs(TRUE)
columns <- count.fields(arguments[1], sep = ",")[1]
d <- matrix(scan(arguments[1], sep = ",", quiet = TRUE), nrow = columns)
d <- d[head(order(-apply(d, 1, mad)), 5000), , drop = FALSE]
d <- sweep(d, 1, apply(d, 1, median))

pdf(NULL)  # it always draws
fits <- tryCatch(
  suppressMessages(ConsensusClusterPlus(
    d, maxK = 6, reps = 50, pItem = 0.8, clusterAlg = "hc", distance = "pearson",
    innerLinkage = "average", finalLinkage = "average", seed = as.integer(arguments[2])
  )),
  error = function(error) {
    message(conditionMessage(error))
    quit(status = 3)
  }
)

rows <- lapply(fits[2:6], function(fit) {
  pairs <- fit$consensusMatrix[lower.tri(fit$consensusMatrix)]
  c(mean(pairs > 0.1 & pairs < 0.9), fit$consensusClass)
})
write.table(do.call(rbind, rows), arguments[3], sep = ",", row.names = FALSE, col.names = FALSE)
