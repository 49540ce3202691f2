"""The lower bound where a design also chooses routes and circuits."""
