"""The search for designs that also choose routes: under transport offers, relay fees or delays."""
