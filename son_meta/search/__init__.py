"""What algorithms and problems share. It knows no algorithm and no problem."""
