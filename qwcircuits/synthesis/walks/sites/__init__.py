"""What the walks on vertices share: a position register, and gates on pairs of its values."""
