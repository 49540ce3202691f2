"""Tables in CSV files and workbooks: `sources` finds them, and a `Schema` says what to expect."""
