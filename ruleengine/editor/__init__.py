"""What an editor needs to know about rules, for the language server and the playground alike."""
