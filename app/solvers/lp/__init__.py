"""The LP fallback: linear pieces of the battery law, on HiGHS."""
