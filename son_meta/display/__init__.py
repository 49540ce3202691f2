"""Terminal tables, dashboards and figures."""
