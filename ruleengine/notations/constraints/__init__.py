"""@constraints: rules that prune the candidates of a word by its context."""
