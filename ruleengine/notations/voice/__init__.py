"""@voice: speech from recorded units."""
