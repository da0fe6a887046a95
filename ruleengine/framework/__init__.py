"""What a notation is made of, and what it is given."""
