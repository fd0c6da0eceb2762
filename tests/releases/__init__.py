"""What past releases promised. `python -m tests.releases.record NAME` pins the checked-out one."""
