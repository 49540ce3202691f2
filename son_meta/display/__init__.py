"""Tables, charts and dashboards in the terminal."""
