"""@transducer: states and arcs written out, in rules or in an AT&T file."""
