//! A fast, exact state-space explorer for Petri nets that rewrite themselves.
