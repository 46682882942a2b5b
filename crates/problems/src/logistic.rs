//! Regularized logistic regression.
