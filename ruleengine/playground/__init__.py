"""The playground: a local web page for writing rules, its server, and the process in which the rules run."""
