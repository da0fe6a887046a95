"""@stem: suffix stripping in Porter's notation."""
