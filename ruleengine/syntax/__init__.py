"""From text to syntax trees, with comments and spans."""
