"""The care kernel: each woman is built once, and then taken through every scenario."""
