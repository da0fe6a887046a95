"""The playground as static files, whose engine runs in the browser on Pyodide."""
