"""One reader for each format. Each returns the file's variables as a tree (see tree.py)."""
