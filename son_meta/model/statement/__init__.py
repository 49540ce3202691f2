"""What a user states, and its cost by the plain formula. Nothing here is compiled."""
