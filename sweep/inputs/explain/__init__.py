"""What users are told of their inputs: accounts, warnings, refusals and listings."""
