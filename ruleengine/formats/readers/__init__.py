"""One reader a format. Each turns a block of whole sentences into a batch."""
