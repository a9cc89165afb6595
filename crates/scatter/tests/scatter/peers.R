# Writes the figures that peers.rs compares with: Rscript peers.R > peers.txt
suppressMessages({ library(robustbase); library(rrcov) })

# The same numbers as `sample` in peers.rs.
generate <- function(n, p) {
  state <- 1000 * n + p
  draw <- function(i) qnorm((state <<- (state * 48271) %% 2147483647) / 2147483647)
  z <- matrix(sapply(seq_len(n * (p + 1)), draw), n)
  x <- 0.6 * z[, p + 1] + 0.8 * z[, 1:p]
  wide <- seq(1, n, 10)
  x[wide, ] <- 5 * x[wide, ]
  sweep(x, 2, 0.01 * (1 + (0:(p - 1)) / p), "*")
}
put <- function(name, x, values) cat(name, dim(x), sprintf("%.12g", values), "\n")
log_det <- function(x) determinant(cov(x))$modulus

cat("# robustbase", format(packageVersion("robustbase")), "rrcov", format(packageVersion("rrcov")), "\n")
for (shape in list(c(30, 2), c(40, 5), c(78, 10), c(250, 20), c(1200, 4))) {
  x <- generate(shape[1], shape[2])
  fit <- covMcd(x, alpha = 0.75, nsamp = "deterministic")
  put("det-mcd.log-det", x, log_det(x[fit$best, ]))
  put("det-mcd.raw-variances", x, diag(fit$raw.cov))
  put("det-mcd.location", x, fit$center)
  put("mcd.log-det", x, mean(sapply(1:20, function(seed) {
    set.seed(seed)
    log_det(x[covMcd(x, alpha = 0.75)$best, ])
  })))
  fit <- CovOgk(x)
  put("ogk.raw-location", x, fit@raw.center)
  put("ogk.raw-first-column", x, fit@raw.cov[, 1])
  put("ogk.location", x, fit@center)
  put("ogk.first-column", x, fit@cov[, 1])
  put("ogk.dropped", x, which(fit@raw.wt == 0) - 1)
}
for (shape in list(c(60, 4), c(100, 20), c(50, 30), c(120, 50), c(40, 60))) {
  x <- generate(shape[1], shape[2])
  fit <- CovMrcd(x, alpha = 0.75)
  put("mrcd.intensity", x, fit@rho)
  put("mrcd.dropped", x, setdiff(seq_len(nrow(x)), fit@best) - 1)
  put("mrcd.location", x, fit@center)
  put("mrcd.first-column", x, fit@cov[, 1])
  put("mrcd.log-det", x, determinant(fit@cov)$modulus)
}
