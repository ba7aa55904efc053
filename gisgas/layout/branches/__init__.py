"""What each new branch costs for each home."""
