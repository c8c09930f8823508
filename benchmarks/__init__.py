import os

# A benchmark must neither be answered from the user's disk cache nor fill it.
os.environ["INFLATION_LAB_CACHE_MB"] = "0"
