"""Costs set against effects: the ledger, what to buy first, and how a budget is shared."""
