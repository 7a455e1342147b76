"""`compile`, `Program`, `Result` and verification: where circuits meet the reference."""
