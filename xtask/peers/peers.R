# The R side of `cargo xtask bench`. Usage: peers.R TASK FOLDER RUNS, or peers.R version PACKAGE.
# It prints the seconds and the objective of each run. Only the task's `call` is timed.
arguments <- commandArgs(trailingOnly = TRUE)
if (arguments[1] == "version") {
  cat(format(packageVersion(arguments[2])), "on R", format(getRversion()), "\n")
  quit()
}
x <- unname(as.matrix(read.csv(file.path(arguments[2], "data.csv"), header = FALSE)))

log_det <- function(matrix) as.numeric(determinant(matrix)$modulus)
subset_log_det <- function(fit) log_det(cov(x[fit$best, ]))
log_volume <- function(fit) {
  radius <- sort(mahalanobis(x, fit@raw.center, fit@raw.cov))[fit@quan]
  (log_det(fit@raw.cov) + ncol(x) * log(radius)) / 2
}
long_only <- function(scatter) {
  p <- ncol(scatter)
  quadprog::solve.QP(scatter, numeric(p), cbind(1, diag(p)), c(1, numeric(p)), meq = 1)$solution
}

# Four portfolios of five assets; windows of 40 days, held for 10.
study <- function() {
  for (portfolio in 1:4) {
    columns <- sample(ncol(x), 5)
    for (end in seq(40, nrow(x) - 10, by = 10)) {
      window <- x[(end - 39):end, columns]
      scatters <- list(
        cov(window),
        unclass(corpcor::cov.shrink(window, lambda.var = 0, verbose = FALSE)),
        robustbase::covMcd(window, alpha = 0.5)$cov
      )
      for (scatter in scatters) x[end + 1:10, columns] %*% long_only(scatter)
    }
  }
}

# Days of 32 returns, with hard rejection.
rowcov <- function() {
  threshold <- qchisq(0.999, ncol(x))
  for (start in seq(0, nrow(x) - 32, by = 32)) {
    day <- x[start + 1:32, ]
    kept <- mahalanobis(day, FALSE, robustbase::covMcd(day, alpha = 0.75)$cov) <= threshold
    crossprod(day[kept, ]) / pchisq(threshold, ncol(x) + 2)
  }
}

mcd <- function(...) robustbase::covMcd(x, alpha = 0.75, ...)
covariance <- cov(x)
task <- switch(arguments[1],
  mcd = list(call = mcd, objective = subset_log_det),
  mcd_time = list(call = mcd),
  det_mcd = list(call = function() mcd(nsamp = "deterministic"), objective = subset_log_det),
  mve = list(call = function() rrcov::CovMve(x, alpha = 0.75), objective = log_volume),
  mrcd = list(call = function() rrcov::CovMrcd(x, alpha = 0.75)),
  ogk = list(call = function() rrcov::CovOgk(x)),
  shrinkage = list(call = function() corpcor::cov.shrink(x, lambda.var = 0, verbose = FALSE)),
  min_variance = list(
    call = function() long_only(covariance),
    objective = function(weights) 100 * sqrt(drop(weights %*% covariance %*% weights))
  ),
  study = list(call = study),
  rowcov = list(call = rowcov),
  stop("no such task")
)

for (package in c("robustbase", "rrcov", "corpcor", "quadprog")) requireNamespace(package, quietly = TRUE)
runs <- 0
spent <- 0
while (runs < as.integer(arguments[3]) || spent < 0.5) {
  set.seed(runs)
  start <- Sys.time()
  result <- task$call()
  seconds <- as.numeric(Sys.time()) - as.numeric(start)
  cat(sprintf("%.9f %.17g\n", seconds, if (is.null(task$objective)) NaN else task$objective(result)))
  runs <- runs + 1
  spent <- spent + seconds
}
