"""Five classic problems, each stated as a user would state it."""
