"""The best use of a budget, in the portfolio model. docs/plan.md has the method."""
