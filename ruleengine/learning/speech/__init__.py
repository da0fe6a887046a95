"""The learners of speech: letter-to-sound rules, acoustic models and voices."""
