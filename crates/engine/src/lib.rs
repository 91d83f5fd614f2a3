//! Internal to rewnet: exact visited sets and parallel breadth-first search.
