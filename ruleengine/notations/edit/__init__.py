"""@edit: tree rules and word rules that correct the sentence itself."""
