#!/usr/bin/env bash
# Runs a sweep with the given mgsim in the current folder, and loads its tables in pandas and in R.
#
# A Poisson number of packets, of mean 1/2, arrives in each slot. A buffer of 1 lets in one if
# any arrives, so the loss is 1 − (1 − exp(−1/2))/(1/2) = 0.21306. The run's standard error is 0.0001.
set -euo pipefail
cat >poisson.toml <<'TOML'
[[source]]
kind = "trains"
arrival_rate = 0.5
length = { law = "constant", value = 1 }

[run]
horizon = 1e6

[sweep]
"queue.buffer" = [1, 2, inf]
TOML
"$1" run poisson.toml --out buffers >/dev/null

/usr/bin/python3 - <<'PYTHON'
import math, pandas
estimates, formulas, verdicts = (pandas.read_csv(f"buffers/{n}.csv") for n in ("estimates", "formulas", "verdicts"))
assert estimates.resolved.dtype == estimates.best.dtype == formulas.in_regime.dtype == bool
assert all(estimates[c].dtype == float for c in ("queue.buffer", "x", "percentile", "value", "lo", "hi", "counted"))
assert formulas.value.dtype == verdicts.onset.dtype == float
loss = estimates[(estimates.quantity == "loss") & estimates.best].set_index("queue.buffer")
assert loss.resolved[1] and abs(loss.value[1] - (2 * math.exp(-0.5) - 1)) < 0.001, loss
PYTHON

Rscript - <<'R'
estimates <- read.csv("buffers/estimates.csv")
formulas <- read.csv("buffers/formulas.csv")
verdicts <- read.csv("buffers/verdicts.csv")
stopifnot(is.logical(estimates$resolved), is.logical(estimates$best), is.logical(formulas$in_regime))
stopifnot(sapply(estimates[c("queue.buffer", "x", "percentile", "value", "lo", "hi", "counted")], is.numeric))
stopifnot(is.numeric(formulas$value), is.numeric(verdicts$onset))
loss <- subset(estimates, quantity == "loss" & best & queue.buffer == 1)
stopifnot(nrow(loss) == 1, loss$resolved, abs(loss$value - (2 * exp(-0.5) - 1)) < 0.001)
R
