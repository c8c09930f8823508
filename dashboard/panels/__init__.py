"""The blocks, sentences and recipes that several pages share."""
