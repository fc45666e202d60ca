// The hierarchy whose name stands for `$`, in the tables `$_nodes` and `$_items`.
// Twin: src/lookup/bvh.rs.

// The number of nodes, which is where the root says to go on.
fn $_end() -> u32 {
    return $_nodes(0u).next;
}
