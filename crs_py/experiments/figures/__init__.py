"""The figures of the paper, and those it argues from. Measuring and drawing are separate steps."""
