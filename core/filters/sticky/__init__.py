"""The particle-learning filter and the smoother of Mertens and Nason (2020, supplement S3)."""
