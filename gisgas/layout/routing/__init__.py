"""The search for routes and for the sites of stations."""
