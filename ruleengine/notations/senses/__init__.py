"""@senses: gives each word one of its senses in the thesaurus above."""
