//! Robust and shrinkage estimators of location and scatter.
