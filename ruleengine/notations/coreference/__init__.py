"""@coreference: ordered sieves that link the mentions in a document."""
