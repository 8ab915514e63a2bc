"""From a spec to a folder of results, means and a plot."""
