"""Stage 2: precoders and time share for a given relay set. Methods propose; the model scores."""
