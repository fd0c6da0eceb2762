"""The nutrition model's kernel. docs/architecture.md explains its design."""
