"""Use cases, who may do what, and the projections that answer questions about the ledger."""
