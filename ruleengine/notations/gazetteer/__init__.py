"""@gazetteer: lists of names, which become phrases."""
