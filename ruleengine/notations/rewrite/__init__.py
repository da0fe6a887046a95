"""@rewrite: rules that replace runs of words."""
