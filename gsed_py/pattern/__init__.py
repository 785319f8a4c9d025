"""Regular expressions: text to a tree, facts about the tree, and the matcher for it."""
