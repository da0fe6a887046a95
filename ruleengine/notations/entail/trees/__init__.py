"""`method=trees`: proofs in natural logic over dependency trees."""
