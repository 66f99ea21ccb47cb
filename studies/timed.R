# The benchmark's tuned fit with an installed sparcl: Rscript timed.R TABLE.csv
x <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE))
set.seed(1)
spent <- system.time({
  best <- sparcl::KMeansSparseCluster.permute(x, K = 2, nperms = 5, silent = TRUE)$bestw
  fit <- sparcl::KMeansSparseCluster(x, K = 2, wbounds = best, nstart = 20, silent = TRUE)[[1]]
})
between <- colSums(rowsum(x, fit$Cs)^2 / tabulate(fit$Cs))
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM: 0"
peak <- as.numeric(gsub("\\D", "", grep("VmHWM", status, value = TRUE))) * 1024 / 1e6
cat(sprintf('\n{"wall": %f, "cpu": %f, "peak_mb": %f, "objective": %f}\n',
            spent[[3]], spent[[1]] + spent[[2]], peak, sum(fit$ws * between)))
