"""N-gram language models: counting, smoothing, a packed trie, and the ARPA format."""
