//! Mandates, from the asset table to the orders.
