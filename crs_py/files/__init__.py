"""Reading and writing files. Users count from 1 in all of them."""
