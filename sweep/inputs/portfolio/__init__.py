"""The portfolio model's inputs: a few wide parameters, assembled by place and drawn in arrays."""
