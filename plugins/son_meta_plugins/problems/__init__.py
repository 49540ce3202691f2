"""Problems other than the overlay, each with its readers. They know no algorithm."""
